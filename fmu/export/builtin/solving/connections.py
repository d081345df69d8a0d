"""The equations of connected ports: equal potentials, and flows that add up to zero."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Generic, NamedTuple, TypeVar

import casadi as ca

from fmu.export.builtin.reading.flat import Flat, Span
from fmu.export.builtin.reading.links import Link, Links, Part
from fmu.export.builtin.solving import values as v
from fmu.export.builtin.solving.declarations import Declarations, is_fixed
from fmu.export.builtin.solving.sorting import Equation
from fmu.export.builtin.solving.values import Value
from fmu.export.refusal import ExportError

Member = TypeVar("Member")


class _Flow(NamedTuple):
    name: str
    is_outside: bool
    """Whether the port is seen from within its own class, where the flow counts negative."""


class _Sets(Generic[Member]):
    """Disjoint sets, whose members keep the order in which they were first named."""

    def __init__(self) -> None:
        self._parents: dict[Member, Member] = {}
        self._spans: dict[Member, Span] = {}

    def join(self, first: Member, second: Member, span: Span) -> None:
        for member in (first, second):
            self._parents.setdefault(member, member)
            self._spans.setdefault(member, span)
        self._parents[self._root(second)] = self._root(first)

    def __contains__(self, member: Member) -> bool:
        return member in self._parents

    def __iter__(self) -> Iterator[list[tuple[Member, Span]]]:
        sets: dict[Member, list[tuple[Member, Span]]] = {}
        for member, span in self._spans.items():
            sets.setdefault(self._root(member), []).append((member, span))
        return iter(sets.values())

    def _root(self, member: Member) -> Member:
        while (parent := self._parents[member]) != member:
            self._parents[member] = self._parents[parent]
            member = self._parents[member]
        return member


class Connections:
    """Collects the connect-equations of a model."""

    def __init__(self, flat: Flat) -> None:
        self.connected: set[str] = set()
        """The variables that are in a connection set."""
        self._flat = flat
        self._links: Links = flat.model["links"]
        self._variables = flat.model["variables"]
        self._potentials: _Sets[str] = _Sets()
        self._flows: _Sets[_Flow] = _Sets()
        # The parts of each component, and the elements of each array of components.
        self._parts: dict[str, list[str]] = {}
        self._elements: dict[str, list[str]] = {}
        for name in self._variables:
            while "." in name:
                owner = name.rpartition(".")[0]
                self._parts.setdefault(owner, []).append(name)
                if len(self._parts[owner]) > 1:
                    break
                if owner.endswith("]"):
                    self._elements.setdefault(owner.rpartition("[")[0], []).append(owner)
                name = owner

    def add(self, run: int, carried: Sequence[Value], scope: str) -> None:
        """Make a run of connect-equations in a component, given the subscripts that vary."""
        subscripts = iter(carried[1:])
        for link in self._links.runs[run]:
            try:
                sides = [self._resolve(side, subscripts, scope) for side in link.sides]
                if sides[0] is not None and sides[1] is not None:
                    self._join(sides[0], sides[1], link)
            except LookupError as error:
                raise ExportError(f"{self._flat.locate(link.span)}: {error.args[0]}") from None

    def equations(self, names: Declarations) -> Iterator[Equation]:
        """The equations of all sets, and a zero for each flow that nothing outside takes up."""
        for potentials in self._potentials:
            for (first, _), (second, span) in itertools.pairwise(potentials):
                left, right = (v.symbolic(names.lookup(name)) for name in (first, second))
                yield Equation(left, right, span)
        for flows in self._flows:
            terms = (
                -names.lookup(f.name) if f.is_outside else names.lookup(f.name) for f, _ in flows
            )
            yield Equation(sum(terms), ca.SX(0), flows[0][1])
        for name, declaration in self._variables.items():
            if declaration["flow"]:
                for scalar in v.scalars(v.element_names(name, declaration["dims"])):
                    if _Flow(scalar, False) not in self._flows:
                        yield Equation(names.lookup(scalar), ca.SX(0), declaration["source_span"])

    def _resolve(
        self, parts: Sequence[Part], carried: Iterator[Value], scope: str
    ) -> list[tuple[str, tuple[int, ...]]] | None:
        """The connectors that a reference names, with a variable's own subscripts apart.

        None if one of its parts is a conditional component that is absent.
        """
        subscripts = [
            tuple(
                v.whole(next(carried), "a subscript") if s is None else s for s in part.subscripts
            )
            for part in parts
        ]
        found: list[tuple[str, tuple[int, ...]]] = [(scope, ())]
        for part, index in zip(parts, subscripts, strict=True):
            owners, found = found, []
            for owner, _ in owners:
                name = f"{owner}.{part.name}" if owner else part.name
                element = f"{name}[{','.join(map(str, index))}]" if index else name
                if name in self._variables:
                    found.append((name, index))
                elif element in self._parts:
                    found.append((element, ()))
                elif row := self._row(name, index):
                    found += [(each, ()) for each in row]
                elif part.name in self._links.conditional and name not in self._elements:
                    return None
                elif index:
                    size = len(self._elements.get(name, ()))
                    raise LookupError(_outside(element, size))
                elif part.name not in self._links.arrays:
                    raise LookupError(f"there is no {name} to connect. Correct the name.")
        return found

    def _row(self, name: str, index: tuple[int, ...]) -> list[str]:
        start = f"{name}[" + "".join(f"{i}," for i in index)
        return [element for element in self._elements.get(name, ()) if element.startswith(start)]

    def _scalars(self, name: str, index: tuple[int, ...] = ()) -> list[tuple[str, str, str]]:
        """Each scalar in a connector: its path within it, its name and its variable's name."""
        if name not in self._variables:
            return sorted(
                (f"{part[len(name) :]}{path}", scalar, variable)
                for part in self._parts[name]
                for path, scalar, variable in self._scalars(part)
            )
        sizes = self._variables[name]["dims"]
        if len(index) > len(sizes) or not all(
            1 <= i <= n for i, n in zip(index, sizes, strict=False)
        ):
            element = f"{name}[{','.join(map(str, index))}]"
            raise LookupError(_outside(element, sizes[0] if sizes else 0))
        return [("", scalar, name) for scalar in v.scalars(v.element_names(name, sizes, index))]

    def _join(
        self,
        left: list[tuple[str, tuple[int, ...]]],
        right: list[tuple[str, tuple[int, ...]]],
        link: Link,
    ) -> None:
        ones, others = ([x for c in side for x in self._scalars(*c)] for side in (left, right))
        outside = [
            len(side) == 1 or (side[0].name, side[1].name) in self._links.nested
            for side in link.sides
        ]
        if len(ones) != len(others):
            raise LookupError(
                f"one side of connect has {len(ones)} values, and the other {len(others)}. "
                "Join connectors of one kind, and arrays of one size."
            )
        for (path, one, variable), (other_path, other, partner) in zip(ones, others, strict=True):
            first, second = self._variables[variable], self._variables[partner]
            if path != other_path or any(first[key] != second[key] for key in ("flow", "is_real")):
                raise LookupError(f"{one} does not match {other}. Join connectors of one kind.")
            self.connected |= {variable, partner}
            if first["flow"]:
                self._flows.join(_Flow(one, outside[0]), _Flow(other, outside[1]), link.span)
            elif not (is_fixed(first) and is_fixed(second)):
                self._potentials.join(one, other, link.span)


def _outside(element: str, size: int) -> str:
    return (
        f"connect names {element}, which is outside its array of {size}. "
        "Correct the subscript or the array's size."
    )
