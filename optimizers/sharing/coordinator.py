"""Shares one power cap between stores whose compressors are either on or off."""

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
    """What a store tells the coordinator."""

    cases: int
    running: int
    """The compressors that are on now."""
    is_short: bool
    """Whether it would start one more, if it could."""
    drawn_kW: float
    """What one compressor draws now."""
    rated_kW: float
    """What one draws at the pressure limit, by which the store judges its cap."""
    benefits_K2s: tuple[float, ...]
    """Of the first compressor, the second, and so on through the rack."""
    other_kW: float = 0.0
    """What its meter shows beside the compressors: fans, lights and heaters."""


def pooled(bids: Sequence[Bid], other_kW: float) -> Bid:
    """The suction groups of one store as a single rack of average compressors."""
    racks = [len(bid.benefits_K2s) for bid in bids]
    rated_kW = float(np.average([bid.rated_kW for bid in bids], weights=racks))
    drawn_kW = float(np.average([bid.drawn_kW for bid in bids], weights=racks))
    benefits = [each * rated_kW / bid.rated_kW for bid in bids for each in bid.benefits_K2s]
    return Bid(
        sum(bid.cases for bid in bids),
        round(sum(bid.running * bid.rated_kW for bid in bids) / rated_kW),
        any(bid.is_short for bid in bids),
        drawn_kW,
        rated_kW,
        tuple(sorted(benefits, reverse=True)),
        other_kW,
    )


class Coordinator:
    """Gives each store a cap of its own, period by period.

    `equal` splits the cap by the number of cases, and each store rounds its part down to whole
    compressors. The other two hand out whole compressors until the cap is used: `benefit` to the
    stores that gain most for each kW, and `turns` to those furthest behind their equal share.
    """

    def __init__(self, sharing: Sharing, cap_kW: float, period_s: float) -> None:
        self._sharing, self._cap_kW, self._period_s = sharing, cap_kW, period_s
        self._equal_kW: Floats = np.zeros(0)
        self._owed_kJ: Floats | float = 0.0
        self._expected_kW = self._unused_kW = 0.0

    def share(self, bids: Sequence[Bid]) -> Floats:
        """Each store's cap for the coming period. Call `settle` when that period is over."""
        cases, running, is_short, drawn_kW, rated_kW = np.array([b[:5] for b in bids], float).T
        other_kW: Floats = np.array([bid.other_kW for bid in bids])
        self._equal_kW = self._cap_kW * cases / cases.sum()
        if self._sharing == "equal":
            return np.array(self._equal_kW)

        # One entry for each compressor of the fleet: its store, and its place in that rack.
        racks = [len(bid.benefits_K2s) for bid in bids]
        store = np.repeat(np.arange(len(bids)), racks)
        place = np.concatenate([np.arange(size) for size in racks])
        is_on, is_wanted = place < running[store], place < (running + is_short)[store]
        if self._sharing == "benefit":
            worth = np.concatenate([bid.benefits_K2s for bid in bids]) / rated_kW[store]
            priority = worth * np.where(is_on, _KEEP, 1.0)
        else:
            owed_s = (self._owed_kJ + self._equal_kW * _TURN_S) / rated_kW
            priority = owed_s[store] - place * _TURN_S + is_on * _KEEP_S
        # What nobody asks for comes last, and is spread evenly, in case it is needed after all.
        beyond = np.where(is_wanted, 0, 1 + place - running[store])
        order = np.lexsort((place, ~is_on, -priority, beyond))
        left_kW = self._cap_kW + self._unused_kW - other_kW.sum()
        given = order[drawn_kW[store[order]].cumsum() <= left_kW]
        self._expected_kW = float(drawn_kW[store[given]] @ is_wanted[given] + other_kW.sum())
        # The spare half keeps a store from losing a compressor to a slight rise of its pressure.
        caps_kW: Floats = (np.bincount(store[given], minlength=len(bids)) + 0.5) * rated_kW
        return caps_kW + other_kW

    def settle(self, used_kW: Floats) -> None:
        """Take in each store's mean power over the period."""
        self._owed_kJ += (self._equal_kW - used_kW) * self._period_s
        self._unused_kW += _GAIN * (self._expected_kW - float(used_kW.sum()) - self._unused_kW)
