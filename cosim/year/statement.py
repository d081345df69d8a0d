"""What a year found, and the sentences that say what it rests on."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from cosim.outputs.report.score_table import BASELINE, Cell
from cosim.workers.pool import Kpis
from cosim.year.accounts import SAVINGS, Account, month_account, total
from cosim.year.itinerary import Itinerary, Wish

# docs/year.md has the trial.
_ERROR = (
    "In a trial under conventional, 1 or 2 days put a month's energy within 1 %, its demand "
    "charge up to 25 % too low, and its bill up to 6 % too low. With 4 days, all were within 2 %."
)
# Below this, a difference in food excess over a year is none, in kelvin-hours.
_EXCESS_NOTED_KH = 0.05


class Statement:
    def __init__(
        self, folder: Path, wish: Wish, itinerary: Itinerary, results: Mapping[int, Kpis]
    ) -> None:
        self.folder, self.wish, self.itinerary = folder, wish, itinerary
        self.base = BASELINE if BASELINE in wish.controllers else next(iter(wish.controllers))
        stretches, tariff = itinerary.stretches, itinerary.conditions.tariff
        self.currency = tariff.currency if tariff else ""
        self.failures: list[str] = []
        runs: dict[tuple[str, int], list[Kpis]] = {}
        for number, leg in enumerate(itinerary.legs, 1):
            kpis, date = results.get(number, {}), stretches[leg.stretch].dates[leg.part]
            runs.setdefault((leg.controller, leg.stretch), []).append(kpis)
            if kpis.get("error"):
                self.failures.append(f"{leg.controller} from {date}: {kpis['error']}")
        runs = {key: parts for key, parts in runs.items() if all(k.get("complete") for k in parts)}
        self._plant_notes = {note: None for k in results.values() for note in k.get("notes", ())}
        self.months: dict[str, list[Account]] = {
            name: [
                month_account(stretch, runs[name, at], runs.get((self.base, at)))
                if (name, at) in runs
                else {}
                for at, stretch in enumerate(stretches)
            ]
            for name in wish.controllers
        }
        """By controller. A month that has not been run is empty."""
        self.totals = {name: total(months) for name, months in self.months.items()}

    @property
    def span(self) -> str:
        months = [str(stretch.month) for stretch in self.itinerary.stretches]
        if len(months) == 12:
            return f"the year from {months[0]} to {months[-1]}"
        return ", ".join(months) + " only"

    def verdict(self) -> Iterator[Cell]:
        base, money = self.totals[self.base], self.currency
        for name, own in self.totals.items():
            if not own:
                yield Cell(f"{name} has no total, since some of its runs are missing.", True)
            elif name != self.base and (saved := own.get("saved")) is not None:
                share = f" ({abs(saved / base['bill']):.1%})" if base["bill"] else ""
                less, shifted, peaks = (f"{own[key]:z,.0f}" for key in SAVINGS)
                what = f"saves {saved:,.0f}" if saved >= 0 else f"loses {-saved:,.0f}"
                yield Cell(
                    f"{name} {what} {money}{share} against {self.base}. The saving is {less} by "
                    f"less energy, {shifted} by shifted energy and {peaks} by lower peaks.",
                    saved < 0,
                )
                if worse := self.worse(name):
                    yield Cell(
                        f"Against {self.base}, {name} has {' and '.join(worse.values())}.", True
                    )
        if base:
            yield Cell(f"{self.base} pays {base['bill']:,.0f} {money} for {self.span}.")

    def worse(self, name: str) -> dict[str, str]:
        """What the saving is bought with, by its key."""
        own, base, found = self.totals[name], self.totals[self.base], {}
        for key, text, margin in (
            (
                "food_excess_Kh",
                "more food outside its limits ({:,.2f} Kh, not {:,.2f})",
                _EXCESS_NOTED_KH,
            ),
            ("compressor_starts", "more compressor starts ({:,.0f}, not {:,.0f})", 0.5),
            ("valve_openings", "more valve openings ({:,.0f}, not {:,.0f})", 0.5),
        ):
            ours, theirs = own.get(key), base.get(key)
            if ours is not None and theirs is not None and ours > 1.02 * theirs + margin:
                found[key] = text.format(ours, theirs)
        return found

    def basis(self) -> list[str]:
        """Where the figures come from, and what they leave out."""
        scenario, conditions = self.itinerary.scenario, self.itinerary.conditions
        tariff, lead_in_h = conditions.tariff, scenario.lead_in_s / 3600
        lines = [
            f"Weather: {conditions.weather.source}."
            + " Give your own with --weather." * (not scenario.weather.file),
            f"Prices: {tariff.source if tariff else 'none'}."
            + " Give your own with --prices." * bool(tariff and "made up" in tariff.source),
            *(tariff.caveats if tariff else ()),
            "The meter holds the refrigeration alone, so the rest of the store adds to no peak.",
        ]
        if scenario.store.plant in ("paper", "detailed") and not scenario.fmu.is_given:
            lines[0] = f"The {scenario.store.plant} plant feels no weather."
        if any(
            len(stretch.parts) > 1 or stretch.parts[0].weight > 1
            for stretch in self.itinerary.stretches
        ):
            days = self.wish.days
            lines.append(
                f"Only {days} day{'s' * (days != 1)} of each month ran. A day's energy, excess and "
                "wear count once for each day of like weather and weekday that it stands for, "
                "with its cost moved to their mean price. The peak is the highest on the days "
                f"that ran, so it tends to be low. {_ERROR}"
            )
        lines.append(f"Each run first settles for {lead_in_h:g} h, which are not scored.")
        if scenario.events:
            lines.append("The scenario's events recur in each run, timed from before it settles.")
        return [*lines, *self._plant_notes]

    def as_json(self) -> dict[str, Any]:
        stretches = self.itinerary.stretches
        return {
            "currency": self.currency,
            "baseline": self.base,
            "notes": self.basis(),
            "totals": self.totals,
            "by_month": self.months,
            "days_run": [
                {date: part.weight for date, part in zip(each.dates, each.parts, strict=True)}
                for each in (stretches if self.wish.days else ())
            ],
        }
