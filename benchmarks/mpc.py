"""The tables and plots of docs/mpc.md: `python -m benchmarks.mpc [PART ...] [--plots]`."""

import argparse
import time
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from benchmarks import mpc_plots
from benchmarks.mpc_stores import STORES, seeded_store
from benchmarks.scoring import JULY_FILE, JULY_PRICES, Kpis, on_builtin, show_scores
from benchmarks.table import Row, markdown, show
from cosim.running.direct import score
from cosim.scenario.schema import Scenario
from optimizers import Action, Measurement
from optimizers.boundary.refrigerant import R134A
from optimizers.controllers.mpc.hierarchy import Mpc

OTHERS = ("pi", "pi-tuned", "linear", "greedy", "exact")
SWITCH_KWH = (0.0, 0.002, 0.004, 0.01, 0.018, 0.022, 0.03, 0.06)
JULY = JULY_PRICES | {"duration_s": 72 * 3600}
POWER = {"Mean kW": "{mean_power_kW:.2f}", "Switches": "{compressor_switches}"}
LIMITS = {
    "Warmest air, °C": "{max_air_degC:.2f}",
    "Mean air excess, K": "{mean_air_excess_K:.3f}",
    "Food, °C": "{min_food_degC:.2f} to {max_food_degC:.2f}",
    "Time above pressure limit": "{suction_excess_fraction:.2%}",
}
INSIDE = "air 5.5 °C and 0.05 K, food 0 to 5 °C, pressure 1 %"


def watch(scenario: Scenario) -> tuple[Kpis, list[Measurement], list[Any]]:
    """The scores of `mpc`, with what it saw and the valves that it opened at each sample."""
    seen, valves = [], []

    class Watched(Mpc):
        def step(self, measured: Measurement) -> Action:
            action = super().step(measured)
            seen.append(measured)
            valves.append(action.valves)
            return action

    keys = scenario.controller
    return score(scenario, lambda setup: Watched(setup, keys.mpc, keys)), seen, valves


def floor_kW(scenario: Scenario) -> float:
    """Steady power with the loads of time 0, all air at its limit and the pressure at its own."""
    design, limits, loads = scenario.store.design(), scenario.limits, scenario.loads
    bar = limits.suction_max_bar.at(0)
    case_W = design.ambient_W_K * (design.ambient_degC - limits.air_max_degC) + loads.air_W.at(0)
    flow = design.cases * case_W / R134A.latent_J_kg(bar) + loads.extra_flow_kg_s.at(0)
    return float(flow / design.compressor_kg_s(bar) * design.compressor_kW(bar))


def detailed(plots: bool) -> list[Row]:
    scenario = _scenario("detailed")
    others = {name: score(scenario, name) for name in OTHERS}
    began = time.perf_counter()
    ours, _, valves = watch(scenario)
    seconds, usual = time.perf_counter() - began, scenario.controller.mpc.switch_kWh
    curve = {
        kWh: ours if kWh == usual else score(_scenario("detailed", switch_kWh=kWh), "mpc")
        for kWh in sorted({*SWITCH_KWH, usual})
    }
    scores = {f"`{name}`": kpis for name, kpis in others.items()}
    scores |= {f"`mpc`, {k:g}{' (default)' * (k == usual)}": kpis for k, kpis in curve.items()}
    floor = floor_kW(scenario)
    show_scores(f"detailed, floor {floor:.2f} kW", scores, POWER | LIMITS)
    if plots:
        mpc_plots.trade_off(curve, usual, others, floor)
    switches = np.diff(np.array(valves, dtype=int), axis=0, prepend=0) != 0
    busiest = switches.sum(axis=0).max() * 3600 / scenario.duration_s
    power, count = ours["mean_power_kW"], ours["compressor_switches"]
    median_ms = ours["median_decision_ms"]
    return [
        Row("`detailed`: power", f"{power:.2f} kW", "11.2 kW, then 10.8", power <= 10.8),
        Row("`detailed`: compressor switches", f"{count}", "150", count <= 150),
        Row("`detailed`: busiest valve", f"{busiest:.0f} switches an hour", "120", busiest <= 120),
        _limits_row("`detailed`: limits", ours),
        Row("`detailed`: median decision", f"{median_ms:.1f} ms", "50 ms", median_ms < 50),
        Row("`detailed`: 8 h run", f"{seconds:.1f} s", "60 s", seconds < 60),
    ]


def larsen(plots: bool) -> list[Row]:
    def day(controller: str, **keys: float) -> Kpis:
        kpis: Kpis = score(_scenario("larsen-2", {}, **keys), controller)["periods"]["day"]
        return kpis

    baseline, calm = day("pi"), day("mpc", switch_kWh=0.5, valve_cycle_s=120)
    free, floor = day("mpc", switch_kWh=0), floor_kW(_scenario("larsen-2"))
    scores = {
        "`pi`, the baseline": baseline,
        "`pi-tuned`": day("pi-tuned"),
        "`mpc`, calm": calm,
        "`mpc`, defaults": day("mpc"),
        "`mpc`, free": free,
    }
    gammas = {"γ_switch": "{gamma_switch:.6f}", "γ_con": "{gamma_con:.4f}"}
    show_scores(f"larsen-2 by day, floor {floor:.2f} kW", scores, POWER | gammas | LIMITS)
    con, power, switching = (
        calm[key] / baseline[key] for key in ("gamma_con", "gamma_pow_kW", "gamma_switch")
    )
    above = free["mean_power_kW"] / floor - 1
    return [
        Row(
            "`larsen-2`, calm: violation, power and switching over the baseline's",
            f"{con:.3f}, {power:.3f}, {switching:.3f}",
            "below 1, 1, 1",
            con < 1 and power <= 1 and switching <= 1,
        ),
        Row("`larsen-2`, free: above the floor", f"{above:.1%}", "3 %", above <= 0.03),
        _limits_row("`larsen-2`, free: limits", free),
    ]


def july(plots: bool) -> list[Row]:
    if not JULY_FILE.is_file():
        print(f"The July part is skipped: there is no {JULY_FILE}.\n")
        return []
    scenario = _scenario("detailed", JULY)
    pi, tuned = score(scenario, "pi"), score(scenario, "pi-tuned")
    ours, seen, _ = watch(scenario)
    no_plan = score(_scenario("detailed", JULY, plan_s=0), "mpc")
    scores = {
        "`pi`": pi,
        "`pi-tuned`": tuned,
        "`mpc`, `plan_s = 0`": no_plan,
        "`mpc`, `past`": score(_scenario("detailed", JULY | {"prices.forecast": "past"}), "mpc"),
        "`mpc`, `day-ahead`": ours,
    }
    show_scores("detailed, 2 to 4 July 2023", scores, {"Cost, USD": "{cost:.2f}"} | POWER | LIMITS)
    if plots:
        mpc_plots.price_peak(seen, scenario.limits)
    rows = []
    for name, kpis, target in (("pi", pi, 0.15), ("pi-tuned", tuned, 0.05)):
        saved = 1 - ours["cost"] / kpis["cost"]
        ahead = (no_plan["cost"] - ours["cost"]) / kpis["cost"]
        measured = f"{saved:.1%}, of which {100 * ahead:.1f} points by cooling ahead"
        rows.append(Row(f"July: cheaper than `{name}`", measured, f"{target:.0%}", saved >= target))
    return [*rows, _limits_row("July: limits", ours)]


def stores(plots: bool) -> list[Row]:
    header = ["Store", "Cases", "Layout", "Error", "Noise, K", "kW", "Switches"]
    columns = {"Warmest food, °C": "{max_food_degC:.2f}"}
    columns |= {key: LIMITS[key] for key in ("Mean air excess, K", "Time above pressure limit")}
    forms = [*POWER.values(), *columns.values()]
    lines, saved, excess = [], [], []
    for seed in range(STORES):
        scenario, layout = seeded_store(seed)
        ours, tuned = score(scenario, "mpc"), score(scenario, "pi-tuned")
        saved.append(1 - ours["energy_kWh"] / tuned["energy_kWh"])
        excess.append(ours["mean_air_excess_K"])
        error, noise_K = scenario.controller.conductance_error, scenario.sensors.noise_K
        store = [f"{seed}", f"{scenario.store.cases}", layout, f"{error:+.0%}", f"{noise_K:.2f}"]
        lines.append([*store, *(f"{f.format(**ours)} / {f.format(**tuned)}" for f in forms)])
    print(f"### Seeded stores, mpc / pi-tuned\n\n{markdown([*header, *columns], lines)}\n")
    wins = sum(share > 0 for share in saved)
    measured = f"{wins} of {STORES}, by {min(saved):.1%} to {max(saved):.1%}"
    return [
        Row("Stores: less energy than `pi-tuned`", measured, "18", wins >= 18),
        Row("Stores: worst mean air excess", f"{max(excess):.3f} K", "0.15 K", max(excess) < 0.15),
    ]


PARTS: dict[str, Callable[[bool], list[Row]]] = {
    part.__name__: part for part in (detailed, larsen, july, stores)
}


def measure(parts: Iterable[str] = PARTS, plots: bool = False) -> list[Row]:
    return [row for part in parts for row in PARTS[part](plots)]


def _scenario(name: str, keys: Mapping[str, object] | None = None, **mpc: float) -> Scenario:
    return on_builtin(name, {"controller.mpc": mpc, **(keys or {})})


def _limits_row(work: str, kpis: Kpis) -> Row:
    inside = (
        kpis["max_air_degC"] <= 5.5
        and kpis["mean_air_excess_K"] <= 0.05
        and 0 <= kpis["min_food_degC"] <= kpis["max_food_degC"] <= 5
        and kpis["suction_excess_fraction"] <= 0.01
    )
    return Row(work, ", ".join(form.format(**kpis) for form in LIMITS.values()), INSIDE, inside)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; all by default")
    parser.add_argument("--plots", action="store_true", help="draw docs/img/mpc-*.png again")
    asked = parser.parse_args()
    if unknown := set(asked.parts) - set(PARTS):
        parser.error(f"there is no part {', '.join(unknown)}; choose from {', '.join(PARTS)}")
    show(measure(asked.parts or PARTS, asked.plots))
