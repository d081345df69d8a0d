"""Lets a controller whose pressures are those of the paper's store run a group at any pressure.

A kelvin of evaporation is 3 to 5 % of the pressure for every refrigerant here. So in proportion
to the design pressure, one set of set points, bands and margins fits them all.
"""

from dataclasses import replace

from optimizers.boundary.interface import Action, Controller, Measurement, Setup
from optimizers.boundary.schedule import Schedule

DESIGN_BAR = 1.5
"""What a group's design pressure becomes."""
# The condenser's lift is the best for this share of its rated heat, of which the racks draw this
# much more for each kelvin of condensing.
_USUAL_LOAD, _DEARER_K = 0.7, 0.008


def rescaled(setup: Setup) -> tuple[Setup, float]:
    """The same group with its pressures in another unit, and that unit in bar."""
    design, limit = setup.design, setup.limits.suction_max_bar
    if design.suction_bar is None:
        return setup, 1.0
    unit = design.suction_bar / DESIGN_BAR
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


class OnRealGroup:
    """Rescales the pressure, and floats the head as `conventional` does.

    All our controllers get that rule, so that none of them wins or loses by it.
    """

    def __init__(self, inner: Controller, sample_s: float, setup: Setup, unit_bar: float) -> None:
        self._inner, self.sample_s, self._unit_bar = inner, sample_s, unit_bar
        floats = setup.control.conventional.floating_head
        self._condenser = condenser = setup.design.condenser if floats else None
        if condenser:
            usual_kW = _USUAL_LOAD * condenser.rated_kW
            self._lift_K = condenser.best_lift_K(usual_kW, _DEARER_K * usual_kW)

    def step(self, measured: Measurement) -> Action:
        seen = replace(measured, suction_bar=measured.suction_bar / self._unit_bar)
        action, outdoor_degC = self._inner.step(seen), measured.outdoor_degC
        if not self._condenser or outdoor_degC is None or action.condensing_degC is not None:
            return action
        head_degC = max(round(outdoor_degC + self._lift_K, 1), self._condenser.least_degC)
        return Action(
            action.valves, action.compressors, action.diagnostics, action.alarms, head_degC
        )
