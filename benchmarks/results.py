"""The closed-loop tables of docs/results.md."""

from collections.abc import Mapping, Sequence

from benchmarks.scoring import JULY_FILE, JULY_PRICES, Kpis, on_builtin, score_all, show_scores
from benchmarks.table import Row, show

BASELINES = ("conventional", "pi", "pi-tuned")
PAPERS = ("linear", "greedy", "exact")
LIMITS = {
    "Warmest food, °C": "{max_food_degC:.2f}",
    "Mean air excess, K": "{mean_air_excess_K:.3f}",
    "Time above pressure limit": "{suction_excess_fraction:.1%}",
}
POWER = {"Mean kW": "{mean_power_kW:.2f}", "Saved": "{saved:.1%}"}
SWITCHES = {"Switches": "{compressor_switches}", "Most on": "{max_compressors_on}"}


def runs(
    name: str, controllers: Sequence[str], keys: Mapping[str, object] | None = None, note: str = ""
) -> dict[str, Kpis]:
    scores = score_all((on_builtin(name, keys), controller) for controller in controllers)
    return {f"`{each}`{note}": kpis for each, kpis in zip(controllers, scores, strict=True)}


def table(title: str, scores: Mapping[str, Kpis], columns: Mapping[str, str]) -> None:
    """`saved` is the energy saved against the first row."""
    first = next(iter(scores.values()))
    for kpis in scores.values():
        kpis["saved"] = 1 - kpis["energy_kWh"] / first["energy_kWh"]
    show_scores(title, scores, columns)


def paper() -> Row:
    banded = runs("paper", PAPERS, note=", banded")
    scores = runs("paper", BASELINES) | banded
    scores |= runs("paper", PAPERS, {"controller.rack": "literal"}, ", literal")
    for kpis in scores.values():
        kpis["against_pi"] = 1 - kpis["energy_kWh"] / scores["`pi`"]["energy_kWh"]
    table("paper", scores, POWER | {"Against `pi`": "{against_pi:.1%}"} | SWITCHES | LIMITS)
    audit = {
        "Proven bound, least": "{min_bound:.2f}",
        "Proven bound, mean": "{mean_bound:.2f}",
        "True ratio, least": "{min_true_ratio:.4f}",
        "True ratio, mean": "{mean_true_ratio:.4f}",
        "Extra valves a step": "{mean_extra_valves:.2f}",
    }
    table("paper, audited", runs("paper", PAPERS[:2], {"controller.audit": True}), audit)
    saved = min(kpis["against_pi"] for kpis in banded.values())
    switches, food = (
        max(kpis[key] for kpis in banded.values())
        for key in ("compressor_switches", "max_food_degC")
    )
    return Row(
        "`paper`, banded: the worst of `linear`, `greedy` and `exact`",
        f"{saved:.1%} less than `pi`, {switches} switches, food {food:.2f} °C",
        "7.5 %, 92 switches, 5 °C",
        saved >= 0.075 and switches <= 92 and food <= 5,
    )


def physical_plants() -> None:
    scores = runs("detailed", [*BASELINES, *PAPERS, "mpc"])
    scores |= runs("detailed", ["greedy"], {"controller.rack": "literal"}, ", literal")
    for error in (0.2, -0.2):
        keys = {"sensors.noise_K": 0.1, "controller.conductance_error": error}
        scores |= runs("detailed", ["greedy"], keys, f", 0.1 K noise, conductances {error:+.0%}")
    as_printed = {"controller.predictor": "paper", "controller.sample_s": 60, "sensors.food": True}
    as_printed |= {"controller.observer": False, "controller.suction_bar": 1.4}
    scores |= runs("detailed", ["greedy"], as_printed, " as the paper prints it")
    table("detailed", scores, POWER | SWITCHES | {"Mean air, °C": "{mean_air_degC:.2f}"} | LIMITS)

    larsen = runs("larsen-2", ["conventional", "pi", "greedy"])
    periods = {f"{n}, {p}": k["periods"][p] for p in ("day", "night") for n, k in larsen.items()}
    gammas = {"γ_con": "{gamma_con:.3f}", "γ_switch, 1/s": "{gamma_switch:.5f}"}
    table("larsen-2", periods, gammas | {"γ_pow, kW": "{gamma_pow_kW:.2f}"} | LIMITS)


def demand_response(title: str, keys: Mapping[str, object]) -> dict[str, Kpis]:
    """The saving in cost is split at the mean price that `conventional` paid."""
    scores = runs("demand-response", [*BASELINES, *PAPERS], keys)
    no_rule = {**keys, "controller.high_price_valve_share": 1}
    scores |= runs("demand-response", ["greedy"], no_rule, " without the price rule")
    base = scores["`conventional`"]
    for kpis in scores.values():
        kpis["cheaper"] = 1 - kpis["cost"] / base["cost"]
        kpis["shifted"] = kpis["energy_kWh"] / base["energy_kWh"] - kpis["cost"] / base["cost"]
    columns = {
        "Cost, USD": "{cost:.2f}",
        "Cheaper": "{cheaper:.1%}",
        "From less energy": "{saved:.1%}",
        "From shifted energy": "{shifted:.1%}",
        "Warmest air, °C": "{max_air_degC:.2f}",
    }
    table(title, scores, columns | LIMITS)
    return scores


def measure() -> list[Row]:
    rows = [paper()]
    physical_plants()
    demand_response("demand-response, synthetic day", {})
    if not JULY_FILE.exists():
        print(f"Skipped the real July day: {JULY_FILE.name} is not in ../shared/prices.\n")
        return rows
    july = JULY_PRICES | {"prices.start": "2023-07-03T10:00"}
    scores = demand_response("demand-response, 3 July 2023", july)
    kpis = scores["`greedy`"]
    cheaper, food = 1 - kpis["cost"] / scores["`pi`"]["cost"], kpis["max_food_degC"]
    measured, met = f"{cheaper:.1%} cheaper, food {food:.2f} °C", cheaper >= 0.143 and food < 5.5
    return [*rows, Row("`greedy` against `pi` on 3 July 2023", measured, "14.3 %, 5.5 °C", met)]


if __name__ == "__main__":
    show(measure())
