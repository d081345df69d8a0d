"""The few lines that say what a run or a comparison comes to."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from cosim.outputs.report.score_table import (
    AIR_EXCESS_ALLOWED_K,
    TIME_OVER_ALLOWED,
    Cell,
    Kpis,
    baseline,
    broken_limits,
    caveat,
    is_best_case,
    saved,
    worst_first,
)
from optimizers import Limits

Runs = Mapping[str, Kpis]

# Stored cold is named once it is worth this share of the energy, and that share of a saving.
_COLD_MATTERS, _OF_A_SAVING = 0.005, 0.1
_ALARMS_QUOTED = 3


def verdict(runs: Runs, limits: Limits) -> list[Cell]:
    """A line that warns is marked as `outside`. Only complete runs are judged."""
    whole = {name: kpis for name, kpis in runs.items() if kpis["complete"]}
    lines = [Cell(f"{name} did not run to the end.", True) for name in runs if name not in whole]
    if whole:
        broken = {name: broken_limits(kpis, limits) for name, kpis in whole.items()}
        key = "energy_kWh" if any(k["cost"] is None for k in whole.values()) else "cost"
        real = {name: kpis for name, kpis in whole.items() if not is_best_case(kpis)}
        ranked = sorted(real, key=lambda name: real[name][key])
        sound = next((name for name in ranked if not broken[name]), None)
        named = list(dict.fromkeys(filter(None, [*ranked[:1], sound, baseline(whole)])))
        lines += [Cell(_cheapest(whole, key, ranked, sound))] if real else []
        best_cases = [name for name in whole if name not in real]
        lines += [Cell(_used(whole, key, name)) for name in best_cases]
        lines += _stored_cold(whole, named + best_cases)
        held = [name for name in whole if not broken[name]]
        if held:
            watched = "Air" if whole[held[0]]["max_food_degC"] is None else "Food, air"
            who = "" if len(whole) == 1 else f" under {listed(held)}"
            lines.append(Cell(f"{watched} and pressure stayed within their limits{who}."))
        for name, rows in broken.items():
            found = [f"{row.label.strip()}: {row.cells[0].text}, not {row.limit}" for row in rows]
            lines += [Cell(f"{name} broke a limit. {'. '.join(found)}.", True)] if rows else []
        lines += [line for name in whole for line in _worst_case(name, whole[name], limits)]
        lines += [line for name in whole for line in _held_curves(name, whole[name])]
        worn = [name for name in named if whole[name].get("max_starts_per_h") is not None]
        lines += [Cell(_wear(name, whole[name])) for name in worn]
    lines += [Cell(text) for name, kpis in runs.items() if (text := caveat(name, kpis))]
    return [*lines, *_alarms(runs)]


def alarm_text(alarm: Mapping[str, Any], kpis: Kpis) -> str:
    case = f", case {alarm['case']}" if alarm["case"] else ""
    if case and "by_group" in kpis:
        name = kpis["by_case"][alarm["case"] - 1]["name"]
        case += "" if name == f"case {alarm['case']}" else f" ({name})"
    group = f", {alarm['group']}" if "group" in alarm else ""
    return f"{_span(alarm['time_s'])}{group}{case}, {alarm['kind']}: {alarm['text']}"


def _span(seconds: float) -> str:
    return f"{seconds / 60:.1f} min" if seconds < 36_000 else f"{seconds / 3600:.1f} h"


def _worst_case(name: str, kpis: Kpis, limits: Limits) -> Iterator[Cell]:
    """Only where cases have names. One bad case is lost in a mean over many."""
    if "by_group" not in kpis:
        return
    case = worst_first(kpis["by_case"], limits)[0]
    which = f"The worst case under {name} is {case['name']}"
    if case.get("food_excess_Kh"):
        reached = f"{case['min_food_degC']:.1f} to {case['max_food_degC']:.1f} °C"
        yield Cell(f"{which}, with food from {reached}.", True)
    elif (excess_K := case["mean_air_excess_K"]) > AIR_EXCESS_ALLOWED_K:
        yield Cell(f"{which}, with air {excess_K:.2f} K above its limit on average.", True)


def _held_curves(name: str, kpis: Kpis) -> Iterator[Cell]:
    if held := [group for group in kpis.get("by_group", ()) if group.get("outside_envelope_s")]:
        spans = listed([f"{each['name']} for {_span(each['outside_envelope_s'])}" for each in held])
        yield Cell(
            f"Under {name}, compressors ran outside the envelope of their curves: {spans}. The "
            "curves were held at their edge, so power and capacity are less sure there.",
            kpis["outside_envelope_s"] > TIME_OVER_ALLOWED * kpis["duration_s"],
        )


def _spent(kpis: Kpis, key: str) -> str:
    cost = f" for {kpis['cost']:.2f} {kpis['currency']}" if key == "cost" else ""
    return f"{kpis['energy_kWh']:.1f} kWh{cost}, at a mean of {kpis['mean_power_kW']:.2f} kW"


def _against(runs: Runs, key: str, name: str) -> str:
    share = saved(runs[name], runs[base := baseline(runs)], key)
    return "" if name == base or share is None else f", {_margin(share)} than {base}"


def _used(runs: Runs, key: str, name: str) -> str:
    against = _against(runs, key, name)
    return f"{name} used {_spent(runs[name], key)}{against and f'. That is{against[1:]}'}."


def _cheapest(runs: Runs, key: str, ranked: list[str], sound: str | None) -> str:
    base, first, against = baseline(runs), ranked[0], partial(_against, runs, key)
    if len(ranked) == 1:
        return _used(runs, key, first)
    text = f"{first} is cheapest{against(first)}: {_spent(runs[first], key)}."
    if sound is None:
        return f"{text} None stayed within the limits."
    if sound != first:
        return f"{text} Within the limits, {sound} is cheapest{against(sound)}."
    return f"{text} Next is {ranked[1]}{against(ranked[1])}." if first == base else text


def _stored_cold(runs: Runs, named: list[str]) -> Iterator[Cell]:
    if any(kpis.get("settled_energy_kWh") is None for kpis in runs.values()):
        return
    if len(runs) == 1:
        (kpis,) = runs.values()
        used, settled = kpis["energy_kWh"], kpis["settled_energy_kWh"]
        if abs(settled - used) > _COLD_MATTERS * abs(used):
            yield Cell(
                f"The store ended {'warmer' if settled > used else 'colder'} than it began. "
                f"Ending as it began would have taken about {settled:.1f} kWh.",
                settled > used,
            )
        return
    base = baseline(runs)
    by_energy = min(runs, key=lambda name: runs[name]["settled_energy_kWh"])
    for name in dict.fromkeys([*named, by_energy]):
        shown, settled = (
            saved(runs[name], runs[base], key) for key in ("energy_kWh", "settled_energy_kWh")
        )
        if shown is None or settled is None:
            continue
        if abs(settled - shown) > max(_COLD_MATTERS, _OF_A_SAVING * abs(shown)):
            yield Cell(
                f"{name} ended {'warmer' if settled < shown else 'colder'} than {base}. With the "
                f"stored cold counted, it uses {_margin(settled)} energy, not {_margin(shown)}.",
                settled < shown,
            )


def _wear(name: str, kpis: Kpis) -> str:
    shortest_s = kpis["shortest_run_s"]
    runs = "" if shortest_s is None else f"; shortest run {shortest_s:.0f} s"
    return (
        f"Wear under {name}: at most {kpis['max_starts_per_h']:.1f} starts and "
        f"{kpis['max_openings_per_h']:.1f} valve openings an hour{runs}."
    )


def _alarms(runs: Runs) -> Iterator[Cell]:
    counts = {name: kpis["alarm_count"] for name, kpis in runs.items() if "alarm_count" in kpis}
    if counts and not any(counts.values()):
        yield Cell("No alarm was raised.")
    for name, count in counts.items():
        if count:
            first = runs[name]["alarms"][:_ALARMS_QUOTED]
            quoted = [alarm_text(alarm, runs[name]).rstrip(".") for alarm in first]
            more = " kpis.json has more." if count > len(quoted) else ""
            heading = f"{name} raised {count} alarm{'s' * (count > 1)}"
            yield Cell(f"{heading}. At {'. At '.join(quoted)}.{more}", True)


def _margin(share: float) -> str:
    return f"{abs(share):.1%} {'less' if share >= 0 else 'more'}"


def listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
