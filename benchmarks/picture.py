"""Draws the README's picture from a year's folder: `python -m benchmarks.picture FOLDER`."""

import sys
from pathlib import Path

from benchmarks.measuring import ROOT
from cosim.errors import InputError
from cosim.files.folder import read_json
from cosim.outputs.report.plots import png
from cosim.year.year_figures import Drawing

if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("Give the folder that `coldloop year` wrote.")
    try:
        year = read_json(Path(sys.argv[1], "year.json"), ["complete", "by_month"])
    except InputError as error:
        sys.exit(str(error))
    if not year["complete"]:
        sys.exit("That year has runs missing. Give its command again to finish it.")
    (ROOT / "docs/img/year.png").write_bytes(png(Drawing(year).money()))
