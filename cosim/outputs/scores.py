"""The scores of a run, or of a part of one. Peaks and excesses are taken at every plant step."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from cosim.outputs.steps import Steps
from optimizers import Diagnostics, Limits, Schedule
from optimizers.boundary.arrays import Floats

# Decision times are counted in bins 1 % wide, which gives their median in constant memory.
_BINS_PER_E = 100
_METERS = ("condenser_energy", "case_energy", "cooling_energy")


class Scores:
    def __init__(self, limits: Limits, ceilings_bar: Sequence[Schedule] = ()) -> None:
        """`ceilings_bar` is each group's pressure limit. Unset, there is one, that of `limits`."""
        self._limits, self._ceilings_bar = limits, ceilings_bar or [limits.suction_max_bar]
        self._sums: defaultdict[str, float] = defaultdict(float)
        self._most: dict[str, float] = {}
        self._least: dict[str, float] = {}
        self._decision_bins: Counter[int] = Counter()
        self._switches = True

    def add(self, steps: Steps) -> None:
        limits, sums = self._limits, self._sums
        seconds = np.diff(steps.time_s)
        middle_s = steps.time_s[:-1] + seconds / 2

        def integrate(key: str, at_instants: Floats) -> None:
            sums[key] += float((at_instants[:-1] + at_instants[1:]) @ seconds) / 2

        used_kWh = np.diff(steps.energy_kWh)
        sums["seconds"] += float(seconds.sum())
        sums["energy"] += float(used_kWh.sum())
        if steps.price_per_kWh is not None:
            sums["cost"] += float(steps.price_per_kWh @ used_kWh)
            sums["price"] += float(steps.price_per_kWh @ seconds)
        if steps.compressor_switches is None or steps.valve_switches is None:
            self._switches = False
        else:
            sums["compressor_switches"] += float(steps.compressor_switches.sum())
            sums["valve_switches"] += float(steps.valve_switches.sum())
        power = np.maximum(steps.power_kW, steps.states["power"][1:, 0])
        sums["over_cap"] += float((power > limits.power_cap_kW.over(middle_s)) @ seconds)
        self._span("power", power)
        self._span("compressors", np.count_nonzero(steps.compressors, axis=1))

        air = steps.states["air"]
        above = steps.air_above_K(limits.air_max_degC)
        below = np.maximum(limits.air_min_degC - air, 0.0)
        integrate("air", air.mean(axis=1))
        integrate("air_excess", above.mean(axis=1))
        integrate("violation", ((above + below) ** 2).mean(axis=1))
        self._span("air", air)
        if (food := steps.states.get("food")) is not None:
            integrate("food", food.mean(axis=1))
            self._span("food", food)
            above = np.maximum(food - limits.food_max_degC, 0.0)
            below = np.maximum(limits.food_min_degC - food, 0.0)
            self._span("food_above", above)
            self._span("food_below", below)
            integrate("food_excess", (above + below).mean(axis=1) / 3600)

        for group, ceiling_bar in enumerate(self._ceilings_bar):
            suction, ceiling = steps.states["suction"][:, group], ceiling_bar.over(middle_s)
            for end in (suction[:-1], suction[1:]):
                sums[f"over_suction {group}"] += float((end > ceiling) @ seconds) / 2
                sums["violation"] += float(np.maximum(end - ceiling, 0.0) ** 2 @ seconds) / 2
            integrate(f"suction {group}", suction)
            self._span(f"suction {group}", suction)
        for key in steps.states.keys() & _METERS:
            sums[key] += float(steps.states[key][-1, 0] - steps.states[key][0, 0])
        self._add_decisions(steps)

    def total(self, key: str) -> float:
        """A running sum: `energy` in kWh, `cost`, or `violation`, the integral behind γ_con."""
        return self._sums.get(key, 0.0)

    def result(self) -> dict[str, Any]:
        """None stands for a score that does not apply."""
        sums, most, least = self._sums, self._most, self._least
        seconds, mean = sums["seconds"], self._mean
        switching = sums["compressor_switches"] + sums["valve_switches"] / 100
        return {
            "duration_s": round(seconds, 6),
            "mean_power_kW": mean("energy", 3600),
            "max_power_kW": most.get("power"),
            "energy_kWh": self.total("energy"),
            **self._energy_by_part(),
            "cost": sums.get("cost"),
            "mean_price_per_kWh": mean("price"),
            "power_excess_fraction": mean("over_cap"),
            "compressor_switches": round(sums["compressor_switches"]) if self._switches else None,
            "valve_switches": round(sums["valve_switches"]) if self._switches else None,
            "max_compressors_on": round(most.get("compressors", 0)),
            "min_air_degC": least.get("air"),
            "mean_air_degC": mean("air"),
            "max_air_degC": most.get("air"),
            "mean_air_excess_K": mean("air_excess"),
            "min_food_degC": least.get("food"),
            "mean_food_degC": mean("food"),
            "max_food_degC": most.get("food"),
            "max_food_above_K": most.get("food_above"),
            "max_food_below_K": most.get("food_below"),
            "food_excess_Kh": sums.get("food_excess"),
            **self._worst_pressures(),
            "gamma_con": mean("violation"),
            "gamma_switch": switching / seconds if seconds and self._switches else None,
            "gamma_pow_kW": mean("energy", 3600),
            "infeasible_steps": round(sums["infeasible"]),
            "fallback_steps": round(sums["fallback"]),
            "min_bound": least.get("bound"),
            "mean_bound": self._mean_note("bound"),
            "min_true_ratio": least.get("true_ratio"),
            "mean_true_ratio": self._mean_note("true_ratio"),
            "mean_extra_valves": self._mean_note("extra_valves"),
            "median_decision_ms": self._median_ms(),
            "max_decision_ms": most.get("decision_ms"),
        }

    def pressures(self) -> list[dict[str, Any]]:
        """The pressure scores of each group."""
        return [
            {
                "min_suction_bar": self._least.get(f"suction {group}"),
                "mean_suction_bar": self._mean(f"suction {group}"),
                "max_suction_bar": self._most.get(f"suction {group}"),
                "suction_excess_fraction": self._mean(f"over_suction {group}"),
            }
            for group in range(len(self._ceilings_bar))
        ]

    def _worst_pressures(self) -> dict[str, Any]:
        groups = self.pressures()
        return {
            key: (min if key.startswith("min_") else max)(group[key] for group in groups)
            if value is not None
            else None
            for key, value in groups[0].items()
        }

    def _energy_by_part(self) -> dict[str, float]:
        """For a plant that meters more than its compressors. They drew what the rest did not."""
        parts = {}
        if self._sums.keys() & {"condenser_energy", "case_energy"}:
            fans, cases = self.total("condenser_energy"), self.total("case_energy")
            compressors = self.total("energy") - fans - cases
            parts = {"compressor_kWh": compressors, "condenser_kWh": fans, "case_kWh": cases}
        if "cooling_energy" in self._sums:
            parts["cooling_kWh"] = self.total("cooling_energy")
        return parts

    def _mean(self, key: str, factor: float = 1.0) -> float | None:
        seconds = self.total("seconds")
        return factor * self._sums[key] / seconds if key in self._sums and seconds else None

    def _add_decisions(self, steps: Steps) -> None:
        elapsed = steps.decision_ms[steps.decided]
        elapsed = np.maximum(elapsed[np.isfinite(elapsed)], 1e-6)  # A fault takes no time to act.
        self._span("decision_ms", elapsed)
        bins, counts = np.unique(np.floor(_BINS_PER_E * np.log(elapsed)), return_counts=True)
        self._decision_bins.update(dict(zip(bins.tolist(), counts.tolist(), strict=True)))
        for key, column in zip(Diagnostics._fields, steps.notes[steps.decided].T, strict=True):
            given = column[np.isfinite(column)]
            self._sums[key] += float(given.sum())
            self._sums[f"{key}_count"] += len(given)
            self._span(key, given)

    def _span(self, key: str, values: Any) -> None:
        if values.size:
            self._most[key] = max(self._most.get(key, -math.inf), float(values.max()))
            self._least[key] = min(self._least.get(key, math.inf), float(values.min()))

    def _mean_note(self, key: str) -> float | None:
        count = self._sums[f"{key}_count"]
        return self._sums[key] / count if count else None

    def _median_ms(self) -> float | None:
        remaining = self._decision_bins.total() / 2
        for index, count in sorted(self._decision_bins.items()):
            if (remaining := remaining - count) <= 0:
                return math.exp(index / _BINS_PER_E)
        return None
