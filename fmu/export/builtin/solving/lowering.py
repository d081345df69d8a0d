"""From the flat model to an explicit system of differential equations."""

from collections.abc import Iterator
from dataclasses import replace

import casadi as ca

from fmu.export.builtin.reading.flat import Flat, Node, UnsupportedError
from fmu.export.builtin.solving import values as v
from fmu.export.builtin.solving.connections import Connections
from fmu.export.builtin.solving.declarations import Declarations, Scalar, is_fixed
from fmu.export.builtin.solving.expressions import Component, Scope
from fmu.export.builtin.solving.publishing import port_aliases, publish, require_bounds
from fmu.export.builtin.solving.sorting import Equation, solve
from fmu.export.builtin.solving.system import Mode, System
from fmu.export.builtin.solving.values import Text, Value

_SECTIONS_REFUSED = {
    "algorithms": "algorithm sections outside functions",
    "initial_algorithms": "initial algorithms",
    "initial_assert_equations": "assert among the initial equations",
}


def lower(flat: Flat) -> System:
    """Solve the model for its derivatives and other variables, or refuse it."""
    for section, construct in _SECTIONS_REFUSED.items():
        for item in flat.model[section]:
            raise flat.refusal(item["span"], construct)
    names = Declarations(flat)
    scalars = list(names.scalars())
    connections = Connections(flat)
    equations = [*_bindings(flat, names), *_equations(flat.model["equations"], names, connections)]
    equations += connections.equations(names)
    for assertion in flat.model["assert_equations"]:
        with names.at(assertion["span"]) as scope:
            scope.check(assertion)
    require_bounds(scalars, names)

    states = [scalar for scalar in scalars if scalar.name in names.derivatives]
    starts = _starts(flat, names, scalars, states)
    unknowns = [
        (names.derivatives.get(scalar.name, scalar.value), scalar.declaration["source_span"])
        for scalar in scalars
        if scalar.kind == "unknown"
    ]
    unknowns += [(definition.left, definition.span) for definition, _ in names.jumps]
    equations += [definition for definition, _ in names.jumps]
    solved = list(solve(equations, unknowns, flat))

    moving = [names.time, *(state.value for state in states)]
    modes = _modes(solved, [mode for _, mode in names.jumps], moving)
    held = {mode.held.element_hash() for mode in modes}
    solved = [(symbol, value) for symbol, value in solved if symbol.element_hash() not in held]
    value_of, modes = _eliminate(solved, modes, names)
    variables, published = publish(
        flat, scalars, connections.connected, names.derivatives, value_of, starts
    )
    aliases = port_aliases(scalars, connections.connected, value_of, variables, published)
    description = flat.model["model_description"]
    return System(description, names.time, variables, published, modes, names.assertions, aliases)


def _bindings(flat: Flat, names: Declarations) -> Iterator[Equation]:
    for name, declaration in flat.model["variables"].items():
        if declaration["binding"] and not is_fixed(declaration):
            with names.at(declaration["source_span"]) as scope:
                pairs = _pairs(names.lookup(name), scope.value(declaration["binding"]))
            yield from (Equation(*pair, declaration["source_span"]) for pair in pairs)


def _equations(
    listed: list[Node], names: Declarations, connections: Connections | None = None
) -> Iterator[Equation]:
    """The equations in a section. One with no `connections` holds at the start alone."""
    for equation in listed:
        residual, pairs = equation["residual"], []
        with names.at(equation["span"], timeless=not connections) as outer:
            if not residual:
                raise UnsupportedError("this form of for-equation")
            scope = replace(outer, names=equation["indices"]) if equation["indices"] else outer
            link = residual.get("Binary", {}).get("rhs", {}).get("Link")
            if link and connections:
                connections.add(link["id"], scope.value(link["values"]), equation["scope"])
            else:
                pairs = _sides(residual, scope)
        yield from (Equation(*pair, equation["span"]) for pair in pairs)


def _sides(residual: Node, scope: Scope) -> list[tuple[Value, Value]]:
    difference = residual.get("Binary")
    if not difference or difference["op"] != "Sub":
        return [(ca.SX(value), ca.SX(0)) for value in v.scalars(scope.value(residual))]
    left, right = difference["lhs"], difference["rhs"]
    if "Tuple" in left:
        results = zip(left["Tuple"]["elements"], scope.outputs(right["FunctionCall"]), strict=False)
        return [pair for target, result in results for pair in _pairs(scope.value(target), result)]
    return _pairs(scope.value(left), scope.value(right))


def _pairs(left: Value, right: Value) -> list[tuple[Value, Value]]:
    def pair(*sides: Value) -> tuple[Value, ...]:
        if any(isinstance(side, Text | Component) for side in sides):
            raise UnsupportedError("equations between strings or whole records")
        return tuple(map(v.symbolic, sides))

    return list(v.scalars(v.each(pair, left, right)))


def _starts(
    flat: Flat, names: Declarations, scalars: list[Scalar], states: list[Scalar]
) -> dict[str, Value]:
    """Each state's first value, in terms of the parameters."""
    parameters = {scalar.name for scalar in scalars if scalar.kind == "parameter"}
    starts = {state.name: ca.SX(state.attributes.get("start", 0)) for state in states}
    free = {state.name for state in states if not state.attributes.get("fixed")}
    for scalar in scalars:
        if (
            scalar.kind == "unknown"
            and scalar.attributes.get("fixed")
            and scalar.name not in starts
        ):
            raise flat.refusal(
                scalar.declaration["source_span"],
                f"fixed=true on a variable that is not under der() ({scalar.name})",
            )
    for equation in _equations(flat.model["initial_equations"], names):
        name = str(equation.left)
        if name not in free or not parameters.issuperset(map(str, ca.symvar(equation.right))):
            raise flat.refusal(
                equation.span,
                "initial equations other than one `state = parameters` for a state not yet fixed",
            )
        free.remove(name)
        starts[name] = equation.right
    return starts


def _modes(solved: list[tuple[Value, Value]], jumps: list[Mode], moving: list[Value]) -> list[Mode]:
    """The jumps that can happen within a step. The others follow inputs or parameters alone."""
    candidates = {jump.held.element_hash(): jump for jump in jumps if jump.crossings}
    if not candidates:
        return []
    moves = {symbol.element_hash() for symbol in moving}
    modes = []
    for symbol, value in solved:
        if any(used.element_hash() in moves for used in ca.symvar(value)):
            if mode := candidates.get(symbol.element_hash()):
                modes.append(mode)
            else:
                moves.add(symbol.element_hash())
    return modes


def _eliminate(
    solved: list[tuple[Value, Value]], modes: list[Mode], names: Declarations
) -> tuple[dict[str, Value], list[Mode]]:
    """Replace the unknowns by their solutions: in each other, the modes and the assertions."""
    others = [value for mode in modes for value in (mode.value, *mode.crossings)]
    for assertion in names.assertions:
        others.append(assertion.condition)
        others += [part for part in assertion.message.parts if isinstance(part, ca.SX)]
    symbols, values = (v.column([pair[side] for pair in solved]) for side in (0, 1))
    (values,), (replaced,) = ca.substitute_inplace([symbols], [values], [v.column(others)], False)

    fresh = iter(replaced.nonzeros())
    modes = [Mode(mode.held, next(fresh), [next(fresh) for _ in mode.crossings]) for mode in modes]
    for at, assertion in enumerate(names.assertions):
        condition = next(fresh)
        parts = (next(fresh) if isinstance(p, ca.SX) else p for p in assertion.message.parts)
        names.assertions[at] = replace(assertion, condition=condition, message=Text(tuple(parts)))
    return dict(zip((str(symbol) for symbol, _ in solved), values.nonzeros(), strict=True)), modes
