"""Joins the thermostats and the neutral zone into one controller."""

from optimizers.boundary.interface import Action, Measurement, Setup
from optimizers.boundary.settings import ConventionalSettings
from optimizers.controllers.conventional.neutral_zone import NeutralZone
from optimizers.controllers.conventional.thermostats import Thermostats
from optimizers.watching.watch import Watch


class Conventional:
    def __init__(self, setup: Setup, settings: ConventionalSettings) -> None:
        self.sample_s = settings.sample_s
        self._watch = Watch(setup, self.sample_s, floats_suction=settings.floating_suction)
        self._thermostats, self._zone = Thermostats(setup, settings), NeutralZone(setup, settings)

    def step(self, measured: Measurement) -> Action:
        found = self._watch.check(measured)
        compressors = self._zone.switch(found, self._thermostats.shortage)
        valves = self._thermostats.switch(found, self._zone.has_room, self._zone.allowance)
        return self._watch.guard(Action(valves, compressors))
