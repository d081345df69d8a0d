"""The tables and plots of docs/mpc.md: `python -m benchmarks.mpc [PART ...] [--plots]`."""

import argparse
import time
from collections.abc import Callable, Iterable, Mapping
from itertools import product
from typing import Any

import numpy as np

from benchmarks import mpc_plots
from benchmarks.scoring import JULY_FILE, JULY_PRICES, Kpis, on_builtin, score_all, show_scores
from benchmarks.seeded_stores import STORES, seeded_store
from benchmarks.table import Row, markdown, show
from cosim.running.direct import score
from cosim.scenario.schema import Scenario
from optimizers import Action, Measurement, Setup, make
from optimizers.boundary.refrigerant import R134A

OTHERS = ("pi-tuned", "linear", "greedy", "exact")
SWITCH_KWH = (0.0, 0.004, 0.01, 0.018, 0.04, 0.06)
SWITCHES_PER_HOUR = (8.0, 15.0, 40.0, 80.0)
# Cases, and the heat into each beside the 4,125 W from the shop.
SIZES = [(n, 0) for n in (1, 2, 5, 10, 30, 100)] + [(10, W) for W in (-3500, -2000, 2000)]
SIZES += [(1, -3500), (1, 2000), (100, -3500)]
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

    class Watched:
        sample_s = scenario.controller.mpc.sample_s

        def __init__(self, setup: Setup) -> None:
            self._inner = make("mpc", setup)

        def step(self, measured: Measurement) -> Action:
            action = self._inner.step(measured)
            seen.append(measured)
            valves.append(action.valves)
            return action

    return score(scenario, Watched), seen, valves


def floor_kW(scenario: Scenario) -> float:
    """Steady power with the loads of time 0, all air at its limit and the pressure at its own."""
    design, limits, loads = scenario.store.design(), scenario.limits, scenario.loads
    bar = limits.suction_max_bar.at(0)
    case_W = design.ambient_W_K * (design.ambient_degC - limits.air_max_degC) + loads.air_W.at(0)
    flow = design.cases * case_W / R134A.latent_J_kg(bar) + loads.extra_flow_kg_s.at(0)
    return float(flow / design.compressor_kg_s(bar) * design.compressor_kW(bar))


def detailed(plots: bool) -> list[Row]:
    scenario = _scenario("detailed")
    others = dict(zip(OTHERS, score_all(product([scenario], OTHERS)), strict=True))
    began = time.perf_counter()
    ours, _, valves = watch(scenario)
    seconds, usual = time.perf_counter() - began, scenario.controller
    baseline = score(scenario, "conventional")
    curves = {}
    for name, key, values, default in (
        ("conventional", "switches_per_hour", SWITCHES_PER_HOUR, baseline),
        ("mpc", "switch_kWh", SWITCH_KWH, ours),
    ):
        runs = [(on_builtin("detailed", {f"controller.{name}.{key}": v}), name) for v in values]
        curve = dict(zip(values, score_all(runs), strict=True))
        curves[name] = dict(sorted((curve | {getattr(getattr(usual, name), key): default}).items()))
    scores = {f"`{n}`, {v:g}": kpis for n, curve in curves.items() for v, kpis in curve.items()}
    floor = floor_kW(scenario)
    show_scores(f"detailed, floor {floor:.2f} kW", scores, POWER | LIMITS)
    if plots:
        mpc_plots.trade_off(curves, [baseline, ours], others, floor)
    switches = np.diff(np.array(valves, dtype=int), axis=0, prepend=0) != 0
    busiest = switches.sum(axis=0).max() * 3600 / scenario.duration_s
    power, count = ours["mean_power_kW"], ours["compressor_switches"]
    median_ms = ours["median_decision_ms"]
    return [
        _baseline_row(baseline, 10.88, 131),
        _baseline_row(curves["conventional"][15.0], 11.04, 82),
        Row("`detailed`: power", f"{power:.2f} kW", "10.8 kW", power <= 10.8),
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
        "`pi`, the benchmark's own": baseline,
        "`conventional`": day("conventional"),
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
    ours, seen, _ = watch(scenario)
    runs = {
        "`conventional`": (scenario, "conventional"),
        "`mpc`, `plan_s = 0`": (_scenario("detailed", JULY, plan_s=0), "mpc"),
        "`mpc`, `past`": (_scenario("detailed", JULY | {"prices.forecast": "past"}), "mpc"),
    }
    scores = dict(zip(runs, score_all(runs.values()), strict=True)) | {"`mpc`, `day-ahead`": ours}
    show_scores("detailed, 2 to 4 July 2023", scores, {"Cost, USD": "{cost:.2f}"} | POWER | LIMITS)
    if plots:
        mpc_plots.price_peak(seen, scenario.limits)
    baseline, no_plan, *_ = (kpis["cost"] for kpis in scores.values())
    saved, ahead = 1 - ours["cost"] / baseline, (no_plan - ours["cost"]) / baseline
    measured = f"{saved:.1%}, of which {100 * ahead:.1f} points by cooling ahead"
    return [
        Row("July: cheaper than `conventional`", measured, "0 %", saved >= 0),
        _limits_row("July: limits", ours),
    ]


def sizes(plots: bool) -> list[Row]:
    """`mpc` is read off its own trade-off at the baseline's number of switches."""
    keys = [{"store.cases": n, "loads.air_W": W, "duration_s": 14400} for n, W in SIZES]
    baselines = score_all((on_builtin("detailed", each), "conventional") for each in keys)
    lines, dearer = [], []
    for each, (cases, load_W), baseline in zip(keys, SIZES, baselines, strict=True):
        most = baseline["compressor_switches"]
        tried = []
        for kWh in (0.028, 0.01, 0.003):
            tried.append(score(_scenario("detailed", each, switch_kWh=kWh), "mpc"))
            if tried[-1]["compressor_switches"] >= most:
                break
        if tried[0]["compressor_switches"] > most:
            tried.append(score(_scenario("detailed", each, switch_kWh=0.06), "mpc"))
        curve = np.array(sorted((k["compressor_switches"], k["settled_energy_kWh"]) for k in tried))
        ratio = float(np.interp(most, *curve.T)) / baseline["settled_energy_kWh"] - 1
        is_fair = curve[0, 0] <= most and (all(map(_inside, tried)) or not _inside(baseline))
        dearer.append(ratio if is_fair else np.inf)
        ours = tried[0]
        forms = [*POWER.values(), LIMITS["Mean air excess, K"]]
        both = (f"{form.format(**ours)} / {form.format(**baseline)}" for form in forms)
        lines.append([f"{cases}", f"{load_W}", f"{ratio:+.1%}", *both])
    header = ["Cases", "`air_W`", "Settled energy, as many switches", "kW", "Switches", "Excess, K"]
    print(f"### Sizes and loads, mpc / conventional\n\n{markdown(header, lines)}\n")
    measured = f"{min(dearer):+.1%} to {max(dearer):+.1%}"
    return [Row("Sizes: against `conventional`", measured, "+1 %", max(dearer) <= 0.01)]


def stores(plots: bool) -> list[Row]:
    names = ("conventional", "greedy", "mpc")
    scores = score_all(product(map(seeded_store, range(STORES)), names))
    for baseline, *rest in zip(*[iter(scores)] * len(names), strict=True):
        for kpis in (baseline, *rest):
            kpis["saved"] = 1 - kpis["energy_kWh"] / baseline["energy_kWh"]
    columns = {
        "Saved": ("saved", ".1%"),
        "Switches": ("compressor_switches", "d"),
        "Warmest food, °C": ("max_food_degC", ".1f"),
        "Mean air excess, K": ("mean_air_excess_K", ".3f"),
        "Time above pressure limit": ("suction_excess_fraction", ".1%"),
    }
    lines = []
    for place, name in enumerate(names):
        spans = [(sorted(k[key] for k in scores[place::3]), form) for key, form in columns.values()]
        cells = (f"{v[0]:{f}} to {v[-1]:{f}} ({v[len(v) // 2]:{f}})" for v, f in spans)
        lines.append([f"`{name}`", *cells])
    print(f"### Seeded stores, with medians\n\n{markdown(['Controller', *columns], lines)}\n")
    least = min(kpis["saved"] for kpis in scores[2::3])
    broken = [alarm for kpis in scores for alarm in kpis["alarms"] if alarm["kind"] != "overload"]
    return [
        Row("Stores: least saved against `conventional`", f"{least:.1%}", "−1 %", least >= -0.01),
        Row("Stores: alarms of a broken part", f"{len(broken)}", "0", not broken),
    ]


PARTS: dict[str, Callable[[bool], list[Row]]] = {
    part.__name__: part for part in (detailed, larsen, july, sizes, stores)
}


def measure(parts: Iterable[str] = PARTS, plots: bool = False) -> list[Row]:
    return [row for part in parts for row in PARTS[part](plots)]


def _scenario(name: str, keys: Mapping[str, object] | None = None, **mpc: float) -> Scenario:
    return on_builtin(name, {"controller.mpc": mpc, **(keys or {})})


def _inside(kpis: Kpis) -> bool:
    return bool(
        kpis["mean_air_excess_K"] <= 0.05
        and 0 <= kpis["min_food_degC"] <= kpis["max_food_degC"] <= 5
        and kpis["suction_excess_fraction"] <= 0.01
    )


def _limits_row(work: str, kpis: Kpis) -> Row:
    measured = ", ".join(form.format(**kpis) for form in LIMITS.values())
    return Row(work, measured, INSIDE, _inside(kpis) and kpis["max_air_degC"] <= 5.5)


def _baseline_row(kpis: Kpis, kW: float, switches: int) -> Row:
    met = kpis["mean_power_kW"] <= kW and kpis["compressor_switches"] <= switches and _inside(kpis)
    measured = "{mean_power_kW:.2f} kW, {compressor_switches} switches".format(**kpis)
    return Row("`detailed`: `conventional`", measured, f"{kW} kW, {switches}", met)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; all by default")
    parser.add_argument("--plots", action="store_true", help="draw docs/img/mpc-*.png again")
    asked = parser.parse_args()
    if unknown := set(asked.parts) - set(PARTS):
        parser.error(f"there is no part {', '.join(unknown)}; choose from {', '.join(PARTS)}")
    show(measure(asked.parts or PARTS, asked.plots))
