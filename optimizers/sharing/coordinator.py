"""Shares one power cap between suction groups whose compressors are either on or off."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from optimizers.boundary.arrays import Floats

Sharing = Literal["benefit", "turns", "equal"]

# So that compressors do not change hands at every period, one that is on counts for this much
# more benefit, or for this many more seconds of a turn.
_KEEP, _KEEP_S = 1.2, 60.0
# A store gets a further compressor ahead of another's first once it is owed this much more running.
_TURN_S = 120.0
# How much of the last period's error goes into the allowance for power that is given but not used.
_GAIN = 0.5


class Bid(NamedTuple):
    """What a suction group tells the coordinator. Its rack grows in steps."""

    running: int
    """The steps that are on now."""
    is_short: bool
    """Whether it might take one more."""
    drawn_kW: float
    """What a compressor of its mean size draws now."""
    rated_kW: float
    """What one draws at worst under the pressure limit, by which the group judges its cap."""
    steps: tuple[float, ...]
    """In compressors of that size."""
    benefits_K2s: tuple[float, ...]
    """Of each step."""
    needed: int = 0
    """The steps that it cannot lose at once without passing its pressure limit."""


class Coordinator:
    """Gives each group a cap of its own, period by period.

    `equal` splits the cap in proportion to the `claims`, and each group rounds its part down to
    whole compressors. The other two hand out steps until the cap is used: `benefit` to the groups
    that gain most for each kW, and `turns` to those furthest behind their equal share.
    """

    def __init__(
        self, sharing: Sharing, claims: Floats, period_s: float, overbooking: float = math.inf
    ) -> None:
        """Power that goes unused is handed out again, up to `overbooking` times the cap."""
        self._overbooking = overbooking
        self._sharing, self._claims, self._period_s = sharing, claims, period_s
        self._equal_kW: Floats = np.zeros(len(claims))
        self._owed_kJ: Floats = np.zeros(len(claims))
        self._expected_kW = self._unused_kW = 0.0
        self.is_pressed = False
        """Whether the last shares refused any group a step that it might have taken."""

    def share(self, bids: Sequence[Bid], cap_kW: float) -> Floats:
        """Each group's cap for the coming period. Call `settle` when that period is over."""
        running, is_short, drawn_kW, rated_kW = np.array([bid[:4] for bid in bids], float).T
        self._equal_kW = cap_kW * self._claims / self._claims.sum()

        # One entry for each step of the fleet: its group, its place in that rack, and its size.
        group = np.repeat(np.arange(len(bids)), [len(bid.steps) for bid in bids])
        place = np.concatenate([np.arange(len(bid.steps)) for bid in bids])
        size = np.concatenate([bid.steps for bid in bids])
        below = np.concatenate([np.cumsum([0, *bid.steps[:-1]]) for bid in bids])
        is_on, is_wanted = place < running[group], place < (running + is_short)[group]
        if self._sharing == "equal":
            is_over = (below + size) * rated_kW[group] > self._equal_kW[group]
            self.is_pressed = bool((is_wanted & is_over).any())
            return np.array(self._equal_kW)

        if self._sharing == "benefit":
            worth = np.concatenate([bid.benefits_K2s for bid in bids]) / (size * rated_kW[group])
            priority = worth * np.where(is_on, _KEEP, 1.0)
        else:
            owed_s = (self._owed_kJ + self._equal_kW * _TURN_S) / rated_kW
            priority = owed_s[group] - below * _TURN_S + is_on * _KEEP_S
        # What nobody asks for comes last, and is spread evenly, in case it is needed after all.
        beyond = np.where(is_wanted, 0, 1 + place - running[group])
        can_go = place >= np.array([bid.needed for bid in bids])[group]
        order = np.lexsort((place, ~is_on, -priority, beyond, can_go))
        step_kW = size * drawn_kW[group]
        again_kW = min(self._unused_kW, self._overbooking * cap_kW if cap_kW else 0.0)
        given = order[step_kW[order].cumsum() <= cap_kW + again_kW]
        self._expected_kW = float(step_kW[given] @ is_wanted[given])
        self.is_pressed = len(given) < int(is_wanted.sum())
        # Half of the next step keeps a group from losing one to a slight rise of its pressure.
        counts = np.bincount(group[given], minlength=len(bids))
        sizes = [
            sum(b.steps[:n]) + b.steps[: n + 1][-1] / 2 for b, n in zip(bids, counts, strict=True)
        ]
        caps_kW: Floats = rated_kW * sizes
        return caps_kW

    def settle(self, used_kW: Floats) -> None:
        """Take in each rack's mean power over the period."""
        self._owed_kJ += (self._equal_kW - used_kW) * self._period_s
        self._unused_kW += _GAIN * (self._expected_kW - float(used_kW.sum()) - self._unused_kW)
