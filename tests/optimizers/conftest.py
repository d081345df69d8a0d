import itertools

import numpy as np
import pytest

from optimizers import Design
from optimizers.estimation.case_models import AIR, FOOD, LIQUID, ROWS, WALL, PaperCases, WallCases


@pytest.fixture(scope="session")
def random_problem():
    """A seeded store with random neighbours and a state near the limit, so that valves matter."""

    def make(seed, cases, periods=1, unit=None):
        rng = np.random.default_rng(seed)
        pairs = itertools.combinations(range(1, cases + 1), 2)
        same_unit = [p for p in pairs if unit is None or (p[0] - 1) // unit == (p[1] - 1) // unit]
        links = tuple(p for p in same_unit if rng.random() < 2.5 / (unit or cases))
        design = Design(cases, cases, cases, links, tuple(rng.uniform(150, 250, cases)))
        state = np.zeros((ROWS, cases))
        state[FOOD], state[AIR] = rng.uniform(2, 5, cases), rng.uniform(1.5, 5.3, cases)
        model, sample_s = PaperCases(design), 60.0
        if seed % 2:
            state[AIR] = rng.uniform(3.8, 5.1, cases)
            state[WALL], state[LIQUID] = rng.uniform(-5, -1, cases), rng.uniform(0, 0.2, cases)
            model, sample_s = WallCases(design), 20.0
        predictor = model.predictor(sample_s, periods)
        return model.outlook(predictor, state, rng.uniform(1.2, 1.6), 5.0, sample_s).problem

    return make


@pytest.fixture(scope="session")
def enumerate_plans():
    """Every plan of a problem with its J, straight from the definition."""

    def enumerate_(problem):
        plans = np.array(list(itertools.product([0, 1], repeat=problem.response.choices)))
        drops = problem.response.matrix.toarray() * problem.gains
        excess = np.maximum(problem.free_excess.ravel() - plans @ drops.T, 0)
        return plans, problem.response.step_s * (excess**2).sum(axis=1)

    return enumerate_
