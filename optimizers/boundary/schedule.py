"""A value that changes in steps over time: a limit, a load, a set point or a price."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, pairwise
from typing import Any, Self

import numpy as np
from pydantic_core import core_schema

from optimizers.boundary.arrays import Floats

_FORMS = (
    "give a number, [time_s, value] pairs such as [[0, 1.7], [7200, 1.9]], "
    "or {repeat_s = 86400, steps = [[0, 1.7], [72000, 1.9]]}"
)


@dataclass(frozen=True)
class Schedule:
    """`values[k]` holds from `times_s[k]` on. With `repeat_s`, the whole pattern recurs."""

    times_s: tuple[float, ...]
    values: tuple[float, ...]
    repeat_s: float | None = None

    def __post_init__(self) -> None:
        if not self.times_s or len(self.times_s) != len(self.values) or self.times_s[0] != 0:
            raise ValueError("the first step must be at time 0")
        if not all(a < b < math.inf for a, b in pairwise(self.times_s)):
            raise ValueError("the times of the steps must increase")
        if any(math.isnan(value) for value in self.values):
            raise ValueError("every value must be a number")
        if self.repeat_s is not None and not max(self.times_s[-1], 1) < self.repeat_s < math.inf:
            raise ValueError("repeat_s must be above 1 s and later than the last step")

    @classmethod
    def of(cls, written: object) -> Self:
        """Read any of the three forms in which a scenario writes a schedule."""
        if isinstance(written, cls):
            return written
        repeat = None
        if isinstance(written, dict) and written.keys() == {"repeat_s", "steps"}:
            repeat, written = _number(written["repeat_s"]), written["steps"]
        steps = written if isinstance(written, list | tuple) else [(0, written)]
        if not all(isinstance(step, list | tuple) and len(step) == 2 for step in steps):
            raise ValueError(_FORMS)
        return cls(
            tuple(_number(time) for time, _ in steps),
            tuple(_number(value) for _, value in steps),
            repeat,
        )

    def at(self, time_s: float) -> float:
        phase = time_s % self.repeat_s if self.repeat_s else time_s
        return self.values[bisect_right(self.times_s, phase) - 1]

    def over(self, times_s: Floats) -> Floats:
        phase = times_s % self.repeat_s if self.repeat_s else times_s
        return np.asarray(self.values)[np.searchsorted(self.times_s, phase, side="right") - 1]

    def changes(self, until_s: float) -> Iterator[float]:
        """The times of the steps before `until_s`, in order, starting with 0."""
        for offset in count(0.0, self.repeat_s) if self.repeat_s else [0.0]:
            for time in self.times_s:
                if offset + time >= until_s:
                    return
                yield offset + time

    def _written(self) -> object:
        if len(self.values) == 1:
            return self.values[0]
        steps = [list(step) for step in zip(self.times_s, self.values, strict=True)]
        return {"repeat_s": self.repeat_s, "steps": steps} if self.repeat_s else steps

    @classmethod
    def __get_pydantic_core_schema__(cls, *_: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(
            cls.of, serialization=core_schema.plain_serializer_function_ser_schema(cls._written)
        )


def _number(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise ValueError(_FORMS)
    return float(value)
