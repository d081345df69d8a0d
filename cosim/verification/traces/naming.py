"""Finds a store's signals among the variables of a result file, and converts their units."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from cosim.errors import InputError
from cosim.files.complaints import listing, suggest
from cosim.plant.matching.ports import SIGNALS, Port, Ports
from cosim.plant.unpacking.conversion import SHARE, Conversion
from cosim.plant.unpacking.variables import Variable
from cosim.scenario.schema import Scenario
from cosim.scenario.store import Store
from cosim.verification.traces.resultfile import ResultFile, read_result
from cosim.verification.traces.trace import (
    ACTIONS,
    SET_POINT,
    UNASKED_DEGC,
    UNITS,
    Trace,
    column_pattern,
    on_clock,
)
from optimizers.boundary.arrays import Floats

_FLAG_SLACK = 1e-6
_LATEST_S = 1e9


@dataclass(frozen=True)
class Naming:
    """One way in which a result may name the signals."""

    ports: Mapping[str, Port]
    variables: Mapping[str, Variable] = field(default_factory=dict)
    """Those of an FMU of the same model. They lend their units to a file that has none."""
    exact: bool = False
    """Whether it was written for this very file, so that every name in it must be there."""
    groups: int = 1
    """How many suction groups the store has."""


BOUNDARY = Naming({key: Port(name=s.boundary) for key, s in SIGNALS.items() if s.boundary})


def _columns(groups: int, *more: str) -> Naming:
    keys, units = (*ACTIONS, *UNITS, *more), UNITS | {SET_POINT: "degC"}
    ports = {key: Port(name=column_pattern(key, groups), unit=units.get(key)) for key in keys}
    return Naming(ports, groups=groups)


TRAJECTORY = _columns(1)


def own_namings(scenario: Scenario) -> tuple[Naming, Naming]:
    """Those of our boundary and of trajectory.csv, for a store with or without groups."""
    if not (scenario.supermarket or scenario.fmu.groups):
        return BOUNDARY, TRAJECTORY
    # A real store's QLoad holds its stocking too, which the scenario brings in any case.
    keys = [key for key in (*BOUNDARY.ports, SET_POINT) if key != "air_load"]
    groups = len(scenario.groups)
    ports = {key: Port(name=SIGNALS[key].named(is_grouped=True)) for key in keys}
    return Naming(ports, groups=groups), _columns(groups, SET_POINT)


def named_ports(ports: Ports) -> dict[str, Port]:
    return {key: port for key, port in (*ports.inputs, *ports.outputs) if port}


@dataclass(frozen=True)
class Reading:
    trace: Trace
    naming: Naming
    stop_s: float | None


def read_trace(path: Path, store: Store, *namings: Naming) -> Reading:
    """Read a result by the first of `namings` whose valves it has."""
    groups = max(naming.groups for naming in namings)
    counts = {"case": store.cases, "compressor": store.rack_size, "group": groups, "store": 1}
    wanted = {
        _plain(name).casefold()
        for naming in namings
        for key, port in naming.ports.items()
        for name in (*_from_zero(port).names(1), *_elements(port, counts[SIGNALS[key].per] + 1))
    }

    def is_wanted(name: str) -> bool:
        parts = _plain(name).casefold().split(".")
        return any(".".join(parts[start:]) in wanted for start in range(len(parts)))

    result = read_result(path, is_wanted)
    time_s = _checked_time(result.time_s, path)
    finder = _choose(result, namings, path)
    signals, problems = {}, []
    for key in finder.naming.ports:
        try:
            if (values := finder.signal(key, counts[SIGNALS[key].per])) is not None:
                signals[key] = values
        except InputError as problem:
            problems.append(f"{key}: {problem}")
    if problems:
        raise InputError(listing(f"The reference {path} cannot be used:", problems))
    if not signals.keys() & UNITS:
        names = ", ".join(p.names(1)[0] for k, p in finder.naming.ports.items() if k in UNITS)
        raise InputError(
            f"The reference {path} has no signal to compare: none of {names}. Save them too, "
            "or give its own names with --reference-ports."
        )
    if "energy" in signals:
        signals["energy"] = signals["energy"] - signals["energy"][0]
    return Reading(Trace(time_s, signals), finder.naming, result.stop_s)


def _checked_time(time_s: Floats, path: Path) -> Floats:
    if not (np.abs(time_s) <= _LATEST_S).all():
        raise InputError(f"{path} has a time that is no number, or is absurd. Simulate it again.")
    time_s = on_clock(time_s)
    for row in np.flatnonzero(np.diff(time_s) < 0)[:1]:
        raise InputError(
            f"{path}: the time goes back from {time_s[row]:g} to {time_s[row + 1]:g} s. "
            "Give one simulation, with its rows in order."
        )
    if len(time_s) < 2 or time_s[-1] == time_s[0]:
        raise InputError(f"{path} covers no time. Let the simulation finish, and save it again.")
    if time_s[0] != 0:
        raise InputError(f"{path} starts at {time_s[0]:g} s. Simulate and save it from 0 s.")
    return time_s


def _plain(name: str) -> str:
    """Dymola writes a[1, 2] where OpenModelica writes a[1,2]."""
    return name.replace(" ", "")


def _from_zero(port: Port) -> Port:
    """A pattern that does not say where it starts may count from 0."""
    return port if "first" in port.model_fields_set else port.model_copy(update={"first": 0})


def _elements(port: Port, count: int) -> list[str]:
    """A result has no arrays, so the name of a whole array stands for its elements."""
    if isinstance(port.name, str) and not port.is_pattern:
        return [f"{port.name}[{i}]" for i in range(1, count + 1)]
    return port.names(count)


def _choose(result: ResultFile, namings: tuple[Naming, ...], path: Path) -> "_Finder":
    for naming in namings:
        if (finder := _Finder(result, naming, "")).has_valves:
            return finder
    # A test bench holds the plant as a component, whose name then leads every variable's.
    prefixes = {n[: i + 1] for n in result.columns for i, c in enumerate(n) if c == "."}
    for naming in namings:
        fitting = [f for p in sorted(prefixes) if (f := _Finder(result, naming, p)).has_valves]
        if len(fitting) == 1:
            return fitting[0]
        if fitting:
            raise InputError(
                f"{path} has valves under {' and '.join(f.prefix for f in fitting[:5])} "
                "Give the full names of one plant with --reference-ports."
            )
    first = [naming.ports["valve"].names(1)[0] for naming in namings]
    raise InputError(
        f"The reference {path} has no {' or '.join(first)}, so its inputs cannot be replayed. "
        f"{suggest(first[0], result.names)} Save the inputs too, or give its own names with "
        "--reference-ports."
    )


class _Finder:
    def __init__(self, result: ResultFile, naming: Naming, prefix: str) -> None:
        self._result, self.naming, self.prefix = result, naming, prefix
        # Modelica tells t from T, but a spreadsheet's headings come in any case.
        self._spellings = {_plain(name).casefold(): name for name in result.columns}
        self._spellings |= {_plain(name): name for name in result.columns}

    @property
    def has_valves(self) -> bool:
        port = self._port("valve")
        return any(map(self._find, (port.names(1)[0], _elements(port, 1)[0])))

    def signal(self, key: str, count: int) -> Floats | None:
        port = self._port(key)
        names = port.names(count)
        if not self._find(names[0]) and (count > 1 or self._find(_elements(port, 1)[0])):
            names = _elements(port, count)
        missing = [name for name in names if not self._find(name)]
        if len(missing) == len(names) and not (self.naming.exact or key in ACTIONS):
            return None
        size_key = "store.compressors" if key == "compressor" else "store.cases"
        if missing:
            raise InputError(
                f"it has no {self.prefix}{missing[0]}. Save it too, set {size_key} to the "
                "reference's number, or give its name with --reference-ports."
            )
        beyond = _elements(port, count + 1)[count:]
        if len(names) != count or any(map(self._find, beyond)):
            raise InputError(f"the scenario has {count} of them, and it has not. Set {size_key}.")
        return np.column_stack([self._values(key, port, name) for name in names])

    def _port(self, key: str) -> Port:
        port = self.naming.ports[key]
        return _from_zero(port) if self._find(_from_zero(port).names(1)[0]) else port

    def _find(self, name: str) -> str | None:
        full = _plain(self.prefix + name)
        return self._spellings.get(full) or self._spellings.get(full.casefold())

    def _values(self, key: str, port: Port, name: str) -> Floats:
        found = self._find(name)
        assert found
        values, unit = self._result.columns[found]
        scale, offset = self._conversion(key, port, name, unit)
        with np.errstate(all="ignore"):
            values = values * scale + offset
        if key == SET_POINT:
            values = np.where(np.isnan(values), UNASKED_DEGC, values)
        time_s = self._result.time_s
        for row in np.flatnonzero(~(np.abs(values) < 1e30))[:1]:
            raise InputError(
                f"{found} is {values[row]:g} at {time_s[row]:g} s. Mend the model, or its solver "
                "settings, and simulate it again."
            )
        if key not in ACTIONS:
            return values
        flags = (values > 0.5).astype(float)
        for row in np.flatnonzero(np.abs(values - flags) > _FLAG_SLACK)[:1]:
            raise InputError(
                f"{found} is {values[row]:g} at {time_s[row]:g} s. Drive it with 0 or 1, in steps."
            )
        return flags

    def _conversion(self, key: str, port: Port, name: str, in_file: str | None) -> Conversion:
        quantity, naming = SIGNALS[key].quantity, self.naming
        variable = naming.variables.get(name) or naming.variables.get(name.rpartition("[")[0])
        # An FMU's ports file corrects the model's units, but a plot window exports in others.
        as_declared = naming.exact or (variable is not None and variable.unit == in_file)
        stated = (port.unit or in_file) if as_declared else (in_file or port.unit)
        on_boundary = SIGNALS[key].is_boundary(name)
        unit = stated or (variable and variable.unit) or (quantity.si if on_boundary else None)
        if quantity is SHARE and unit in (None, "-"):
            return Conversion(1)
        definition = variable.definition if variable and variable.unit == unit else None
        if conversion := unit and quantity.conversion(unit, definition):
            return conversion
        raise InputError(
            f"{name} has {f'the unit {unit!r}' if unit else 'no unit'}. State a unit of "
            f"{quantity.name} in the ports file: {', '.join(quantity.units)}."
        )
