"""The `[[fmu.groups]]` tables, which divide the user's own plant into suction groups."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from cosim.scenario.events import Numbers
from cosim.scenario.groups import Group
from cosim.scenario.supermarket.fluids import KELVIN, fluid
from cosim.scenario.supermarket.machinery import RefrigerantName
from optimizers.boundary.arrays import Each
from optimizers.boundary.design import Design
from optimizers.boundary.refrigerant import R134A, Refrigerant
from optimizers.boundary.schedule import Schedule
from optimizers.boundary.settings import Limits, Positive, Section, between

# A group with a named refrigerant is taken to run this plain cycle, at this share of its limit.
_CONDENSING_DEGC, _SUPERHEAT_K, _ISENTROPIC, _DESIGN_SHARE = 25.0, 8.0, 0.65, 0.9


class FmuGroup(Section):
    name: Annotated[str, Field(min_length=1, max_length=60)]
    cases: Numbers
    compressors: Numbers
    refrigerant: RefrigerantName | None = None
    suction_max_bar: Annotated[Schedule, between(0.2, 100)] | None = None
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
        if self.refrigerant and self.suction_max_bar:
            bar = _DESIGN_SHARE * min(self.suction_max_bar.values)
            sheet = replace(sheet, refrigerant=_plain_cycle(self.refrigerant, bar), suction_bar=bar)
        ceiling = {"suction_max_bar": self.suction_max_bar or limits.suction_max_bar}
        held_to = limits.model_copy(update=own(dict(limits)) | ceiling)
        return Group(self.name, cases, rack, held_to, sheet)

    @model_validator(mode="after")
    def _within_its_fits(self) -> Self:
        bars = self.suction_max_bar.values if self.suction_max_bar else ()
        if self.refrigerant:
            gas = fluid(self.refrigerant)
            low, high = gas.p_min / _DESIGN_SHARE / 1e5, gas.p_suction_max / 1e5
            if not bars or not low <= min(bars) <= max(bars) <= high:
                raise ValueError(
                    f"with {self.refrigerant}, give a suction_max_bar from {low:.3g} to {high:.3g}"
                )
        elif max(bars, default=0) > R134A.range_bar[1]:
            raise ValueError(f"above {R134A.range_bar[1]} bar, name the group's refrigerant")
        return self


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


@cache
def _plain_cycle(name: str, design_bar: float) -> Refrigerant:
    gas = fluid(name)
    Pa = np.linspace(max(0.6e5 * design_bar, gas.p_min), min(2e5 * design_bar, gas.p_suction_max))
    drawn = [(p, gas.vapour_enthalpy(p, _SUPERHEAT_K)) for p in Pa]
    liquid = gas.liquid_enthalpy(gas.bubble_temperature(KELVIN + _CONDENSING_DEGC))
    high = gas.dew_pressure(KELVIN + _CONDENSING_DEGC)

    def fitted(values: list[float]) -> tuple[float, ...]:
        return tuple(np.polyfit(Pa / 1e5, values, 3).tolist())

    density = fitted([gas.density(*state) for state in drawn])
    return Refrigerant(
        evaporation=fitted([gas.dew_temperature(p) - KELVIN for p in Pa]),
        latent=fitted([h - liquid for _, h in drawn]),
        density=density,
        density_slope=tuple(np.polyder(density).tolist()),
        work=fitted([gas.density(*s) * gas.isentropic_work(*s, high) / _ISENTROPIC for s in drawn]),
        range_bar=(float(Pa[0] / 1e5), float(Pa[-1] / 1e5)),
    )
