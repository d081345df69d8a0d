"""`loads.air_W`: one schedule for all cases, or one for each."""

from collections.abc import Iterator
from dataclasses import dataclass
from heapq import merge
from itertools import groupby
from typing import Annotated, Any

import numpy as np
from pydantic import PlainSerializer, PlainValidator, TypeAdapter

from optimizers.boundary.schedule import Schedule

_MOST_W = 1e6


@dataclass(frozen=True)
class ByCase:
    """A schedule for each case, to be used as one whose values are arrays."""

    each: tuple[Schedule, ...]

    def __len__(self) -> int:
        return len(self.each)

    @property
    def values(self) -> tuple[float, ...]:
        return tuple(value for schedule in self.each for value in schedule.values)

    def at(self, time_s: float) -> Any:
        return np.array([schedule.at(time_s) for schedule in self.each])

    def changes(self, until_s: float) -> Iterator[float]:
        times_s = merge(*(schedule.changes(until_s) for schedule in set(self.each)))
        return (time_s for time_s, _ in groupby(times_s))


def scaled(load: Schedule | ByCase, factor: float) -> Schedule | ByCase:
    def one(old: Schedule) -> Schedule:
        return Schedule(old.times_s, tuple(factor * value for value in old.values), old.repeat_s)

    return ByCase(tuple(map(one, load.each))) if isinstance(load, ByCase) else one(load)


def _read(written: object) -> Schedule | ByCase:
    """A list of nothing but rows of numbers is the steps of one schedule. Any other is by case."""

    def is_step(item: object) -> bool:
        return isinstance(item, list | tuple) and not any(isinstance(x, list | tuple) for x in item)

    if isinstance(written, list | tuple) and not all(map(is_step, written)):
        written = ByCase(tuple(map(Schedule.of, written)))
    load = written if isinstance(written, ByCase) else Schedule.of(written)
    if max(map(abs, load.values)) > _MOST_W:
        raise ValueError(f"every value must lie between {-_MOST_W:g} and {_MOST_W:g}")
    return load


def _write(load: Schedule | ByCase) -> object:
    write = TypeAdapter(Schedule).dump_python
    return list(map(write, load.each)) if isinstance(load, ByCase) else write(load)


AirLoad = Annotated[Schedule | ByCase, PlainValidator(_read), PlainSerializer(_write)]
