"""Joins the thermostats and the neutral zone into one controller."""

from optimizers.boundary.interface import Action, Measurement, Setup
from optimizers.boundary.settings import ConventionalSettings
from optimizers.controllers.conventional.neutral_zone import NeutralZone
from optimizers.controllers.conventional.thermostats import Thermostats
from optimizers.watching.watch import Watch

# The condenser's lift is set for this share of its rated heat, of which the racks draw this much
# more for each kelvin of condensing.
_USUAL_LOAD, _DEARER_K = 0.7, 0.008


class Conventional:
    def __init__(self, setup: Setup, settings: ConventionalSettings) -> None:
        self.sample_s = settings.sample_s
        self._watch = Watch(setup, self.sample_s, floats_suction=settings.floating_suction)
        self._thermostats, self._zone = Thermostats(setup, settings), NeutralZone(setup, settings)
        self._condenser = condenser = setup.design.condenser if settings.floating_head else None
        if condenser:
            usual_kW = _USUAL_LOAD * condenser.rated_kW
            self._lift_K = condenser.best_lift_K(usual_kW, _DEARER_K * usual_kW)

    def step(self, measured: Measurement) -> Action:
        found = self._watch.check(measured)
        compressors = self._zone.switch(found, self._thermostats.shortage)
        valves = self._thermostats.switch(found, self._zone.has_room)
        head_degC = None
        if self._condenser and measured.outdoor_degC is not None:
            head_degC = max(
                round(measured.outdoor_degC + self._lift_K, 1), self._condenser.least_degC
            )
        return self._watch.guard(Action(valves, compressors, condensing_degC=head_degC))
