"""Lets a controller whose pressures are those of the paper's store run a group at any pressure.

A kelvin of evaporation is 3 to 5 % of the pressure for every refrigerant here. So in proportion
to the design pressure, one set of set points, bands and margins fits them all.
"""

from dataclasses import replace

from optimizers.boundary.interface import Action, Controller, Measurement, Setup
from optimizers.boundary.schedule import Schedule

DESIGN_BAR = 1.5
"""What a group's design pressure becomes."""


def rescaled(setup: Setup) -> tuple[Setup, float]:
    """The same group with its pressures in another unit, and that unit in bar."""
    design, limit = setup.design, setup.limits.suction_max_bar
    unit = (design.suction_bar or DESIGN_BAR) / DESIGN_BAR
    limit = Schedule(limit.times_s, tuple(bar / unit for bar in limit.values), limit.repeat_s)
    return replace(
        setup,
        design=replace(
            design, refrigerant=design.refrigerant.in_unit(unit), suction_bar=DESIGN_BAR
        ),
        limits=setup.limits.model_copy(update={"suction_max_bar": limit}),
        suction_noise_bar=setup.suction_noise_bar / unit,
        suction_tolerance_bar=setup.suction_tolerance_bar / unit,
    ), unit


class Rescaled:
    def __init__(self, inner: Controller, sample_s: float, unit_bar: float) -> None:
        self._inner, self.sample_s, self._unit_bar = inner, sample_s, unit_bar

    def step(self, measured: Measurement) -> Action:
        return self._inner.step(
            replace(measured, suction_bar=measured.suction_bar / self._unit_bar)
        )
