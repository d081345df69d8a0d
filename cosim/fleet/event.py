"""A fleet's demand-response event, and its clock."""

import math
from dataclasses import dataclass, replace

from cosim.errors import InputError
from cosim.loop.timeline import TICKS_PER_S, ticks

DEFAULT_CUT_PERCENT = 20.0
_AT_S = 900.0
# Real stores settle for an hour before their notice.
_REAL_SETTLING_S, _REAL_NOTICE_S, _REAL_CEILING_PERCENT = 3600.0, 3600.0, 110.0


@dataclass(frozen=True)
class Event:
    """A cap from `start_s` to `end_s`.

    It is `cap_kW` on the whole meter, or else `cut_percent` below the racks' usual power.
    """

    start_s: float
    end_s: float
    cap_kW: float | None
    cut_percent: float | None
    notice_s: float | None = None
    ceiling_percent: float | None = None
    """Of the usual power: a looser cap from the notice to the event, and after it."""
    is_movable: bool = False
    """Whether `start_s` is only a default."""

    @classmethod
    def of(
        cls,
        at_s: float | None,
        for_s: float,
        cap_kW: float | None,
        cut: float | None,
        notice_s: float | None = None,
        ceiling: float | None = None,
    ) -> "Event":
        if cap_kW is not None and cut is not None:
            raise InputError("--cap and --cut both set the cap. Give one of them.")
        for option, value, is_sound, wanted in (
            ("at", at_s, at_s is None or 0 <= at_s < 1e8, "a time of 0 s or later"),
            ("for", for_s, 0.1 <= for_s < 1e8, "a number of seconds, such as 1800"),
            ("cap", cap_kW, cap_kW is None or 0 < cap_kW < math.inf, "a power above 0 kW"),
            ("cut", cut, cut is None or 0 <= cut < 100, "a percentage from 0 to below 100"),
            ("notice", notice_s, notice_s is None or 0 <= notice_s < 1e8, "0 s or more"),
            ("ceiling", ceiling, ceiling is None or ceiling >= 100, "100 % or more, or inf"),
        ):
            if not is_sound:
                raise InputError(f"--{option} is {value:g}. Give {wanted}.")
        if at_s is not None and notice_s is not None and notice_s > at_s:
            raise InputError(
                f"A notice of {notice_s:g} s would come before the run starts. Give a shorter "
                "--notice, or a later --at."
            )
        if cap_kW is None and cut is None:
            cut = DEFAULT_CUT_PERCENT
        start_s = _with_room(_AT_S, notice_s or 0.0) if at_s is None else at_s
        return cls(start_s, start_s + for_s, cap_kW, cut, notice_s, ceiling, at_s is None)

    def with_defaults(self, is_real: bool, duration_s: float) -> "Event":
        """What is left open, as it suits the stores. The event moves only if it still fits."""
        start_s, for_s = self.start_s, self.end_s - self.start_s
        later_s = _with_room(_REAL_SETTLING_S, self.notice_s or _REAL_NOTICE_S)
        if is_real and self.is_movable and later_s + for_s <= duration_s:
            start_s = later_s
        notice_s = min(_REAL_NOTICE_S, start_s) if is_real else 0.0
        return replace(
            self,
            start_s=start_s,
            end_s=start_s + for_s,
            notice_s=notice_s if self.notice_s is None else self.notice_s,
            ceiling_percent=self.ceiling_percent
            or (_REAL_CEILING_PERCENT if is_real else math.inf),
        )

    @property
    def column(self) -> str:
        """The power that is capped."""
        return "mean_power_kW" if self.cap_kW else "mean_rack_kW"

    def cap(self, usual_kW: float) -> float:
        return self.cap_kW or usual_kW * (1 - (self.cut_percent or 0) / 100)


def _with_room(settling_s: float, notice_s: float) -> float:
    """A multiple of the settling time, so that an odd notice still suits the usual periods."""
    return settling_s * (1 + math.ceil(notice_s / settling_s))


@dataclass(frozen=True)
class Clock:
    """The periods at whose starts the cap is shared, counted from 0."""

    period_s: float
    periods: int
    event: slice
    notice: int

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
        ahead = math.ceil(ticks(event.notice_s or 0.0) / ticks(period_s))
        return cls(period_s, periods, slice(start, end), start - ahead)

    def time_s(self, period: int) -> float:
        return period * ticks(self.period_s) / TICKS_PER_S

    def is_capped(self, period: int) -> bool:
        return bool(self.event.start <= period < self.event.stop)
