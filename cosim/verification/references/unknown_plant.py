"""With no reference given, only coldloop's own plants and a user's Modelica model have one."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from cosim.errors import InputError
from cosim.plant.unpacking.archive import describe
from cosim.scenario.schema import FmuSource
from fmu.export.top_model import DESCRIPTION

_STEP_ONLY = "--reference none --halve-step checks the step alone"


def lack_of_reference(fmu: FmuSource, *, is_fresh: bool) -> InputError | None:
    """Why the user's plant has no reference, if that shows before any run."""
    if fmu.model and not is_fresh:
        cause = "A fresh reference of your model needs OpenModelica, and omc is not on PATH."
    elif fmu.model and fmu.ports:
        cause = "A fresh reference needs a model with coldloop's own names, and no ports file."
    elif fmu.file and not _may_be_ours(Path(fmu.file)):
        return not_our_plant(fmu.file, [])
    else:
        return None
    return InputError(f"{cause} Give a result of the model as --reference FILE. {_STEP_ONLY}.")


def not_our_plant(file: str, differences: Iterable[str]) -> InputError:
    how = f" ({listed})" if (listed := "; ".join(differences)) else ""
    return InputError(
        f"There is no reference for {file}: as run, it is not coldloop's own plant{how}.\nGive a "
        "result of its model as --reference FILE, or the model itself as --model FILE.mo.\n"
        f"{_STEP_ONLY}, "
        "and --reference stored compares it with coldloop's plant all the same."
    )


def _may_be_ours(file: Path) -> bool:
    with suppress(InputError):  # A finished run can outlast its FMU.
        return str(describe(file).description).startswith(DESCRIPTION)
    return True
