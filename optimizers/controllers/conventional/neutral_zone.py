"""The rack: nothing switches while the pressure is inside a zone just under its limit."""

import math

import numpy as np

from optimizers.boundary.arrays import Flags
from optimizers.boundary.interface import Measurement, Setup
from optimizers.boundary.settings import ConventionalSettings
from optimizers.controllers.conventional.rationing import Allowance
from optimizers.controllers.rack import Rack
from optimizers.sharing.draw import Draw, choices
from optimizers.watching.watch import Findings

# Shares of the pressure limit: the widest zone, its lowest top, the cut-out, the least margin.
_WIDEST, _LOWEST, _CUT_OUT, _MARGIN = 0.25, 0.4, 0.2, 0.002
# The top floats by at most this share in one pulse, which is about half a kelvin.
_FLOAT = 0.02
# In pulses: the pressure's filter, how early a start comes, and the time in which the pressure is
# brought back to the zone from above and from below.
_FILTER, _LEAD, _FROM_ABOVE, _FROM_BELOW = 0.4, 0.05, 0.3, 1.0
# The ripple of the vapour, in charges of an evaporator: that of one pulse, and more for each case.
_FIRST_RIPPLE, _RIPPLE = 0.15, 0.05
# A lower limit or cap is met by starting this long before it.
_AHEAD_S = 180.0
# Under a cap: the pulses in which the valves bring the pressure back, and how far down the zone.
_BY_VALVES, _DEPTH = 0.5, 0.25
# A switch must gain this share of the smallest compressor.
_WORTH_A_SWITCH = 0.15


class NeutralZone:
    def __init__(self, setup: Setup, settings: ConventionalSettings) -> None:
        self._setup, self._design, self._settings = setup, setup.design, settings
        self._rack = Rack(
            setup.design.sizes, settings.compressor_min_on_s, settings.compressor_min_off_s
        )
        self._weight = weight = -math.expm1(-settings.sample_s / (_FILTER * settings.pulse_s))
        self._bar, self._need, self._floated = math.nan, 0.0, 1.0
        charge_kg = float(np.max(setup.design.refrigerant_kg))
        self._ripple_kg = charge_kg * (_FIRST_RIPPLE + _RIPPLE * setup.design.cases)
        self._noise_bar = 3 * setup.suction_noise_bar * math.sqrt(weight)
        self.has_room = True
        """Whether the manifold can take the vapour of an open valve."""
        self._draw = Draw(setup.design)
        self.allowance: Allowance | None = None
        """What the valves may feed under a cap."""

    def switch(self, found: Findings, shortage: float) -> Flags:
        """A `shortage` above 0 floats the zone down, and one below lets it back up."""
        design, settings, rack = self._design, self._settings, self._rack
        measured, time_s = found.measured, found.measured.time_s
        limits = self._setup.limits.suction_max_bar
        limit = min(limits.at(time_s), limits.at(time_s + _AHEAD_S))
        limit -= self._setup.suction_tolerance_bar
        kg_bar = design.manifold_kg_bar(limit)
        bar_s = design.compressor_kg_s(limit) / kg_bar
        bar = self._filter(measured, design.compressor_kg_s(measured.suction_bar) / kg_bar)
        rack.prepare(time_s, self._need, found.failed, found.running)

        ceiling = limit * (1 - _MARGIN) - self._noise_bar
        self.has_room = bar + (self._need - rack.capacity) * bar_s * settings.sample_s < ceiling
        top = ceiling - min(self._ripple_kg / kg_bar, _WIDEST * limit)
        if settings.suction_bar:
            top = min(top, settings.suction_bar.at(time_s))
        # A rack that cannot reach the zone gains nothing from a lower one.
        if settings.floating_suction and (shortage < 0 or bar < top * self._floated):
            step = _FLOAT * shortage * settings.sample_s / settings.pulse_s
            self._floated = min(max(self._floated - step, _LOWEST), 1.0)
        top *= self._floated
        # The cycle is fastest where the load is half a compressor from either count.
        half_cycle_s = 3600 / settings.switches_per_hour
        zone = max(design.sizes.min() * bar_s / 2 * half_cycle_s, 4 * self._noise_bar)
        zone = min(zone, _WIDEST * limit)
        if design.suction_bar and not settings.floating_suction:
            # Where the limit cuts off the zone's upper half, the lower one shrinks with it.
            top = min(top, design.suction_bar + zone / 2)
            zone = min(zone, max(2 * (top - design.suction_bar), zone / 4))
        bottom = top - zone

        count, pulse_bar = rack.count, bar_s * settings.pulse_s
        heading = bar + max(self._need - rack.capacity, 0.0) * _LEAD * pulse_bar
        if heading > top:
            wanted = self._need + max(bar - top, 0.0) / (_FROM_ABOVE * pulse_bar)
            if wanted > rack.capacity:
                count = max(count + 1, round(rack.count_for(wanted)))
        elif bar < bottom:
            wanted = self._need + (bar - bottom) / (_FROM_BELOW * pulse_bar)
            if wanted < rack.capacity:
                count = min(count - 1, round(rack.count_for(wanted)))
        if count != rack.count:
            is_free = (rack.locked_s(time_s) == 0) & ~rack.failed
            fewest = np.count_nonzero(rack.on & ~is_free)
            count = min(max(count, int(fewest)), int(np.count_nonzero(rack.on | is_free)))
        if bar < _CUT_OUT * limit:
            count = 0
        if measured.power_cap_kW == math.inf:
            self.allowance = None
            return rack.switch_to(count, time_s)

        self._draw.read(measured)
        affordable = measured.power_cap_kW / self._draw.most_kW(bar, limit)
        most = self._switch_within(affordable, count, time_s)
        self.has_room = bar + (self._need - rack.capacity) * bar_s * settings.sample_s < ceiling
        room = (top - _DEPTH * zone - bar) / (_BY_VALVES * pulse_bar)
        self.allowance = Allowance(self._need, most + room)
        return rack.on

    def _switch_within(self, affordable: float, count: int, time_s: float) -> float:
        """Come as near to `count` as a cap lets the rack, and return the most that it could run."""
        rack, sizes = self._rack, self._setup.design.sizes
        if not np.ptp(sizes):
            most: int = math.floor(rack.count_for(affordable))
            rack.switch_to(min(count, most), time_s)
            return most
        is_free = (rack.locked_s(time_s) == 0) & ~rack.failed
        if sizes @ (rack.on & ~is_free) > affordable:  # The cap comes before a shortest run.
            is_free |= rack.on
        rows = choices(sizes, rack.on, is_free)
        rows = rows[rows @ sizes <= affordable]
        if (wanted := rack.ladder[count]) <= affordable or not len(rows):
            rack.switch_to(count if len(rows) else 0, time_s)
        else:
            wear = _WORTH_A_SWITCH * sizes.min() * (rows != rack.on).sum(axis=1)
            rack.switch(rows[(wanted - rows @ sizes + wear).argmin()], time_s)
        return float((rows @ sizes).max(initial=rack.capacity))

    def _filter(self, measured: Measurement, bar_s: float) -> float:
        """The pressure with no noise and no lag, and from its slope the capacity that is needed."""
        sample_s, weight = self._settings.sample_s, self._weight
        if math.isnan(self._bar):
            self._bar = measured.suction_bar
        self._bar += (self._need - self._rack.capacity) * bar_s * sample_s
        surprise = measured.suction_bar - self._bar
        self._bar += weight * (2 - weight) * surprise
        self._need += weight**2 * surprise / (bar_s * sample_s)
        # A reading that is further off than noise can explain is believed.
        slack = 3 * self._setup.suction_noise_bar
        return min(max(self._bar, measured.suction_bar - slack), measured.suction_bar + slack)
