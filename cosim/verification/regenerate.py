"""`python -m cosim.verification.regenerate` makes the stored references again, with omc."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from cosim.errors import InputError, RunError
from cosim.files import folder as files
from cosim.plant.building import modelica_plant
from cosim.running.progress import Progress
from cosim.scenario.load import load_scenario
from cosim.verification.checks import CLOSED_LOOP, OPEN_LOOP, STORE_S, baseline_scenario
from cosim.verification.references import bundled, fresh, wrapper
from cosim.verification.traces.trace import ACTIONS, Trace
from cosim.verification.trials.cosimulation import PROBE, Runner
from fmu.export import ExportError, library_path
from fmu.export.classes import files_in_use
from fmu.export.routes import sources

# larsen-2 runs into its night, so that the loads change.
_OPEN_LOOP_S: dict[str, float] = {"paper": 3600, "detailed": 3600, "larsen-2": 9000}
_OPEN_LOOP_S |= dict.fromkeys(("supermarket", "supermarket-co2"), STORE_S)
_ROW_S = 30


def regenerate(folder: Path) -> None:
    """Nothing is replaced until every simulation has ended well."""
    manifest: dict[str, Any] = {
        "tool": fresh.tool(),
        "solver": fresh.SOLVER,
        "scenarios": {},
    }
    traces, library = {}, library_path()
    for name, duration_s in _OPEN_LOOP_S.items():
        scenario = load_scenario(name, {"duration_s": duration_s, "fmu.compiler": "builtin"})
        scenario = bundled.on_its_evening(scenario)
        with TemporaryDirectory(prefix="coldloop-") as scratch:
            run = Runner(Path(scratch), False, Progress(True)).run(OPEN_LOOP, scenario, PROBE).trace
        replayed = fresh.open_loop(scenario, run)
        traces[name, OPEN_LOOP] = replayed.trace.at(run.instants)
        source, _ = sources(modelica_plant(scenario, baked=False))
        if not scenario.supermarket:
            baseline = baseline_scenario(scenario)
            traces[name, CLOSED_LOOP] = _thinned(fresh.closed_loop(baseline).trace)
            source = "".join(wrapper.closed_loop(baseline).sources)
        used = (path.relative_to(library).as_posix() for path in files_in_use(source, [library]))
        manifest["scenarios"][name] = {
            "layout": bundled.layout(scenario.store),
            "sources": bundled.source_hashes(used),
            "settings": replayed.settings,
        }
    for (name, check), trace in traces.items():
        files.write_whole(folder / bundled.file_name(name, check), trace.as_csv())
    files.write_whole(folder / bundled.MANIFEST, files.as_json(manifest))


def _thinned(trace: Trace) -> Trace:
    """Every switch, and a row now and then between them."""
    regular_s = trace.instants[trace.instants % _ROW_S == 0]
    return trace.at(np.union1d(regular_s, [*trace.time_s[trace.changes(ACTIONS)], trace.end_s]))


if __name__ == "__main__":
    try:
        regenerate(bundled.FOLDER)
    except (ExportError, InputError, RunError) as error:
        sys.exit(str(error))
    print(bundled.FOLDER)
