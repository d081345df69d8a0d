"""The rack's schedule counts what comes after its horizon.

The load is 1.7 compressors, so the rack must cycle between one and two. Within the 160 s of the
horizon, each stop below costs more than it saves.
"""

import numpy as np
import pytest

from optimizers import Design
from optimizers.boundary.settings import MpcSettings
from optimizers.controllers.mpc.envelope import Aims
from optimizers.controllers.mpc.staging import Staging
from optimizers.controllers.rack import Rack
from optimizers.estimation.case_models import AIR, FOOD, ROWS, WALL
from optimizers.estimation.evaporators import Walled
from optimizers.estimation.observer import Estimate


def count_chosen(running, air_degC, switch_kWh):
    design = Design(10, 10, 10.0)
    evaporators, rack, state = Walled(design), Rack(np.ones(10)), np.zeros((ROWS, 10))
    rack.switch_to(running, 0)
    state[FOOD], state[AIR] = 4.5, air_degC
    state[WALL] = air_degC - evaporators.holding_W(state, air_degC) / design.air_wall_W_K
    aims = Aims(np.zeros(10), np.full(10, 5.0), 0, 1.7, 1.6, np.full(61, 10.0))
    staging = Staging(evaporators, rack, MpcSettings(switch_kWh=switch_kWh))
    stages, infeasible = staging.choose(0, Estimate(state, 1.6), aims)
    assert not infeasible
    return stages.capacities[0]


@pytest.mark.parametrize("switch_kWh", [0.018, 0.1, 1.0])
def test_compressors_that_must_stop_some_time_stop_now_however_dear_the_switch(switch_kWh):
    assert count_chosen(4, 4.5, switch_kWh) == 2


def test_the_cycle_turns_at_a_depth_that_grows_with_the_price_of_a_switch():
    assert count_chosen(2, 4.5, 0.018) == 2
    assert count_chosen(2, 1.5, 0.018) == 1
    assert count_chosen(2, 1.5, 1.0) == 2
