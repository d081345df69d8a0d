"""From a scenario to an FMU: our own plant, or the user's Modelica model."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from cosim.errors import InputError
from cosim.files.folder import MODEL
from cosim.plant.matching import data_sheet, layout, parameters, real_store
from cosim.plant.unpacking.archive import describe
from cosim.plant.unpacking.variables import Variable, read_variables
from cosim.scenario.schema import FmuSource, Scenario
from cosim.scenario.store import Store
from fmu import export
from fmu.export import own_model
from fmu.export.library import package_files

_MOST_COPIED_BYTES = 5_000_000


class ModelCopy(NamedTuple):
    """A model's files by their paths in a run's folder, and the keys of `[fmu]` that name them."""

    files: dict[str, bytes]
    keys: dict[str, Any]


def build_fmu(scenario: Scenario, *, baked: bool = False) -> export.Built:
    """Export the scenario's plant, or find it in the cache.

    A run sets the physical keys as parameters, so that one FMU serves every store of its layout.
    `baked` makes them the FMU's start values, for use in other tools.
    """
    with _as_bad_input():
        return export.build(modelica_plant(scenario, baked=baked), scenario.fmu.compiler)


def modelica_plant(scenario: Scenario, *, baked: bool) -> export.Store | export.Model:
    """What to compile. Only if it is `baked` do the physical keys go in."""
    store, source = scenario.store, scenario.fmu
    if source.model is None:
        if market := scenario.supermarket:
            values = real_store.parameters(scenario, market) if baked else {}
            joined = real_store.circuits(market)
            return export.Store(store.plant, store.cases, store.rack_size, (), values, joined)
        values = parameters.library_parameters(scenario) if baked else {}
        return export.Store(store.plant, store.cases, store.rack_size, store.pairs, values)
    values = {}
    if baked and parameters.is_from_library(variables := variables_of(source)):
        changing = data_sheet.acting(scenario, variables, changing=True)
        values = parameters.library_parameters(changing, variables)
    return _model(source, values)


def variables_of(source: FmuSource) -> dict[str, Variable]:
    """Those of the user's FMU or model. There are none for our own plant."""
    return read_variables(describe(_file(source))) if source.is_given else {}


def told_by(source: FmuSource) -> dict[str, Any]:
    """The scenario keys that are fixed in an FMU from our library, or in a user's model."""
    description = describe(_file(source))
    variables = read_variables(description)
    is_ours, store = parameters.is_from_library(variables), dict[str, Any]()
    for key, array in (("cases", "valve"), ("compressors", "compressor")):
        if (is_ours or source.model) and (size := layout.size_of(array, variables)):
            store[key] = size
    # A ports file may number the cases in another way, which shows once they are wired.
    pairs = layout.neighbours(description, variables) if is_ours and not source.ports else None
    if pairs is not None:
        usual = Store.model_construct(cases=store.get("cases", 0))
        store["neighbours"] = usual.neighbours if pairs == layout.ordered(usual.pairs) else pairs
    if not source.model:
        return {"store": store}
    # Any other evaporator is nearer to ours with a wall than to the paper's, which cools for free.
    store["plant"] = "paper" if "GAirEvaporator" in variables else "detailed"
    return {"name": class_of(source)[-200:], "store": store}


def class_of(source: FmuSource) -> str:
    """The full name of the user's class."""
    with _as_bad_input():
        return own_model.locate(_model(source)).name


def copy_model(source: FmuSource) -> ModelCopy:
    """The model and its libraries as they are now. A large one is named where it lies."""
    with _as_bad_input():
        found = own_model.locate(_model(source))
    files, places = dict[str, bytes](), []
    for number, library in enumerate(found.given, 1):
        folder = MODEL if number == len(found.given) else f"{MODEL}/library-{number}"
        place = f"{folder}/{library.name}"
        paths = {place: library}
        if library.is_dir():
            paths = {f"{place}/{name}": library / name for name in package_files(library)}
        if is_small := sum(path.stat().st_size for path in paths.values()) <= _MOST_COPIED_BYTES:
            files |= {name: path.read_bytes() for name, path in paths.items()}
        places.append(place if is_small else str(library))
    model = f"{places.pop()}:{found.name}"
    return ModelCopy(files, {"model": model, "libraries": places or None})


def _file(source: FmuSource) -> Path:
    with _as_bad_input():
        return Path(source.file or export.build(_model(source), source.compiler).path)


def _model(source: FmuSource, values: dict[str, Any] | None = None) -> export.Model:
    return export.Model(*own_model.split(source.model or ""), source.libraries or (), values or {})


@contextmanager
def _as_bad_input() -> Iterator[None]:
    """A model that cannot be exported is the user's to mend."""
    try:
        yield
    except export.ExportError as error:
        raise InputError(str(error)) from None
