"""Writes the Modelica model of a reference run: a scenario's store, and what drives it.

Only numbers from the scenario enter the source. The inputs stand in a C array, because a Modelica
compiler makes a variable of each element of an array of its own.
"""

from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from cosim.loop.disturbances import Disturbances
from cosim.loop.surroundings import Surroundings
from cosim.plant.building import modelica_plant, variables_of
from cosim.plant.matching.ports import SIGNALS
from cosim.plant.matching.real_store import timed_inputs
from cosim.plant.unpacking.variables import Variable
from cosim.scenario.schema import Scenario
from cosim.scenario.store import KELVIN
from cosim.verification.traces.trace import ACTIONS, LOADS, SET_POINT, UNASKED_DEGC, Trace, on_clock
from fmu import export
from fmu.export.routes import sources
from optimizers.boundary.arrays import Floats

MODEL, TABLE_FILE, COMPONENT = "ColdloopReference", "coldloop_table.h", "store"
_STORE = "ColdloopReferenceStore"
_PA_PER_BAR = 1e5

_MODEL = """\
model {model}
  function table "Column 0 is the time from which a row holds"
    input Integer row;
    input Integer column;
    output Real value;
  external "C" value = coldloop_table(row, column) annotation(Include="#include \\"{file}\\"");
  end table;
  {store} {component};
  Integer row(start=0, fixed=true);
{declarations}equation
  // A microsecond early, so that a sample at the same instant sees the new row.
  when time >= table(pre(row) + 1, 0) - 1e-6 then
    row = pre(row) + 1;
  end when;
{equations}end {model};
"""


@dataclass(frozen=True)
class Wrapper:
    sources: tuple[str, str]
    table: str
    """The content of TABLE_FILE."""
    libraries: tuple[Path, ...]
    parameters: dict[str, float]
    """Those of `fmu.parameters` that it has too."""


def open_loop(
    scenario: Scenario, run: Trace, also_at_s: Floats, around: Surroundings | None
) -> Wrapper:
    """Replays the actions of `run`. Each of `also_at_s` is an event, and so has a result row."""
    actions = tuple(key for key in (*ACTIONS, SET_POINT) if key in run.signals)
    disturbances = Disturbances(scenario, LOADS, around)
    time_s = _instants(
        scenario, *disturbances.changes_s(), run.time_s[run.changes(actions)], also_at_s
    )
    rows, loads = run.rows_at(time_s), _loads(scenario, disturbances, time_s)
    inputs = {key: run.signals[key][rows] for key in actions} | loads
    if market := scenario.supermarket:
        inputs.setdefault(SET_POINT, np.full((len(time_s), len(market.groups)), UNASKED_DEGC))
    return _wrap(scenario, time_s, _by_variable(scenario, inputs), [], [])


def closed_loop(scenario: Scenario) -> Wrapper:
    """Puts the store under the library's own baseline controller, tuned as the scenario's `pi`."""
    pi, limits, store = scenario.controller.pi, scenario.limits, scenario.store
    disturbances = Disturbances(scenario, LOADS)
    set_points = pi.suction_bar.changes(scenario.duration_s)
    time_s = _instants(scenario, *disturbances.changes_s(), set_points)
    inputs = _by_variable(scenario, _loads(scenario, disturbances, time_s))
    inputs["rack.pSet"] = pi.suction_bar.over(time_s) * _PA_PER_BAR
    bands = limits.by_case(store.cases)
    opens = bands.air_max_degC - pi.open_margin_K
    closes = bands.air_min_degC if pi.differential_K is None else opens - pi.differential_K
    thermostat = {
        "TMin": (closes + KELVIN).tolist(),
        "TMax": (opens + KELVIN).tolist(),
        "each samplePeriod": pi.valve_s,
    }
    rack = {
        "n": store.rack_size,
        "kP": pi.gain_percent_bar / 100 / _PA_PER_BAR,
        "kI": pi.integral_percent_bar_s / 100 / _PA_PER_BAR,
        "deadBand": pi.dead_band_bar * _PA_PER_BAR,
        "samplePeriod": pi.valve_s,
        "stagePeriod": pi.rack_s,
        "integrateEachSample": pi.integrate == "each-valve-step",
        "deadBandOnGain": pi.dead_band_on == "both",
    }
    declarations = [
        f"Coldloop.Controls.Thermostat thermostats[{store.cases}]({_modifiers(thermostat)});",
        f"Coldloop.Controls.RackController rack({_modifiers(rack)});",
    ]
    # Not `connect`, since the inputs and outputs of a user's model need not be connectors.
    equations = [
        f"thermostats.T = {COMPONENT}.TAir;",
        f"{COMPONENT}.valve = thermostats.valve;",
        f"rack.p = {COMPONENT}.pSuction;",
        f"{COMPONENT}.compressor = rack.on;",
    ]
    return _wrap(scenario, time_s, inputs, declarations, equations)


def _modifiers(values: Mapping[str, object]) -> str:
    text = ", ".join(f"{name}={repr(value).lower()}" for name, value in values.items())
    return text.replace("[", "{").replace("]", "}")


def _instants(scenario: Scenario, *changes_s: Iterable[float]) -> Floats:
    """The rows of the table: time 0, and each of these."""
    time_s = np.unique(on_clock(np.array([0.0, *(time for times in changes_s for time in times)])))
    return time_s[time_s < scenario.duration_s]


def _loads(scenario: Scenario, disturbances: Disturbances, time_s: Floats) -> dict[str, Floats]:
    widths = dict.fromkeys(LOADS, scenario.store.cases) | {"extra_flow": 1}
    if market := scenario.supermarket:
        del widths["extra_flow"]
        widths |= {key: len(names) for key, names in timed_inputs(market).items()}
    loads = {key: np.zeros((len(time_s), width)) for key, width in widths.items()}
    for row, time in enumerate(time_s.tolist()):
        # Half a tick of the traces' clock later, in case the change was rounded down.
        for key, value in disturbances.at(time + 5e-5).items():
            loads[key][row] = value
    return loads


def _by_variable(scenario: Scenario, signals: Mapping[str, Floats]) -> dict[str, Floats]:
    """By the name of the store's input, in SI."""
    timed = timed_inputs(scenario.supermarket) if scenario.supermarket else {}
    variables: dict[str, Floats] = {}
    for key, given in signals.items():
        values = given
        if not (names := timed.get(key)):
            signal = SIGNALS[key]
            scale, offset = signal.quantity.units[signal.quantity.si]
            values = (values - offset) / scale
            names = [signal.named(bool(timed)).format(i=i + 1) for i in range(values.shape[1])]
        variables |= {f"{COMPONENT}.{name}": x for name, x in zip(names, values.T, strict=True)}
    return variables


def _followed(scenario: Scenario, variables: Mapping[str, Variable]) -> dict[str, float]:
    """The Real scalars of the user's top class that the scenario sets."""
    return {
        name: float(value)
        for name, value in scenario.fmu.parameters.items()
        if name.isidentifier() and isinstance(value, float | int)
        if (found := variables.get(name)) and found.is_real and found.settable
        if found.causality in ("parameter", "input")
    }


def _idle_inputs(
    variables: Mapping[str, Variable], driven: Container[str], held: Mapping[str, float]
) -> Iterator[str]:
    """A model's further inputs stay at their start values, as they do in its FMU."""
    for name, variable in variables.items():
        is_action = name.partition("[")[0] in ACTIONS
        if variable.causality == "input" and not is_action and f"{COMPONENT}.{name}" not in driven:
            value = held.get(name, (variable.start or [0.0])[0])
            typed = {"Boolean": bool, "Integer": int}.get(variable.type, float)(value)
            yield f"{COMPONENT}.{name} = {repr(typed).lower()};"


def _wrap(
    scenario: Scenario,
    time_s: Floats,
    inputs: Mapping[str, Floats],
    declarations: list[str],
    equations: list[str],
) -> Wrapper:
    plant, followed = modelica_plant(scenario, baked=True), {}
    if isinstance(plant, export.Model):
        variables = variables_of(scenario.fmu)
        followed = _followed(scenario, variables)
        own = {k: value for k, value in followed.items() if variables[k].causality == "parameter"}
        plant = replace(plant, parameters={**plant.parameters, **own})
        known = {"rack.pSet", *(f"{COMPONENT}.{name}" for name in variables)}
        inputs = {name: values for name, values in inputs.items() if name in known}
        equations = [*equations, *_idle_inputs(variables, inputs, followed)]
    columns, assignments = [time_s], []
    for name, values in inputs.items():
        varies = bool(np.ptp(values))
        value = f"table(row, {len(columns)})" if varies else repr(float(values[0]))
        assignments.append(f"{name} = {value};")
        columns += [values] * varies
    never = [2 * scenario.duration_s] * len(columns)
    rows = "".join(
        f"{{{','.join(f'{value:.15g}' for value in row)}}},\n"
        for row in [*np.column_stack(columns).tolist(), never]
    )
    table = (
        f"#pragma once\nstatic const double coldloop_rows[][{len(columns)}] = {{\n{rows}}};\n"
        "static double coldloop_table(int row, int column) { return coldloop_rows[row][column]; }\n"
    )
    model = _MODEL.format(
        model=MODEL,
        file=TABLE_FILE,
        store=_STORE,
        component=COMPONENT,
        declarations="".join(f"  {line}\n" for line in declarations),
        equations="".join(f"  {line}\n" for line in (*assignments, *equations)),
    )
    source, libraries = sources(plant, _STORE)
    return Wrapper((source, model), table, libraries, followed)
