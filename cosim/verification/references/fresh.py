"""Makes a reference with OpenModelica. No FMU takes part in it."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from cosim.errors import InputError, RunError
from cosim.loop.surroundings import Surroundings
from cosim.plant.building import class_of
from cosim.plant.matching.parameters import completed
from cosim.plant.unpacking.variables import Variable
from cosim.running.conditions import Almanac
from cosim.running.progress import QUIET
from cosim.scenario.schema import Scenario
from cosim.verification.references import wrapper
from cosim.verification.references.provenance import Reference, settings
from cosim.verification.traces.naming import own_namings, read_trace
from cosim.verification.traces.resultfile import LIMIT_BYTES, read_result
from cosim.verification.traces.trace import Trace, on_clock
from fmu.export import ExportError, omc

SOLVER = "DASSL at 1e-10"
_SCRIPT = """\
simulate({model}, stopTime={stop_s!r}, numberOfIntervals={intervals}, method="dassl",
  tolerance=1e-10, outputFormat="mat", variableFilter="{component}[.][^.]*");
print(getErrorString());
"""


def tool() -> str:
    """Some builds of omc report a bare version number."""
    return f"OpenModelica {omc.version().removeprefix('OpenModelica').strip()}"


def open_loop(scenario: Scenario, run: Trace, as_run: Scenario | None = None) -> Reference:
    """The scenario's store under the actions of `run`, with a row at each of its instants.

    The date and the weather are those of `as_run`, if that is another scenario.
    """
    around = None
    if market := scenario.supermarket:
        then = Almanac(QUIET).conditions(as_run or scenario)
        around = Surroundings(market, then.calendar, then.weather, run.end_s)
    instants = run.instants
    intervals = round(run.end_s / float(np.median(np.diff(instants))))
    intervals = min(intervals, 2 * len(instants))
    off_grid = np.setdiff1d(instants, on_clock(np.linspace(0, run.end_s, intervals + 1)))
    scenario = scenario.model_copy(update={"duration_s": run.end_s})
    return _simulate(scenario, wrapper.open_loop(scenario, run, off_grid, around), intervals)


def closed_loop(scenario: Scenario) -> Reference:
    """The store under the baseline controller in Modelica. Each sample is an event, with a row."""
    return _simulate(scenario, wrapper.closed_loop(scenario), 1)


def _simulate(scenario: Scenario, model: wrapper.Wrapper, intervals: int) -> Reference:
    store, end_s = scenario.store, scenario.duration_s
    if 8 * intervals * 5 * store.cases > LIMIT_BYTES:
        raise InputError(
            f"A reference of {end_s:g} s for {store.cases} cases would be too large to read. "
            "Verify the start of it, with --set duration_s=SECONDS."
        )
    script = _SCRIPT.format(
        model=wrapper.MODEL, stop_s=end_s, intervals=intervals, component=wrapper.COMPONENT
    )
    with TemporaryDirectory(prefix="coldloop-") as scratch:
        file = Path(scratch, f"{wrapper.MODEL}_res.mat")
        Path(scratch, wrapper.TABLE_FILE).write_text(model.table)
        try:
            printed = omc.run_script(script, Path(scratch), model.sources, model.libraries)
            version = tool()
        except ExportError as error:
            raise InputError(f"{error}\nMend that, or give another --reference.") from None
        if "The simulation finished successfully" not in printed or not file.is_file():
            raise RunError(f"OpenModelica did not finish the reference:\n{printed[-1500:]}")
        trace = read_trace(file, store, own_namings(scenario)[0]).trace
        as_simulated = _as_simulated(scenario, file, model.parameters)
    plant = f"the library's {store.plant} plant"
    if scenario.fmu.model:
        plant = f"the model {class_of(scenario.fmu)}"
    description = f"made now by {version}, {SOLVER}, from {plant}"
    return Reference(trace, "fresh", description, settings(as_simulated))


def _as_simulated(scenario: Scenario, file: Path, parameters: dict[str, float]) -> Scenario:
    """With the library's value for each unset key. Of `fmu.parameters`, it has only these."""
    prefix, variables = f"{wrapper.COMPONENT}.", {}
    for full, column in read_result(file, lambda name: name.startswith(prefix)).columns.items():
        name, start = full.removeprefix(prefix), (float(column.values[0]),)
        variables[name] = Variable(name, 0, "Real", "parameter", start=start, settable=True)
    fmu = scenario.fmu.model_copy(update={"parameters": parameters})
    return completed(scenario.model_copy(update={"fmu": fmu}), variables)
