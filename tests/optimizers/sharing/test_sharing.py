from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from optimizers import Limits, Measurement
from optimizers.boundary.design import Design
from optimizers.estimation.observer import as_measured
from optimizers.sharing.benefit import Bidder
from optimizers.sharing.coordinator import Bid, Coordinator
from optimizers.sharing.draw import Draw, choices, steps

KW = 7.0
BIDDER = Bidder(Design(10, 10, 10.0), Limits())


def bid(benefits, running=0, is_short=True):
    return Bid(running, is_short, KW, KW, (1.0,) * len(benefits), tuple(benefits))


def shares(rule, bids, cap_kW):
    return Coordinator(rule, np.ones(len(bids)), 20).share(bids, cap_kW)


def compressors(caps_kW):
    return (caps_kW // KW).astype(int)


_RACKS = st.lists(st.floats(0, 100), min_size=1, max_size=3).map(lambda b: sorted(b, reverse=True))
_BIDS = _RACKS.flatmap(lambda b: st.builds(bid, st.just(b), st.integers(0, len(b)), st.booleans()))


@given(st.lists(_BIDS, min_size=1, max_size=6), st.integers(0, 150))
@pytest.mark.parametrize("rule", ["benefit", "turns"])
def test_the_cap_is_used_to_the_last_whole_compressor(rule, bids, cap_kW):
    counts, racks = (
        compressors(shares(rule, bids, cap_kW)),
        [len(b.benefits_K2s) for b in bids],
    )
    assert counts.sum() == min(cap_kW // KW, sum(racks))
    assert (counts <= racks).all()


@given(st.lists(_RACKS, min_size=1, max_size=4), st.integers(0, 12))
def test_no_other_split_has_more_benefit(racks, allowed):
    def total(counts):
        return sum(sum(rack[:count]) for rack, count in zip(racks, counts, strict=True))

    bids = [bid(rack, running=len(rack)) for rack in racks]
    chosen = compressors(shares("benefit", bids, allowed * KW))
    splits = product(*(range(len(rack) + 1) for rack in racks))
    assert total(chosen) == pytest.approx(max(total(s) for s in splits if sum(s) <= allowed))


def test_a_compressor_changes_hands_only_for_a_clear_gain():
    def winner(rival):
        bids = [bid([10], running=1), bid([rival])]
        return compressors(shares("benefit", bids, KW)).tolist()

    assert winner(10.5) == [1, 0]
    assert winner(20) == [0, 1]


@pytest.mark.parametrize("rule", ["benefit", "turns"])
def test_a_rack_keeps_the_steps_that_its_pressure_needs(rule):
    bids = [bid([9] * 3, running=3), bid([0] * 3, running=3)._replace(needed=2)]
    assert compressors(shares(rule, bids, 3 * KW)).tolist() == [1, 2]


def test_turns_give_each_case_the_same_power_in_the_long_run():
    cases, running, used_kW = np.array([10, 10, 20]), [0, 0, 0], []
    coordinator = Coordinator("turns", cases, 20)
    for _ in range(400):
        bids = [bid([0] * 5, on) for on in running]
        running = compressors(coordinator.share(bids, 5.01 * KW))
        used_kW.append(KW * running)
        coordinator.settle(used_kW[-1])
    equal_kW = Coordinator("equal", cases, 20).share(bids, 5 * KW)
    assert equal_kW == pytest.approx(5 * KW * cases / 40)
    assert np.mean(used_kW, axis=0) == pytest.approx(equal_kW, rel=0.02)


def test_power_that_is_given_and_not_used_goes_to_others():
    coordinator, bids = Coordinator("benefit", np.ones(100), 20), [bid([1], running=1)] * 100
    for _ in range(20):
        used_kW = 0.9 * KW * compressors(coordinator.share(bids, 50 * KW))
        coordinator.settle(used_kW)
    assert 49 * KW <= used_kW.sum() <= 50 * KW

    wary = Coordinator("benefit", np.ones(100), 20, overbooking=0.05)
    for _ in range(20):
        given = compressors(wary.share(bids, 50 * KW))
        wary.settle(0.5 * KW * given)
    assert given.sum() == 52


@given(st.floats(0, 15), st.floats(0.1, 5))
def test_each_further_compressor_is_worth_less_and_more_to_a_warmer_store(air_degC, warmer_K):
    def benefits(degC):
        estimate = as_measured(Measurement(0.0, np.full(10, degC), None, 1.6))
        return np.array(BIDDER.bid(estimate, 0.0, 1).benefits_K2s)

    cool, warm = benefits(air_degC), benefits(air_degC + warmer_K)
    assert (cool >= 0).all()
    assert (np.diff(cool) <= 1e-9).all()
    assert (warm >= cool - 1e-9).all()
    assert warm[0] > 0 or air_degC + warmer_K < 5


_SIZES = st.lists(st.integers(1, 9), min_size=1, max_size=5).map(lambda s: np.array(s, float))


@given(_SIZES, st.data())
def test_a_rack_has_every_capacity_of_its_free_compressors_by_the_fewest_switches(sizes, data):
    flags = st.lists(st.booleans(), min_size=len(sizes), max_size=len(sizes)).map(np.array)
    on, is_free, fewest = data.draw(flags), data.draw(flags), {}
    for flips in product(*([False, True] if free else [False] for free in is_free)):
        capacity = sizes @ (on ^ np.array(flips))
        fewest[capacity] = min(fewest.get(capacity, 9), sum(flips))
    assert {sizes @ row: (row != on).sum() for row in choices(sizes, on, is_free)} == fewest


@given(st.lists(_SIZES, min_size=1, max_size=4), st.integers(0, 300))
@pytest.mark.parametrize("rule", ["benefit", "turns"])
def test_unequal_racks_get_capacities_that_they_have_and_that_fit_the_cap(rule, racks, cap_kW):
    ladders = [steps(tuple(sizes)) for sizes in racks]
    bids = [Bid(len(each), False, KW, KW, each, (0.0,) * len(each)) for each in ladders]
    taken_kW = []
    for sizes, ladder, kW in zip(racks, ladders, shares(rule, bids, cap_kW), strict=True):
        rungs = np.cumsum([0, *ladder])
        assert set(rungs) <= {sizes @ on for on in product([0, 1], repeat=len(sizes))}
        taken_kW.append(KW * rungs[KW * rungs <= kW].max())
    unused_kW = min(cap_kW, KW * sum(map(sum, ladders))) - sum(taken_kW)
    assert 0 <= unused_kW < KW * max(map(max, ladders))


def test_the_meter_corrects_the_data_sheet_and_is_remembered_while_the_rack_stands():
    draw = Draw(design := Design(2, 2, 5.0, compressor_m3_s=(0.01, 0.03)))
    for on, kW in (([False, True], 12.0), ([False, False], 0.0)):
        draw.read(Measurement(0, np.zeros(2), None, 1.4, kW, compressors_on=on, store_kW=30))
        assert draw.kW(1.4) == pytest.approx(8.0) != design.compressor_kW(1.4)
