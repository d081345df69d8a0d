"""A real store's timetables, as the loads and defrosts that its data sheet leads one to expect."""

from collections import defaultdict
from functools import cache, lru_cache

import numpy as np

from cosim.loop.surroundings import on_the_run
from cosim.scenario.groups import Group
from cosim.scenario.supermarket import sizing
from cosim.scenario.supermarket.outfit import Case, Supermarket
from cosim.scenario.supermarket.timetable import DAY_S, NEVER, Timetable
from cosim.weather import Calendar
from optimizers.boundary.arrays import Floats
from optimizers.boundary.interface import ROUTINE_SLOT_S, Routine

_SLOTS = round(DAY_S / ROUTINE_SLOT_S)
# A heater that a temperature stops runs for about this share of its time.
_HEATED = 0.5
# A heated coil gets at least this warm, and passes heat on by this share of its conductance.
_HOT_DEGC, _STILL_AIR = 10.0, 0.05


class Almanac:
    """Of one group. It knows nothing of events, and its conductances are `error` too large."""

    def __init__(
        self, market: Supermarket, group: Group, calendar: Calendar, duration_s: float, error: float
    ) -> None:
        self._market, self._group, self._error = market, group, error
        self._calendar, self._until_s = calendar, duration_s + 3 * DAY_S
        self._day, self._area = lru_cache(4)(self._of_a_day), cache(self._area_under)

    def __call__(self, times_s: Floats) -> Routine:
        days, slots = np.divmod((times_s // ROUTINE_SLOT_S).astype(np.intp), _SLOTS)
        found = np.empty((len(Routine._fields), len(days), len(self._group.cases)))
        for day in np.unique(days).tolist():
            found[:, days == day] = self._day(day)[:, slots[days == day]]
        return Routine(*found)

    def _area_under(self, timed: Timetable | str, delay_s: float) -> tuple[Floats, Floats]:
        table = self._market.timetable(timed)
        times_s, values = on_the_run(table, delay_s, self._calendar, self._until_s)
        times_s = np.append(times_s, self._until_s)
        return times_s, np.append(0.0, np.cumsum(values * np.diff(times_s)))

    def _means(self, day: int, timed: Timetable | str, delay_s: float = 0.0) -> Floats:
        edges_s = DAY_S * day + ROUTINE_SLOT_S * np.arange(_SLOTS + 1)
        return np.diff(np.interp(edges_s, *self._area(timed, delay_s))).round(6) / ROUTINE_SLOT_S

    def _of_a_day(self, day: int) -> Floats:
        cases = [self._market.each_case[place] for place in self._group.case_places]
        limits_degC = self._group.limits.by_case(len(cases)).air_max_degC
        alike, columns = dict[int, Floats](), []
        for case, limit_degC in zip(cases, limits_degC, strict=True):
            if id(case.lineup) not in alike:
                alike[id(case.lineup)] = self._loads(day, case)
            shop_W_K, shop_degC, load_W, power_W, latent_W = alike[id(case.lineup)]
            load_W = load_W + shop_W_K * (case.sheet.operating_degC - limit_degC)
            load_W += self._error * shop_W_K * (shop_degC - limit_degC)
            defrost = case.sheet.defrost
            heating, dripping = (
                self._means(day, table, case.defrost_delay_s % DAY_S)
                for table in (defrost.timetables if defrost else (NEVER, NEVER))
            )
            size, thawing_W = sizing.sizes(case), np.maximum(load_W - latent_W, 0.0)
            if defrost and defrost.kind != "off-cycle":
                hot_K = (defrost.end_degC or _HOT_DEGC) - limit_degC
                thawing_W += _STILL_AIR * size.air_wall_W_K * hot_K
                share = (defrost.kind == "electric") * (_HEATED if defrost.end_degC else 1)
                power_W = power_W + heating * size.heater_W * share
            thawing_W *= np.maximum(heating, dripping)
            found = load_W, shop_W_K * (1 + self._error), thawing_W, power_W
            columns.append(self._means(day, case.sheet.in_use) * np.array(found))
        return np.stack(columns, axis=-1)

    def _loads(self, day: int, case: Case) -> Floats:
        """The fields of `sizing.Load`, by slot. Most slots repeat another's values."""
        used = defaultdict[Timetable | str, float](float)
        sizing.load(case, self._market, used.__getitem__, used.__getitem__)
        values = np.array([self._means(day, timed) for timed in used]).T
        distinct, places = np.unique(values, axis=0, return_inverse=True)
        readers = (dict(zip(used, row, strict=True)).__getitem__ for row in distinct.tolist())
        loads = np.array([sizing.load(case, self._market, read, read) for read in readers])
        return np.asarray(loads[places.ravel()].T)
