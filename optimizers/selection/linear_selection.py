"""Selection by the linear surrogate DV(0)ᵀα (Section 4.1)."""

from collections.abc import Callable
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from optimizers.boundary.arrays import Floats
from optimizers.selection.problem import Draft, Problem, Response, Selection

_gradients: WeakKeyDictionary[Response, Callable[[Floats], Floats]] = WeakKeyDictionary()


def linear(
    problem: Problem, threshold: float | None = None, max_open: int | None = None
) -> Selection:
    """Algorithm 3 with a `threshold`, Algorithm 1 with `max_open` valves a period, or both.

    The selection's `bound` is ρ of Theorem 1.
    """
    draft = Draft(problem, threshold, max_open)
    benefit = marginal_benefit(problem)
    for choice in np.argsort(-benefit, kind="stable").tolist():
        if benefit[choice] <= 0 or draft.done:
            break
        if draft.has_room(choice):
            draft.open(choice)
    selection = draft.selection(bound=1.0)
    promised = float(benefit @ selection.plan.ravel())
    if promised == 0:
        return selection
    return replace(selection, bound=min(problem.value(selection.plan) / promised, 1.0))


def marginal_benefit(problem: Problem) -> Floats:
    """DV(0), by CasADi's reverse-mode differentiation."""
    response = problem.response
    if response not in _gradients:
        _gradients[response] = _differentiate(response)
    return problem.gains * _gradients[response](problem.free_excess)


def _differentiate(response: Response) -> Callable[[Floats], Floats]:
    import casadi  # Slow to load, and only this algorithm needs it.

    # CasADi stores by columns, so `drops` is a (time point) × (reached output) matrix as it lies,
    # and the graph needs no more than the two index lists that say whose entry is whose.
    entries, points = response.drops.shape

    def incidence(rows: int, row_of_entry: list[int]) -> object:
        return casadi.DM.ones(
            casadi.Sparsity(rows, entries, list(range(entries + 1)), row_of_entry)
        )

    drops = casadi.MX.sym("drops", points, entries)
    free = casadi.MX.sym("free", points, response.outputs)
    alpha = casadi.MX.sym("alpha", 1, response.choices)
    opened = casadi.repmat(alpha @ incidence(response.choices, response.owners.tolist()), points, 1)
    cooled = (drops * opened) @ casadi.transpose(
        incidence(response.outputs, response.rows.tolist())
    )
    violation = response.step_s * casadi.sumsqr(casadi.fmax(free - cooled, 0))
    function = casadi.Function("DV", [alpha, free, drops], [casadi.gradient(-violation, alpha)])
    closed, all_drops = np.zeros(response.choices), response.drops

    def at_zero(free_excess: Floats) -> Floats:
        # Buffers hand the arrays over without the copy that a plain call makes of each.
        buffer, evaluate = function.buffer()
        arguments = [closed, np.ascontiguousarray(free_excess), all_drops]
        for position, argument in enumerate(arguments):
            buffer.set_arg(position, argument.data)
        result = np.zeros(len(closed))
        buffer.set_res(0, result.data)
        evaluate()
        return result

    return at_zero
