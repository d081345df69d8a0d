"""The exact problem for a store of small, separate units.

Units that exchange no heat share only the valve count and the threshold. So each unit's least J
for each count is tabulated, and the counts are shared out by dynamic programming.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from optimizers.boundary.arrays import Flags, Floats, Indices
from optimizers.selection.problem import Problem, meets

_LARGEST_UNIT = 12


def solve_by_units(
    problem: Problem, threshold: float | None, max_open: int | None, even_one: bool = False
) -> Flags | None:
    """The optimal plan, or None where the store does not fall into two or more small units.

    `even_one` takes a store that is itself no larger than a unit.
    """
    response = problem.response
    if response.periods > 1 or (response.choices <= _LARGEST_UNIT and not even_one):
        return None
    units = list(_units(problem))
    if max(len(valves) for valves in units) > _LARGEST_UNIT:
        return None

    least = np.zeros(1)  # The least J of the units so far, by their number of open valves.
    trail = []
    for valves in units:
        violations, subsets = _tabulate(problem, valves)
        options = np.full((len(violations), len(least) + len(valves)), np.inf)
        for count, violation in enumerate(violations):
            options[count, count : count + len(least)] = least + violation
        least = options.min(axis=0)
        trail.append((valves, subsets, options.argmin(axis=0).astype(np.uint8)))

    allowed = least[: None if max_open is None else max_open + 1].tolist()
    enough = (k for k, j in enumerate(allowed) if threshold is not None and meets(j, threshold))
    total = next(enough, int(np.argmin(allowed)))
    plan = np.zeros(response.choices, dtype=bool)
    for valves, subsets, counts in reversed(trail):
        count = int(counts[total])
        plan[valves] = subsets[count] >> np.arange(len(valves)) & 1
        total -= count
    return plan


def _units(problem: Problem) -> Iterator[Indices]:
    """The valves of each group that shares no output with another.

    An output that no valve reaches goes with the first group, in `_tabulate`.
    """
    response = problem.response
    size = response.choices + response.outputs
    starts = np.pad(response.starts, (0, response.outputs), mode="edge")
    reach = (np.ones(len(response.rows)), response.rows + response.choices, starts)
    _, labels = connected_components(sparse.csr_array(reach, shape=(size, size)), directed=False)
    order = np.argsort(labels[: response.choices], kind="stable")
    yield from np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)


def _tabulate(problem: Problem, valves: Indices) -> tuple[Floats, Indices]:
    """For each number of open valves: the unit's least J, and the subset as a bit mask."""
    response = problem.response
    spans = [slice(response.starts[valve], response.starts[valve + 1]) for valve in valves]
    reached = np.zeros(response.outputs, dtype=bool)
    if valves[0] == 0:
        reached = np.bincount(response.rows, minlength=response.outputs) == 0
    for span in spans:
        reached[response.rows[span]] = True
    rows = np.flatnonzero(reached)
    free = problem.free_excess[rows]
    hot = free > 0
    excess = np.empty((2 ** len(valves), int(hot.sum())))
    excess[0] = free[hot]
    for bit, (valve, span) in enumerate(zip(valves, spans, strict=True)):
        drop = np.zeros_like(free)
        drop[np.searchsorted(rows, response.rows[span])] = response.drops[span]
        excess[2**bit : 2 ** (bit + 1)] = excess[: 2**bit] - problem.gains[valve] * drop[hot]
    np.maximum(excess, 0.0, out=excess)
    violations = response.step_s * np.einsum("sp,sp->s", excess, excess)
    counts = np.bitwise_count(np.arange(len(violations)))
    order = np.lexsort((violations, counts))
    subsets = order[np.searchsorted(counts[order], np.arange(len(valves) + 1))]
    return violations[subsets], subsets
