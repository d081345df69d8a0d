"""A store as a set of suction groups: some cases, one manifold and one rack each."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from optimizers.boundary.arrays import Each, Indices
from optimizers.boundary.design import Design
from optimizers.boundary.schedule import Schedule
from optimizers.boundary.settings import Bands, Limits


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
