"""Sort the equations and solve each for its unknown."""

import graphlib
from collections.abc import Iterator
from dataclasses import dataclass

import casadi as ca
import numpy as np
from scipy.sparse import csgraph, csr_array

from fmu.export.builtin.reading.flat import Flat, Span
from fmu.export.builtin.solving.values import Value
from fmu.export.refusal import ExportError

# A symbolic solution grows with the cube of a loop's size.
_LARGEST_LOOP = 100


@dataclass(frozen=True)
class Equation:
    """`left = right`. If it `defines` a jump, it can be solved for `left` only."""

    left: Value
    right: Value
    span: Span
    defines: bool = False


def solve(
    equations: list[Equation], unknowns: list[tuple[Value, Span]], flat: Flat
) -> Iterator[tuple[Value, Value]]:
    """Each unknown with its value, which uses only the unknowns before it."""
    column = {symbol.element_hash(): at for at, (symbol, _) in enumerate(unknowns)}

    def columns(side: Value) -> list[int]:
        symbols = [side] if side.is_symbolic() else ca.symvar(side)
        return [column[key] for symbol in symbols if (key := symbol.element_hash()) in column]

    sides = [(columns(equation.left), columns(equation.right)) for equation in equations]
    jumps = {left[0] for e, (left, _) in zip(equations, sides, strict=True) if e.defines}
    candidates = [
        left if equation.defines else sorted({*left, *right} - jumps)
        for equation, (left, right) in zip(equations, sides, strict=True)
    ]
    row_of = csgraph.maximum_bipartite_matching(_graph(candidates, len(unknowns)), "row").tolist()
    spare = sorted(set(range(len(equations))) - set(row_of))
    if len(equations) != len(unknowns):
        symbol, span = unknowns[row_of.index(-1)] if -1 in row_of else (None, None)
        raise ExportError(
            f"The Modelica model has {len(equations)} equations for {len(unknowns)} unknowns. Each "
            "variable needs one equation: look for an equation or a connect that was added or "
            "removed.\n  "
            + (
                f"none is left for {symbol}: see {flat.locate(span)}"
                if span
                else f"no unknown is left for {flat.locate(equations[spare[0]].span)}"
            )
        )
    for row in spare:
        symbol = unknowns[row_of.index(-1)][0]
        raise flat.refusal(
            equations[row].span,
            "an equation with no unknown left to solve for, as when it ties states to each other "
            f"or a part is not connected (no equation is left for {symbol})",
        )

    for block in _blocks([sides[row][0] + sides[row][1] for row in row_of]):
        symbols = [unknowns[at][0] for at in block]
        first, (left, right) = equations[row_of[block[0]]], sides[row_of[block[0]]]
        if len(block) == 1 and first.left.is_symbolic() and left == block and block[0] not in right:
            yield symbols[0], first.right
        elif len(block) == 1 and first.right.is_symbolic() and block[0] not in left:
            yield symbols[0], first.left
        else:
            solution = _solve_linear([equations[row_of[at]] for at in block], symbols, flat)
            yield from zip(symbols, solution, strict=True)


def _graph(rows: list[list[int]], width: int) -> csr_array:
    starts = np.cumsum([0, *map(len, rows)], dtype=np.int32)
    columns = np.array([at for row in rows for at in row], dtype=np.int32)
    return csr_array((np.ones(len(columns)), columns, starts), shape=(len(rows), width))


def _blocks(needs: list[list[int]]) -> Iterator[list[int]]:
    """The sets of unknowns that must be solved together, each after those that it needs."""
    graph = _graph([sorted(set(row)) for row in needs], len(needs))
    labels = csgraph.connected_components(graph, connection="strong")[1].tolist()
    members: dict[int, list[int]] = {}
    order: graphlib.TopologicalSorter[int] = graphlib.TopologicalSorter()
    for at, label in enumerate(labels):
        members.setdefault(label, []).append(at)
        order.add(label, *(labels[other] for other in needs[at] if labels[other] != label))
    return (members[label] for label in order.static_order())


def _solve_linear(equations: list[Equation], symbols: list[Value], flat: Flat) -> list[Value]:
    def refuse(construct: str, culprit: Equation = equations[0]) -> Exception:
        names = ", ".join(str(symbol) for symbol in symbols if str(symbol) != "jump")
        return flat.refusal(culprit.span, f"{construct} (in {names[:200]})")

    for equation in equations:
        if equation.defines:
            raise refuse("an algebraic loop through a condition or a rounding", equation)
    if len(symbols) > _LARGEST_LOOP:
        raise refuse(f"an algebraic loop of more than {_LARGEST_LOOP} unknowns")
    # Most blocks are single equations, and each call into CasADi costs more than its work.
    is_single = len(symbols) == 1
    residuals = [equation.left - equation.right for equation in equations]
    unknown, residual = (x[0] if is_single else ca.vcat(x) for x in (symbols, residuals))
    slope = ca.jacobian(residual, unknown)
    if not slope.is_constant():
        for row, equation in enumerate(equations):
            if ca.depends_on(slope if is_single else slope[row, :], unknown):
                raise refuse("a nonlinear algebraic loop or implicit equation", equation)
    if slope.is_zero() or not (is_single or _is_regular(slope)):
        raise refuse("equations with no unique solution")
    offset = ca.substitute(residual, unknown, ca.SX.zeros(len(symbols)))
    if is_single:
        return [-offset / slope]
    return list(ca.vertsplit(ca.densify(ca.solve(ca.sparsify(slope), -offset))))


def _is_regular(slope: Value) -> bool:
    if slope.is_constant():
        return bool(np.linalg.matrix_rank(ca.evalf(slope).full()) == slope.size1())
    return bool(ca.sprank(ca.sparsify(slope)) == slope.size1())
