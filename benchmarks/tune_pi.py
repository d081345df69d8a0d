"""Finds the `pi-tuned` settings of a shipped scenario: `python -m benchmarks.tune_pi detailed`.

docs/controllers.md states the method. The output is the table to put in the scenario's file.
"""

import sys
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.optimize import differential_evolution

from cosim import load_scenario
from cosim.outputs.report.score_table import AIR_EXCESS_ALLOWED_K, TIME_OVER_ALLOWED
from cosim.plant.adapters.instance import FmuError
from cosim.running.direct import score
from cosim.scenario.schema import Scenario
from optimizers.boundary.arrays import Floats

SEARCH_S = 4 * 3600.0
VALVE_SWITCHES_AN_HOUR = 120
RACK_PERIODS_S = (10.0, 20.0, 30.0, 60.0)
# Opening margin, log of differential, set point below the limit, dead band, logs of the two gains,
# and the place of the rack period in the list above.
BOUNDS = [(0, 1), (-1.3, 0.5), (0, 0.5), (0, 0.3), (0.5, 2.5), (-2.5, 0), (0, 3.999)]


def settings(scenario: Scenario, x: Floats) -> dict[str, Any]:
    limit = scenario.limits.suction_max_bar
    steps = [[t, round(bar - x[2], 2)] for t, bar in zip(limit.times_s, limit.values, strict=True)]
    set_point: object = steps if len(steps) > 1 else steps[0][1]
    if scenario.store.plant == "paper":
        # There a lower pressure looks cheaper, which is a flaw of the model and not a saving.
        set_point = scenario.controller.suction_bar.values[0]
    table = {
        "open_margin_K": round(x[0], 2),
        "differential_K": round(10 ** x[1], 2),
        "suction_bar": set_point,
        "dead_band_bar": round(x[3], 2),
        "gain_percent_bar": round(10 ** x[4], 1),
        "integral_percent_bar_s": round(10 ** x[5], 4),
        "rack_s": RACK_PERIODS_S[int(x[6])],
    }
    return {key: np.asarray(value).tolist() for key, value in table.items()} | {
        "dead_band_on": "integral"
    }


def merit(scenario: Scenario, baseline: Mapping[str, Any], x: Floats) -> float:
    """Mean power, plus a steep charge for each bound that is passed."""
    tuned = load_scenario(scenario, {"controller.pi_tuned": settings(scenario, x)})
    try:
        kpis = score(tuned, "pi-tuned")
    except FmuError:  # The pressure left the range of the model.
        return 1e3
    limits, case_hours = scenario.limits, scenario.store.cases * scenario.duration_s / 3600
    passed = [
        kpis["mean_air_excess_K"] / AIR_EXCESS_ALLOWED_K - 1,
        kpis["suction_excess_fraction"] / TIME_OVER_ALLOWED - 1,
        kpis["max_food_degC"] - limits.food_max_degC,
        limits.food_min_degC - kpis["min_food_degC"],
        kpis["gamma_con"] / baseline["gamma_con"] - 1,
        kpis["compressor_switches"] / baseline["compressor_switches"] - 1,
        kpis["valve_switches"] / case_hours / VALVE_SWITCHES_AN_HOUR - 1,
    ]
    return float(kpis["mean_power_kW"] + 5 * np.log1p(np.maximum(passed, 0)).sum())


def tune(name: str) -> dict[str, Any]:
    whole = load_scenario(name)
    short = load_scenario(whole, {"duration_s": min(SEARCH_S, whole.duration_s)})
    baseline = score(short, "pi")
    search = differential_evolution(
        lambda x: merit(short, baseline, x),
        BOUNDS,
        popsize=4,
        maxiter=12,
        tol=0,
        polish=False,
        rng=0,
    )
    finalists = search.population[np.argsort(search.population_energies)[:10]]
    baseline = score(whole, "pi")
    return settings(whole, min(finalists, key=lambda x: merit(whole, baseline, x)))


if __name__ == "__main__":
    print("[controller.pi_tuned]")
    for key, value in tune(sys.argv[1]).items():
        print(f"{key} = {value!r}".replace("'", '"'))
