"""A store as a set of suction groups: some cases, one manifold and one rack each."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from cosim.scenario.events import Numbers
from optimizers.boundary.arrays import Each, Indices
from optimizers.boundary.design import Design
from optimizers.boundary.schedule import Schedule
from optimizers.boundary.settings import Bands, Limits, Positive, Pressures, Section


@dataclass(frozen=True)
class Group:
    """What one controller controls."""

    name: str
    cases: tuple[int, ...]
    """Store-wide numbers from 1, rising, as in the group's own arrays. So are `compressors`."""
    compressors: tuple[int, ...]
    limits: Limits
    """By the group's own cases, with `suction_max_bar` in real bar."""
    design: Design

    @cached_property
    def case_places(self) -> Indices:
        """Where its cases stand in a store-wide array."""
        return np.array(self.cases, dtype=np.intp) - 1

    @cached_property
    def rack_places(self) -> Indices:
        return np.array(self.compressors, dtype=np.intp) - 1

    def cop(self, bar: float) -> float:
        """Heat taken for each unit of its compressors' energy, by the data sheet."""
        design = self.design
        heat_W = design.compressor_kg_s(bar) * design.refrigerant.latent_J_kg(bar)
        return heat_W / (1000 * design.compressor_kW(bar))


class FmuGroup(Section):
    """One `[[fmu.groups]]` table, which gives a part of the user's own plant to a group."""

    name: Annotated[str, Field(min_length=1, max_length=60)]
    cases: Numbers
    compressors: Numbers
    suction_max_bar: Pressures | None = None
    manifold_m3: Positive | None = None

    def cut_from(self, limits: Limits, design: Design) -> Group:
        """Its part of the whole store's limits and data sheet."""

        def own(values: dict[str, Any]) -> dict[str, Any]:
            return {
                key: Each(value[n - 1] for n in (rack if key == "compressor_m3_s" else cases))
                for key, value in values.items()
                if isinstance(value, tuple) and key != "neighbours"
            }

        cases, rack = tuple(sorted(self.cases)), tuple(sorted(self.compressors))
        number = {case: at for at, case in enumerate(cases, 1)}
        pairs = [(number[a], number[b]) for a, b in design.neighbours if {a, b} <= number.keys()]
        sheet = replace(
            design,
            cases=len(cases),
            compressors=len(rack),
            manifold_m3=self.manifold_m3 or design.manifold_m3 * len(cases) / design.cases,
            neighbours=tuple(pairs),
            **own(vars(design)),
        )
        ceiling = {"suction_max_bar": self.suction_max_bar or limits.suction_max_bar}
        held_to = limits.model_copy(update=own(dict(limits)) | ceiling)
        return Group(self.name, cases, rack, held_to, sheet)


def partition_problems(groups: Sequence[FmuGroup], cases: int, compressors: int) -> Iterator[str]:
    """Each case and each compressor must be in exactly one group."""
    for name, times in Counter(group.name for group in groups).items():
        if times > 1:
            yield f"fmu.groups has {times} groups called {name!r}; give each a name of its own"
    for key, count in (("cases", cases), ("compressors", compressors)):
        listed = Counter(number for group in groups for number in getattr(group, key))
        if (last := max(listed)) > count:
            yield f"fmu.groups names {key[:-1]} {last}; use 1 to {count}, or set store.{key}"
        elif odd := next((n for n in range(1, count + 1) if listed[n] != 1), None):
            yield f"fmu.groups lists {key[:-1]} {odd} {listed[odd]} times; put it in one group"


def whole_limits(groups: Sequence[Group], power_cap_kW: Schedule) -> Limits:
    """By store-wide case number, with the pressure limit of the group that runs highest."""
    whole: dict[str, Any] = {"power_cap_kW": power_cap_kW}
    if len(groups) > 1:
        bands = np.empty((len(Bands._fields), sum(len(group.cases) for group in groups)))
        for group in groups:
            bands[:, group.case_places] = group.limits.by_case(len(group.cases))
        whole |= dict(zip(Bands._fields, map(Each, bands.tolist()), strict=True))
    highest = max(groups, key=lambda group: max(group.limits.suction_max_bar.values))
    return highest.limits.model_copy(update=whole)
