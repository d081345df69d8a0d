"""What an FMU from our library tells of its store: its sizes, and which cases are neighbours."""

import re
from collections.abc import Iterable, Mapping
from itertools import count
from typing import Any

from cosim.plant.matching.wiring import Wiring
from cosim.plant.unpacking.variables import Variable

Pairs = list[tuple[int, int]]

_AIR = re.compile(r"(?:TAir|cases)\[(\d{1,9})\](?:\.TAir|\.air\.T)?")


def size_of(array: str, variables: Mapping[str, Variable]) -> int:
    """How many elements an array has, as FMI 2 or FMI 3 lists it."""
    if array in variables:
        return variables[array].size
    return next(i for i in count() if f"{array}[{i + 1}]" not in variables)


def neighbours(description: Any, variables: Mapping[str, Variable]) -> Pairs | None:
    """The pairs of cases with a conductor between them, or None if the FMU does not show them.

    Exporters give a port's temperature the value reference of the air that it is joined to.
    """
    if "cases[1].air.T" not in variables:
        is_ours = description.generationTool == "coldloop"
        return _coupled(description) if is_ours else None
    case_at = {v.reference: case for v in variables.values() if (case := _case(v.name))}
    # The evaporator is on the air in every store, so this tells whether aliases are marked.
    witness = variables.get("evaporators[1].air.T")
    if not witness or witness.reference not in case_at:
        return None
    ends = (
        (variable, variables.get(name.removesuffix("a.T") + "b.T"))
        for name, variable in variables.items()
        if name.endswith(".port_a.T")
    )
    return ordered((case_at.get(a.reference), case_at.get(b.reference)) for a, b in ends if b)


def as_wired(pairs: Pairs, wiring: Wiring) -> Pairs | None:
    """The pairs by the numbers that a ports file gives the cases, if those can be told."""
    outputs = wiring.outputs
    names = [
        f"{variable.name}[{i + 1}]" if variable.is_array else variable.name
        for variable in outputs.variables
        for i in range(variable.size)
    ]
    cases = [_case(names[place]) for place in outputs.places[outputs.spans["air"]]]
    number = {case: at for at, case in enumerate(cases, 1)}
    return None if None in number else ordered((number.get(a), number.get(b)) for a, b in pairs)


def ordered(pairs: Iterable[tuple[int | None, int | None]]) -> Pairs:
    """One form for each layout."""
    return sorted({(min(a, b), max(a, b)) for a, b in pairs if a and b and a != b})


def _case(name: str) -> int | None:
    return int(found[1]) if (found := _AIR.fullmatch(name)) else None


def _coupled(description: Any) -> Pairs | None:
    """The built-in FMUs of version 0.1 show no ports, but say on what each derivative depends."""
    pairs = []
    for unknown in description.derivatives:
        if case := _case(unknown.variable.derivative.name):
            if unknown.dependencies is None:
                return None
            pairs += [(case, _case(other.name)) for other in unknown.dependencies]
    return ordered(pairs)
