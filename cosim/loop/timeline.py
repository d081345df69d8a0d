"""The instants of a run, counted in whole microseconds so that time never drifts."""

import heapq
from collections.abc import Iterable, Iterator
from itertools import chain, groupby, pairwise, takewhile
from typing import NamedTuple

TICKS_PER_S = 1_000_000


class Interval(NamedTuple):
    """A span in which every input is constant, cut into equal plant steps."""

    start_s: float
    end_s: float
    steps: int
    step_s: float
    decides: bool
    """Whether the controller acts at its start."""
    changes: bool
    """Whether a load, a limit or a price may change at its start."""


def ticks(seconds: float) -> int:
    return round(seconds * TICKS_PER_S)


def every(sample_s: float, duration_s: float) -> Iterator[float]:
    return (tick / TICKS_PER_S for tick in range(0, ticks(duration_s), ticks(sample_s)))


def intervals(
    decisions_s: Iterable[float],
    changes_s: Iterable[Iterable[float]],
    duration_s: float,
    longest_step_s: float,
) -> Iterator[Interval]:
    """Each series of times must be in order. `decisions_s` must start at 0."""
    end, longest = ticks(duration_s), ticks(longest_step_s)
    marks = heapq.merge(
        ((ticks(time), "decision") for time in decisions_s),
        *(((ticks(time), "change") for time in series) for series in changes_s),
    )
    within = takewhile(lambda mark: mark[0] < end, marks)
    instants = (
        (tick, {kind for _, kind in same}) for tick, same in groupby(within, lambda mark: mark[0])
    )
    for (start, kinds), (stop, _) in pairwise(chain(instants, [(end, set())])):
        steps = -((start - stop) // longest)
        yield Interval(
            start / TICKS_PER_S,
            stop / TICKS_PER_S,
            steps,
            (stop - start) / (steps * TICKS_PER_S),
            "decision" in kinds,
            "change" in kinds,
        )
