"""A store's structure, and the top-level Modelica model that states it."""

import hashlib
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from numbers import Integral, Real
from typing import Literal

from fmu.export.circuits import BASE, Circuits
from fmu.export.refusal import ExportError

MODEL_NAME = "ColdloopStore"
DESCRIPTION = "A supermarket refrigeration plant"

_PLANTS = {"paper": "Coldloop.Stores.Paper", "detailed": "Coldloop.Stores.Detailed"}


@dataclass(frozen=True)
class Store:
    """What is fixed at export.

    `neighbours` holds 1-based pairs of cases. `parameters` replaces defaults of the library, in
    SI units; they become the FMU's start values and can still be set on an instance.
    """

    plant: Literal["paper", "detailed", "supermarket"]
    cases: int
    compressors: int
    neighbours: tuple[tuple[int, int], ...]
    parameters: Mapping[str, float | Sequence[float]] = field(default_factory=dict)
    circuits: Circuits | None = None
    """Of a supermarket, whose parameters have dotted names."""


def store_source(store: Store, name: str = MODEL_NAME) -> str:
    """The Modelica model `name`, which sizes one of the library's stores and lays out its cases."""
    if store.circuits:
        return _supermarket_source(store, store.circuits, _identifier(name))
    _check(store)
    changes = [
        f"nCases={store.cases:d}",
        f"nCompressors={store.compressors:d}",
        f"nPairs={len(store.neighbours)}",
        *modifiers(store.parameters),
    ]
    # Literal subscripts, because rumoca joins the wrong ports if they come from a table.
    connections = [
        f"  connect(neighbours[{number}].{port}, cases[{case:d}].air);\n"
        for number, pair in enumerate(store.neighbours, 1)
        for port, case in zip(("port_a", "port_b"), pair, strict=True)
    ]
    return (
        f'model {_identifier(name)} "{DESCRIPTION} ({store.plant})"\n'
        f"  extends {_PLANTS[store.plant]}(\n    "
        + ",\n    ".join(changes)
        + ");\nequation\n"
        + "".join(connections)
        + f"end {name};\n"
    )


def description_of(circuits: Circuits) -> str:
    """What an FMU says of itself, by which one of another layout is known."""
    return f"{DESCRIPTION} (layout {hashlib.sha256(repr(circuits).encode()).hexdigest()[:12]})"


def _supermarket_source(store: Store, circuits: Circuits, name: str) -> str:
    def modifiers_of(part: str) -> list[str]:
        own = {k.partition(".")[2]: v for k, v in store.parameters.items() if _head(k) == part}
        return modifiers(own)

    inherited = {k: v for k, v in store.parameters.items() if not _head(k)[-1].isdigit()}
    sizes = [f"nCases={store.cases:d}", f"nCompressors={store.compressors:d}", *circuits.sizes()]
    return (
        f'model {name} "{description_of(circuits)}"\n  extends {BASE}(\n    '
        + ",\n    ".join([*sizes, *modifiers(inherited)])
        + ");\n"
        + "".join(f"  {line};\n" for line in circuits.declarations(modifiers_of))
        + "equation\n"
        + "".join(f"  {line};\n" for line in circuits.equations())
        + f"end {name};\n"
    )


def modifiers(parameters: Mapping[str, float | Sequence[float]]) -> list[str]:
    """`name=value` for each parameter. Nothing but names and numbers can pass."""
    found = []
    for head, items in groupby(sorted(parameters.items()), lambda item: _head(item[0])):
        inner = {key.partition(".")[2]: value for key, value in items}
        value = (
            f"={_literal(head, inner[''])}" if "" in inner else f"({', '.join(modifiers(inner))})"
        )
        found.append(_identifier(head) + value)
    return found


def _head(name: str) -> str:
    return name.partition(".")[0]


def _check(store: Store) -> None:
    if store.plant not in _PLANTS:
        raise ExportError(f"There is no plant {store.plant!r}. Choose paper or detailed.")
    for what, count in (("cases", store.cases), ("compressors", store.compressors)):
        if not isinstance(count, Integral) or count < 1:
            raise ExportError(f"A store needs a whole number of {what}, 1 or more, not {count!r}.")
    for pair in store.neighbours:
        known = all(isinstance(case, Integral) and 1 <= case <= store.cases for case in pair)
        if len(pair) != 2 or pair[0] == pair[1] or not known:
            raise ExportError(
                f"The neighbours {pair!r} must be two different cases from 1 to {store.cases}."
            )


def _identifier(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z_]\w*", name, re.ASCII):
        raise ExportError(f"{name!r} is not a Modelica name. Use letters, digits and _ only.")
    return name


def _literal(name: str, value: object) -> str:
    if isinstance(value, Iterable) and not isinstance(value, str):
        return "{" + ", ".join(_literal(name, element) for element in value) + "}"
    if not isinstance(value, Real) or not math.isfinite(value):
        raise ExportError(f"The parameter {name} needs finite numbers, not {value!r}.")
    return repr(float(value))
