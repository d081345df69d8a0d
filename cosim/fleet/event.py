"""A fleet's demand-response event, and its clock."""

import math
from dataclasses import dataclass

from cosim.errors import InputError
from cosim.loop.timeline import TICKS_PER_S, ticks

DEFAULT_CUT_PERCENT = 20.0


@dataclass(frozen=True)
class Event:
    """A cap from `start_s` to `end_s`: `cap_kW`, or else `cut_percent` below the usual power."""

    start_s: float
    end_s: float
    cap_kW: float | None
    cut_percent: float | None

    @classmethod
    def of(cls, at_s: float, for_s: float, cap_kW: float | None, cut: float | None) -> "Event":
        if cap_kW is not None and cut is not None:
            raise InputError("--cap and --cut both set the cap. Give one of them.")
        for option, value, is_sound, wanted in (
            ("at", at_s, 0 <= at_s < 1e8, "a time of 0 s or later"),
            ("for", for_s, 0.1 <= for_s < 1e8, "a number of seconds, such as 1800"),
            ("cap", cap_kW, cap_kW is None or 0 < cap_kW < math.inf, "a power above 0 kW"),
            ("cut", cut, cut is None or 0 <= cut < 100, "a percentage from 0 to below 100"),
        ):
            if not is_sound:
                raise InputError(f"--{option} is {value:g}. Give {wanted}.")
        if cap_kW is None and cut is None:
            cut = DEFAULT_CUT_PERCENT
        return cls(at_s, at_s + for_s, cap_kW, cut)

    def cap(self, usual_kW: float) -> float:
        return self.cap_kW or usual_kW * (1 - (self.cut_percent or 0) / 100)


@dataclass(frozen=True)
class Clock:
    """The periods at whose starts the cap is shared, counted from 0."""

    period_s: float
    periods: int
    event: slice

    @classmethod
    def of(cls, event: Event, duration_s: float, period_s: float) -> "Clock":
        if not 0.1 <= period_s < 1e8:
            raise InputError(f"--period is {period_s:g}. Give 0.1 s or more.")
        if ticks(event.end_s) > ticks(duration_s):
            raise InputError(
                f"The event ends at {event.end_s:g} s, after the run's {duration_s:g} s. Give an "
                "earlier --at, a shorter --for, or a longer duration_s."
            )
        times = {"--at": event.start_s, "--for": event.end_s, "duration_s": duration_s}
        for name, time_s in times.items():
            if ticks(time_s) % ticks(period_s):
                raise InputError(
                    f"The cap is shared every {period_s:g} s. Make {name} a multiple of that, or "
                    "give another --period."
                )
        start, end, periods = (ticks(time_s) // ticks(period_s) for time_s in times.values())
        return cls(period_s, periods, slice(start, end))

    def time_s(self, period: int) -> float:
        return period * ticks(self.period_s) / TICKS_PER_S

    def is_capped(self, period: int) -> bool:
        return bool(self.event.start <= period < self.event.stop)
