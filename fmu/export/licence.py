"""Puts coldloop's licence where FMI has an FMU's."""

import importlib.metadata
import zipfile
from pathlib import Path

_MEMBER = "documentation/licenses/license.txt"
_SCOPE = """\
This covers the parts of this FMU that come from coldloop: its Modelica library, and the run-time
code of its built-in compiler. Any other model or run-time code in it has its own licence.

"""


def add_licence(fmu: Path) -> None:
    # An installed package has it among its metadata, and a clone at its top.
    text = importlib.metadata.distribution("coldloop").read_text("licenses/LICENSE")
    text = text or (Path(__file__).parents[2] / "LICENSE").read_text(encoding="utf-8")
    with zipfile.ZipFile(fmu, "a") as archive:
        taken = _MEMBER in archive.namelist()
        member = zipfile.ZipInfo(_MEMBER.replace("license.", "coldloop.") if taken else _MEMBER)
        member.external_attr = 0o644 << 16
        archive.writestr(member, _SCOPE + text, zipfile.ZIP_DEFLATED)
