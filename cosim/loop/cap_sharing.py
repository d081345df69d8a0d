"""Shares what a store's power cap leaves for its compressors among its suction groups."""

from collections.abc import Sequence

import numpy as np

from cosim.scenario.groups import Group
from optimizers import Measurement

# A controller's own estimate of the pressure must not cost it the compressor that it was given.
_SPARE = 1.02
# Above this share of its pressure limit, a group has use for one more compressor.
_SHORT = 0.97


class CapSharing:
    """Whole compressors go to the groups in proportion to their claims, by Sainte-Laguë's rule.

    A claim is the group's usual power by its data sheet. It grows by as much again for each kelvin
    by which its air is too warm on average, so that no small group goes without for long.
    Compressors that a group runs, or is short of, come before those that it might only keep ready.
    """

    def __init__(self, groups: Sequence[Group]) -> None:
        self._groups = groups
        self._usual_kW = [_usual_kW(group) for group in groups]

    def caps_kW(self, left_kW: float, whole: Measurement, bars: Sequence[float]) -> list[float]:
        """They add up to `left_kW`, or to 0 if it is less. `whole` has store-wide arrays."""
        assert whole.compressors_on is not None
        air_degC, queue = whole.air_degC, []
        if whole.defrosting is not None:
            air_degC = np.where(whole.defrosting, np.nan, air_degC)
        for at, group in enumerate(self._groups):
            above_K = np.fmax(air_degC[group.case_places] - group.limits.air_max_degC, 0.0)
            claim_kW = self._usual_kW[at] * (1 + float(above_K.mean()))
            limit_bar = group.limits.suction_max_bar.at(whole.time_s)
            # A controller judges its cap by this same figure.
            each_kW = _SPARE * max(group.design.compressor_kW(max(bars[at], limit_bar)), 0.0)
            running = float(group.design.sizes @ whole.compressors_on[group.rack_places])
            wanted = running + (bars[at] > _SHORT * limit_bar)
            queue += [
                (place >= wanted, (place + 0.5) * each_kW / claim_kW, at, each_kW)
                for place in range(len(group.compressors))
            ]
        caps_kW, left_kW, waiting = [0.0] * len(self._groups), max(left_kW, 0.0), []
        for _, _, at, each_kW in sorted(queue):
            if each_kW <= left_kW:
                caps_kW[at] += each_kW
                left_kW -= each_kW
            else:
                waiting.append(at)
        # The rest may still run a small compressor of the group that is next in line.
        takers = waiting[:1] or range(len(caps_kW))
        for at in takers:
            caps_kW[at] += left_kW / len(takers)
        return caps_kW


def _usual_kW(group: Group) -> float:
    design, limits = group.design, group.limits
    bar = design.suction_bar or limits.suction_max_bar.at(0.0)
    each_W = design.ambient_W_K * (design.ambient_degC - limits.air_max_degC) + design.load_W
    return max(float(np.broadcast_to(each_W, design.cases).sum()), 1.0) / 1000 / group.cop(bar)
