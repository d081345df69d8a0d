"""Shares what a store's power cap leaves for its compressors among its suction groups."""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from cosim.scenario.groups import Group
from optimizers import Measurement
from optimizers.sharing.draw import Draw, steps, steps_in

# A controller's own estimate of the pressure must not cost it the compressor that it was given.
_SPARE = 1.02
# Above this share of its pressure limit, a group has use for one more step.
_SHORT = 0.97


class CapSharing:
    """The racks' steps go to the groups in proportion to their claims, by Sainte-Laguë's rule.

    A claim is the group's usual power by its data sheet. It grows by as much again for each kelvin
    by which its air is too warm on average, so that no small group goes without for long.
    Steps that a group runs, or is short of, come before those that it might only keep ready.
    """

    def __init__(self, groups: Sequence[Group]) -> None:
        self._groups = groups
        self._usual_kW = [_usual_kW(group) for group in groups]
        self._draws = [Draw(group.design) for group in groups]

    def caps_kW(self, left_kW: float, seen: Sequence[Measurement]) -> list[float]:
        """They add up to `left_kW`, or to 0 if it is less."""
        queue = []
        for at, (group, draw, own) in enumerate(zip(self._groups, self._draws, seen, strict=True)):
            above_K = np.fmax(own.air_degC - group.limits.air_max_degC, 0.0)
            if own.defrosting is not None:
                above_K *= ~own.defrosting
            claim_kW = self._usual_kW[at] * (1 + float(above_K.mean()))
            limit_bar = group.limits.suction_max_bar.at(own.time_s)
            draw.read(own)
            # A controller judges its cap by this same figure.
            each_kW = _SPARE * max(draw.most_kW(own.suction_bar, limit_bar), 0.0)
            assert own.compressors_on is not None
            rack = steps(tuple(group.design.sizes))
            wanted = steps_in(float(group.design.sizes @ own.compressors_on), rack)
            wanted += own.suction_bar > _SHORT * limit_bar
            queue += [
                (place >= wanted, (top - size / 2) * each_kW / claim_kW, at, size * each_kW)
                for place, (size, top) in enumerate(zip(rack, accumulate(rack), strict=True))
            ]
        caps_kW, left_kW, waiting = [0.0] * len(self._groups), max(left_kW, 0.0), []
        for _, _, at, each_kW in sorted(queue):
            if each_kW <= left_kW and at not in waiting:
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
