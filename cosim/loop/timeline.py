"""The instants of a run, counted in whole ticks so that time never drifts.

A tick is a microsecond, or the fixed step of an FMU that has one.
"""

import heapq
import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain, groupby, pairwise, takewhile
from typing import NamedTuple

from cosim.errors import InputError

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


def intervals(
    decisions_s: float | Sequence[float],
    changes_s: Iterable[Iterable[float]],
    duration_s: float,
    longest_step_s: float,
    grid_s: float | None = None,
) -> Iterator[Interval]:
    """`decisions_s` is a sample time, or times from 0 on. Each series of times must be in order.

    With `grid_s`, every step is a multiple of that, and a time that does not fit it is refused.
    """
    longest = _exact(longest_step_s)
    if grid_s is None:
        tick = Fraction(1, TICKS_PER_S)
    else:
        tick, changes_s = _exact(grid_s), [list(series) for series in changes_s]
        _check_fit(tick, decisions_s, changes_s, duration_s)
    per_s = float(1 / tick)
    end = round(duration_s * per_s)
    decisions: Iterable[int]
    if isinstance(decisions_s, Sequence):
        decisions = (round(time * per_s) for time in decisions_s)
    else:
        decisions = range(0, end, round(decisions_s * per_s))
    marks = heapq.merge(
        ((at, "decision") for at in decisions),
        *(((round(time * per_s), "change") for time in series) for series in changes_s),
    )
    within = takewhile(lambda mark: mark[0] < end, marks)
    instants = (
        (at, {kind for _, kind in same}) for at, same in groupby(within, lambda mark: mark[0])
    )
    spans = pairwise(chain(instants, [(end, set())]))
    if grid_s is None:
        return _in_equal_steps(spans, longest / tick)
    return _in_whole_steps(spans, round(longest / tick), tick)


_Spans = Iterable[tuple[tuple[int, set[str]], tuple[int, set[str]]]]


def _in_equal_steps(spans: _Spans, longest: Fraction) -> Iterator[Interval]:
    over, under = longest.as_integer_ratio()
    for (start, kinds), (stop, _) in spans:
        steps = -((start - stop) * under // over)
        yield Interval(
            start / TICKS_PER_S,
            stop / TICKS_PER_S,
            steps,
            (stop - start) / (steps * TICKS_PER_S),
            "decision" in kinds,
            "change" in kinds,
        )


def _in_whole_steps(spans: _Spans, longest: int, tick: Fraction) -> Iterator[Interval]:
    """Steps of `longest` ticks, and a shorter one for what is left of a span."""
    over, under = tick.as_integer_ratio()
    for (start, kinds), (stop, _) in spans:
        for first, last in pairwise(sorted({start, stop - (stop - start) % longest, stop})):
            step = min(longest, last - first)
            yield Interval(
                first * over / under,
                last * over / under,
                (last - first) // step,
                step * over / under,
                first == start and "decision" in kinds,
                first == start and "change" in kinds,
            )


def _exact(step_s: float) -> Fraction:
    """A step as it was meant: 0.033333 is a thirtieth."""
    if step_s < 1 and math.isclose(rate := round(1 / step_s), 1 / step_s, rel_tol=5e-5):
        return Fraction(1, rate)
    return Fraction(step_s).limit_denominator(10**9)


def _check_fit(
    grid: Fraction,
    decisions_s: float | Sequence[float],
    changes_s: Iterable[Iterable[float]],
    duration_s: float,
) -> None:
    grid_s = float(grid)

    def check(time_s: float, what: str, remedy: str, least: int = 0) -> None:
        if abs(math.remainder(time_s, grid_s)) > 1 / TICKS_PER_S or time_s / grid_s < least / 2:
            below = math.floor(time_s / grid_s)
            fitting = " or ".join(f"{n * grid_s:.12g}" for n in (below, below + 1) if n >= least)
            raise InputError(
                f"The FMU steps in multiples of {grid_s:g} s, and {what} {time_s:.12g} s. "
                f"{remedy} {fitting} s."
            )

    if isinstance(decisions_s, Sequence):
        for time_s in takewhile(lambda time_s: time_s < duration_s, decisions_s):
            check(time_s, "the actions have a row at", "Move it to")
    else:
        keys = "controller.sample_s; for pi, controller.pi.valve_s or controller.pi_tuned.valve_s"
        check(decisions_s, "the controller decides every", f"Set its sample time ({keys}) to", 1)
    check(duration_s, "the run lasts", "Set duration_s to", 1)
    for time_s in chain.from_iterable(changes_s):
        if time_s < duration_s:
            check(time_s, "a load, event, limit, price or period changes at", "Move that to")
