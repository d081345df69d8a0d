"""Matches ports to an FMU's variables, and reports every mismatch at once."""

import re
from collections.abc import Container, Mapping
from dataclasses import dataclass
from functools import cache, partial
from itertools import takewhile

import numpy as np

from cosim.errors import InputError
from cosim.files.complaints import listing
from cosim.plant.matching.lookup import families, near
from cosim.plant.matching.ports import SIGNALS, Port, Ports, boundary_ports
from cosim.plant.unpacking.conversion import SHARE, Conversion
from cosim.plant.unpacking.variables import Variable
from optimizers.boundary.arrays import Floats, Indices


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
    groups: int = 1,
) -> Wiring:
    """With no `ports`, the FMU must have our own boundary."""
    counts = {"case": cases, "compressor": compressors, "group": groups, "store": 1}
    matcher, chosen = _Matcher(variables, counts), ports or boundary_ports(set(variables), groups)
    dispensable = () if ports else _BEYOND_THE_BOUNDARY
    wiring = Wiring(
        matcher.bundle("inputs", dict(chosen.inputs), dispensable),
        matcher.bundle("outputs", dict(chosen.outputs), dispensable),
    )
    if groups > 1 and not chosen.outputs.group_power:
        matcher.problems.append(
            "outputs.group_power: each group's controller must see the power of its own rack. "
            "Name it in a ports file, or call it PGroup[g]."
        )
    if matcher.problems:
        heading = f"{source} does not fit the scenario{' and the ports file' if ports else ''}:"
        raise InputError(
            listing(heading, matcher.problems)
            + "\n`coldloop ports FMU` lists its variables and drafts a file for --ports."
        )
    return wiring


def with_inputs(
    wiring: Wiring, variables: Mapping[str, Variable], more: Mapping[str, list[str]]
) -> Wiring:
    """With further signals, each of some scalar inputs that take their values as they are."""
    old, spans = wiring.inputs, dict(wiring.inputs.spans)
    added: list[Variable] = []
    for key, names in more.items():
        start = len(old.places) + len(added)
        spans[key] = slice(start, start + len(names))
        added += [variables[name] for name in names]
    inputs = Bundle(
        (*old.variables, *added),
        np.append(old.places, old.width + np.arange(len(added))),
        np.append(old.scale, np.ones(len(added))),
        np.append(old.offset, np.zeros(len(added))),
        spans,
    )
    return Wiring(inputs, wiring.outputs)


_Element = tuple[Variable, int]
_SIZE_KEYS = {"case": "store.cases", "compressor": "store.compressors"}
# Another tool's FMU with our boundary may use the names of these for something else.
_BEYOND_THE_BOUNDARY = (
    *("air_load", "door", "goods_flow", "goods_temperature", "extra_flow"),
    *("wall", "refrigerant"),
)


class _Matcher:
    def __init__(self, variables: Mapping[str, Variable], counts: dict[str, int]) -> None:
        self._variables, self._counts = variables, counts
        self._options = cache(self._list_options)
        self.problems: list[str] = []

    def bundle(
        self, table: str, ports: Mapping[str, Port | None], dispensable: Container[str]
    ) -> Bundle:
        starts: dict[str, int] = {}
        used, places, conversions, spans = [], list[int](), [], {}
        width, drivers = 0, dict[tuple[str, int, int], str]()
        for key, port in ports.items():
            if port is None:
                continue
            try:
                elements = self._elements(key, port, table == "inputs")
                conversions += [_conversion(key, port, variable) for variable, _ in elements]
            except InputError as problem:
                if key not in dispensable:
                    self.problems.append(f"{table}.{key}: {problem}")
                continue
            if table == "inputs":
                self._check_unshared(key, elements, drivers)
            spans[key] = slice(len(places), len(places) + len(elements))
            for variable, position in elements:
                if variable.name not in starts:
                    starts[variable.name], width = width, width + variable.size
                    used.append(variable)
                places.append(starts[variable.name] + position)
        scale, offset = np.array(conversions, dtype=float).reshape(-1, 2).T.copy()
        return Bundle(tuple(used), np.array(places, dtype=np.intp), scale, offset, spans)

    def _check_unshared(
        self, key: str, elements: list[_Element], drivers: dict[tuple[str, int, int], str]
    ) -> None:
        for variable, position in elements:
            # By reference, since two names can be aliases of one input.
            if (target := (variable.type, variable.reference, position)) in drivers:
                self.problems.append(
                    f"inputs.{key}: {variable.name} is driven by {drivers[target]} already. "
                    "Give each signal an input of its own."
                )
                return
            drivers[target] = key

    def _elements(self, key: str, port: Port, is_input: bool) -> list[_Element]:
        per = SIGNALS[key].per
        count, names = self._counts[per], self._names(port)
        if missing := [name for name in names if not self._find(name)]:
            raise InputError(self._unknown(port, missing, is_input))
        elements = [element for name in names for element in self._find(name)]
        if len(elements) != count:
            remedy = f"Name {count}, or add --set {_SIZE_KEYS.get(per)}={len(elements)}."
            if per == "group":
                remedy = f"Name {count}, or give each suction group an [[fmu.groups]] table."
            elif per not in _SIZE_KEYS:
                remedy = f"Name {count}."
            named = port.name if isinstance(port.name, str) else "the list"
            raise InputError(f"{named} gives {len(elements)} values, not {count}. {remedy}")
        for variable, _ in elements:
            if variable.type == "String":
                raise InputError(f"{variable.name} is a String. Name a number.")
            if is_input and variable.causality != "input":
                raise InputError(
                    f"{variable.name} is {variable.causality}, not input. Name an input."
                )
        return elements

    def _names(self, port: Port) -> list[str]:
        """A pattern is followed as far as the FMU goes, so that no case is left out unnoticed."""
        if not port.is_pattern:
            return port.names(1)
        from_zero = port.model_copy(update={"first": 0})
        if "first" not in port.model_fields_set and self._find(from_zero.names(1)[0]):
            port = from_zero
        names = port.names(1)
        while self._find(names[-1]):
            names = port.names(2 * len(names))
        return list(takewhile(self._find, names)) or names[:1]

    def _unknown(self, port: Port, missing: list[str], is_input: bool) -> str:
        wanted = str(port.name).replace("{j}", "{i}") if port.is_pattern else missing[0]
        # Internal variables can be outputs too, but are searched only if no output is near.
        pools = [
            partial(self._options, causality, port.is_pattern)
            for causality in (["input"] if is_input else ["output", "local"])
        ]
        hints = (hint for pool in pools if (hint := near(wanted, pool())).startswith("Did you"))
        more = f" and {len(missing) - 10} more" if len(missing) > 10 else ""
        remedy = next(hints, None) or near(wanted, pools[0]())
        return f"the FMU has no variable {', '.join(missing[:10])}{more}. {remedy}"

    def _list_options(self, causality: str, as_patterns: bool) -> list[str]:
        names = [name for name, v in self._variables.items() if v.causality == causality]
        arrays = (name for name in names if self._variables[name].is_array)
        return (as_patterns and [*families(names), *arrays]) or names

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
    quantity, on_boundary = SIGNALS[key].quantity, SIGNALS[key].is_boundary(variable.name)
    unit = port.unit or variable.unit or (quantity.si if on_boundary else None)
    if quantity is SHARE and unit in (None, "-"):
        return Conversion(1)
    named = f'"{port.name}"' if isinstance(port.name, str) else "[...]"
    remedy = f"State it: {{name = {named}, unit = ...}} with {', '.join(quantity.units)}."
    if unit is None:
        raise InputError(f"the FMU gives {variable.name} no unit. {remedy}")
    conversion = quantity.conversion(unit, None if port.unit else variable.definition)
    if conversion is None:
        raise InputError(f"{unit!r} of {variable.name} is no unit of {quantity.name}. {remedy}")
    if variable.relative and not port.unit and quantity.units[quantity.si].offset:
        raise InputError(f"{variable.name} is a temperature difference. Name an absolute one.")
    return conversion
