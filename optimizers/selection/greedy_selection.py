"""Greedy selection on the submodular V (Section 4.2)."""

import heapq
import math

import numpy as np

from optimizers.boundary.arrays import Floats, Indices
from optimizers.selection.problem import Draft, Problem, Selection


def greedy(
    problem: Problem, threshold: float | None = None, max_open: int | None = None
) -> Selection:
    """Algorithm 4 with a `threshold`, Algorithm 2 with `max_open` valves a period, or both.

    Gains only fall as valves open (Theorem 2), so an old gain is an upper bound, and only the
    leader's needs refreshing to find the paper's arg max. A valve that gains nothing stays closed.
    """
    draft = Draft(problem, threshold, max_open)
    gains = [] if draft.done else draft.gains().tolist()
    queue = sorted((-gain, choice) for choice, gain in enumerate(gains) if gain > 0)
    while queue and not draft.done:
        _, choice = heapq.heappop(queue)
        if not draft.has_room(choice) or (gain := draft.gain(choice)) <= 0:
            continue
        if queue and (-gain, choice) > queue[0]:
            heapq.heappush(queue, (-gain, choice))
        else:
            draft.open(choice)
    # A cap on each of several periods is a matroid, where greedy is sure of one half only.
    matroid = problem.response.periods > 1 and max_open is not None
    return draft.selection(bound=0.5 if matroid else 1 - 1 / math.e)


def greedy_order(problem: Problem, costs: Floats) -> Indices:
    """The order in which `greedy` opens valves if each one's gain is set against its cost.

    No two valves may reach the same output. Then no gain changes as others open, and one sort does.
    """
    gains = Draft(problem, None, None).gains()
    useful = np.flatnonzero((gains > 0) & (costs > 0))
    return useful[np.argsort(-gains[useful] / costs[useful], kind="stable")]
