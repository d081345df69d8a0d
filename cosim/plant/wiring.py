"""Matches ports to an FMU's variables, and reports every mismatch at once."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from cosim.errors import InputError
from cosim.plant.ports import SIGNALS, Port, Ports, boundary_ports
from cosim.plant.units import SHARE, Conversion
from cosim.plant.variables import Variable
from cosim.validation import listing, suggest
from optimizers.arrays import Floats, Indices


@dataclass(frozen=True)
class Bundle:
    """The signals that cross the FMU's edge in one direction.

    The FMU's side is the values of `variables`, end to end, in its own units. Our side is the
    signals end to end, each at its slice in `spans`: ours = theirs[places] * scale + offset.
    """

    variables: tuple[Variable, ...]
    places: Indices
    scale: Floats
    offset: Floats
    spans: dict[str, slice]

    @property
    def width(self) -> int:
        return sum(variable.size for variable in self.variables)

    def ours(self, theirs: Floats) -> Floats:
        """Convert one reading, or a block with one reading a row."""
        return theirs.take(self.places, axis=-1) * self.scale + self.offset


@dataclass(frozen=True)
class Wiring:
    inputs: Bundle
    outputs: Bundle


def wire(
    variables: Mapping[str, Variable],
    ports: Ports | None,
    cases: int,
    compressors: int,
    source: str,
) -> Wiring:
    """With no `ports`, the FMU must have our own boundary."""
    matcher = _Matcher(variables, {"case": cases, "compressor": compressors, "store": 1})
    chosen = ports or boundary_ports(set(variables))
    wiring = Wiring(
        matcher.bundle("inputs", dict(chosen.inputs)),
        matcher.bundle("outputs", dict(chosen.outputs)),
    )
    if matcher.problems:
        heading = f"{source} does not fit the scenario{' and the ports file' if ports else ''}:"
        raise InputError(
            listing(heading, matcher.problems)
            + "\n`coldloop ports FMU` lists its variables and drafts a file for --ports."
        )
    return wiring


_Element = tuple[Variable, int]
_SIZE_KEYS = {"case": "store.cases", "compressor": "store.compressors"}


class _Matcher:
    def __init__(self, variables: Mapping[str, Variable], counts: dict[str, int]) -> None:
        self._variables, self._counts = variables, counts
        self.problems: list[str] = []

    def bundle(self, table: str, ports: Mapping[str, Port | None]) -> Bundle:
        starts: dict[str, int] = {}
        used, places, conversions, spans = [], [], [], {}
        width = 0
        for key, port in ports.items():
            if port is None:
                continue
            try:
                elements = self._elements(key, port, table == "inputs")
                conversions += [_conversion(key, port, variable) for variable, _ in elements]
            except InputError as problem:
                self.problems.append(f"{table}.{key}: {problem}")
                continue
            spans[key] = slice(len(places), len(places) + len(elements))
            for variable, position in elements:
                if variable.name not in starts:
                    starts[variable.name], width = width, width + variable.size
                    used.append(variable)
                places.append(starts[variable.name] + position)
        if table == "inputs" and len(set(places)) < len(places):
            self.problems.append("inputs: two signals drive the same variable; give each its own")
        scale, offset = np.array(conversions, dtype=float).reshape(-1, 2).T.copy()
        return Bundle(tuple(used), np.array(places, dtype=np.intp), scale, offset, spans)

    def _elements(self, key: str, port: Port, is_input: bool) -> list[_Element]:
        per = SIGNALS[key].per
        count = self._counts[per]
        # A pattern is followed as far as the FMU goes, so that no case is left out unnoticed.
        names = port.names(count)
        if port.is_pattern:
            names = port.names(count + 1)
            while self._find(names[-1]):
                names = port.names(2 * len(names))
            names = names[: [bool(self._find(name)) for name in names].index(False) or 1]
            if port.first == 1 and self._find(port.model_copy(update={"first": 0}).names(1)[0]):
                raise InputError(
                    f'the FMU counts from 0; write {{name = "{port.name}", first = 0}}'
                )
        if missing := [name for name in names if not self._find(name)]:
            options = [n for n, v in self._variables.items() if v.causality == "input"]
            near = suggest(missing[0], options if is_input else self._variables)
            raise InputError(f"the FMU has no variable {', '.join(missing[:10])}. {near}")
        elements = [element for name in names for element in self._find(name)]
        if len(elements) != count:
            remedy = (
                f"Name {count}, or add --set {_SIZE_KEYS[per]}={len(elements)}."
                if per in _SIZE_KEYS
                else "Name a single value."
            )
            raise InputError(f"{port.name} gives {len(elements)} values, not {count}. {remedy}")
        for variable, _ in elements:
            if is_input and variable.causality != "input":
                raise InputError(
                    f"{variable.name} is {variable.causality}, not input. Name an input."
                )
        return elements

    def _find(self, name: str) -> list[_Element]:
        """A whole variable, or one element of an array, counted from 1 as in Modelica."""
        if variable := self._variables.get(name):
            return [(variable, position) for position in range(variable.size)]
        match = re.fullmatch(r"(.+)\[(\d{1,9})\]", name)
        array = self._variables.get(match[1]) if match else None
        if match and array and array.is_array and 1 <= int(match[2]) <= array.size:
            return [(array, int(match[2]) - 1)]
        return []


def _conversion(key: str, port: Port, variable: Variable) -> Conversion:
    quantity, _, boundary = SIGNALS[key]
    on_boundary = variable.name.partition("[")[0] == boundary.partition("[")[0]
    unit = port.unit or variable.unit or (quantity.si if on_boundary else None)
    if quantity is SHARE and unit in (None, "-"):
        return Conversion(1)
    remedy = f'State it: {{name = "{port.name}", unit = ...}} with {", ".join(quantity.units)}.'
    if unit is None:
        raise InputError(f"the FMU gives {variable.name} no unit. {remedy}")
    conversion = quantity.conversion(unit, None if port.unit else variable.definition)
    if conversion is None:
        raise InputError(f"{unit!r} of {variable.name} is no unit of {quantity.name}. {remedy}")
    if variable.relative and not port.unit and quantity.units[quantity.si].offset:
        raise InputError(f"{variable.name} is a temperature difference. Name an absolute one.")
    return conversion
