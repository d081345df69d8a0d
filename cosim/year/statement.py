"""What a year found, and the sentences that say what it rests on."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from cosim.outputs.report.score_table import BASELINE, Cell, caveat, is_best_case
from cosim.outputs.report.verdict import listed
from cosim.prices.tariffs.charges import MONTH_NAMES
from cosim.workers.parcel import IDEAL
from cosim.workers.pool import Kpis
from cosim.year.accounts import NO_GAIN, RACKS, SAVINGS, Account, month_account, total, with_shares
from cosim.year.itinerary import Itinerary, Wish

# docs/year.md has the trial.
_ERROR = (
    "In a trial under conventional, 1 or 2 days put a month's energy within 1 %, its demand "
    "charge up to 25 % too low, and its bill up to 6 % too low. With 4 days, all were within 2 %."
)
_ERROR_OF_A_SAVING = (
    "A saving is a small difference between two bills, so it can be off by a far larger share, in "
    "either direction. The part by lower peaks is the least sure. Run whole months before you buy."
)
# What a saving may be bought with, and the difference below which there is none.
_PRICES_PAID = {
    "food_excess_Kh": ("more food outside its limits ({:,.2f} Kh, not {:,.2f})", 0.05),
    "mean_air_excess_K": ("more air above its limit ({:.3f} K, not {:.3f})", 0.005),
    "suction_excess_fraction": ("more time above the pressure limit ({:.1%}, not {:.1%})", 0.001),
    "compressor_starts": ("more compressor starts ({:,.0f}, not {:,.0f})", 0.5),
    "valve_openings": ("more valve openings ({:,.0f}, not {:,.0f})", 0.5),
    RACKS: ("more compressor and fan energy ({:,.0f} kWh, not {:,.0f})", 0.5),
}


class Statement:
    def __init__(
        self, folder: Path, wish: Wish, itinerary: Itinerary, results: Mapping[int, Kpis]
    ) -> None:
        self.folder, self.wish, self.itinerary = folder, wish, itinerary
        stretches, tariff = itinerary.stretches, itinerary.conditions.tariff
        self.currency = tariff.currency if tariff else ""
        self.failures: list[str] = []
        runs: dict[tuple[str, int], list[Kpis]] = {}
        for number, leg in enumerate(itinerary.legs, 1):
            kpis, date = results.get(number, {}), stretches[leg.stretch].dates[leg.part]
            runs.setdefault((leg.controller, leg.stretch), []).append(kpis)
            if kpis.get("error"):
                self.failures.append(f"{leg.controller} from {date}: {kpis['error']}")
        names = itinerary.controllers
        shown = {
            name: kpis for (name, _), parts in runs.items() for kpis in parts if "cost" in kpis
        }
        self._caveats = list(filter(None, (caveat(name, kpis) for name, kpis in shown.items())))
        self.best_cases = [name for name in names if is_best_case(shown.get(name, {}))]
        self.base = BASELINE if BASELINE in names else min(names, key=self.best_cases.__contains__)
        others = [name for name in self.best_cases if name != self.base]
        self.ideal = IDEAL if IDEAL in others else next(iter(others), None)
        """The best case whose gain the others are set against."""
        runs = {key: parts for key, parts in runs.items() if all(k.get("complete") for k in parts)}
        self._plant_notes = {note: None for k in results.values() for note in k.get("notes", ())}
        months: dict[str, list[Account]] = {
            name: [
                month_account(stretch, runs[name, at], runs.get((self.base, at)))
                if (name, at) in runs
                else {}
                for at, stretch in enumerate(stretches)
            ]
            for name in names
        }
        by_month = [self._shared({n: months[n][at] for n in names}) for at in range(len(stretches))]
        self.months = {name: [month[name] for month in by_month] for name in names}
        """By controller. A month that has not been run is empty."""
        self.totals = self._shared({name: total(months[name]) for name in names})

    def _shared(self, accounts: dict[str, Account]) -> dict[str, Account]:
        base, ideal = accounts[self.base], accounts[self.ideal] if self.ideal else None
        return {name: with_shares(own, base, ideal) for name, own in accounts.items()}

    @property
    def is_sampled(self) -> bool:
        return any(len(s.parts) > 1 or s.parts[0].weight > 1 for s in self.itinerary.stretches)

    @property
    def span(self) -> str:
        each = (stretch.month for stretch in self.itinerary.stretches)
        months = [f"{MONTH_NAMES[month.number - 1]} {month.year}" for month in each]
        if len(months) == 12:
            return f"the year from {months[0]} to {months[-1]}"
        return f"{listed(months)} only"

    def verdict(self) -> Iterator[Cell]:
        """The real controllers come first. A best case is a yardstick, and never an offer."""
        for name, own in self.totals.items():
            if not own:
                yield Cell(f"{name} has no total, since some of its runs are missing.", True)
            elif name not in (self.base, *self.best_cases) and own.get("saved") is not None:
                yield self._saving(name)
                yield from self._prices_paid(name)
        if base := self.totals[self.base]:
            yield Cell(f"{self.base} pays {base['bill']:,.0f} {self.currency} for {self.span}.")
            if self.ideal and self.totals[self.ideal]:
                yield Cell(self._worth(self.ideal))
                yield from self._prices_paid(self.ideal)
        yield from map(Cell, self._caveats)

    def _amount(self, name: str) -> str:
        own = self.totals[name]
        share = own["bill_saved_fraction"]
        money = f"{abs(own['saved'] or 0):,.0f} {self.currency}"
        return money if share is None else f"{money} ({abs(share):.1%})"

    def _saving(self, name: str) -> Cell:
        own = self.totals[name]
        is_loss = (own["saved"] or 0) < 0
        less, shifted, peaks = (f"{own[key]:z,.0f} by {words}" for key, words in SAVINGS.items())
        text = f"{name} {'loses' if is_loss else 'saves'} {self._amount(name)} against {self.base}"
        if (share := own.get("share_of_ideal_gain")) is not None and not is_loss:
            text += f", which is {share:.0%} of what {self.ideal} gains"
        return Cell(f"{text}. The saving is {less}, {shifted} and {peaks}.", is_loss)

    def _worth(self, ideal: str) -> str:
        gains = {name: own.get("bill_saved_fraction") or 0.0 for name, own in self.totals.items()}
        best = max(gains, key=lambda name: (gains[name], name == ideal))
        if gains[best] <= NO_GAIN:
            return (
                f"Even {ideal} saves next to nothing against {self.base}, or loses, so no "
                "controller is likely to be worth buying for this store."
            )
        if best != ideal:
            return (
                f"{best} saves more than {ideal}, so {ideal} does not show the most that better "
                "control is worth for this store."
            )
        span = "a year" if len(self.itinerary.stretches) == 12 else "in that time"
        return (
            f"Better control is likely to be worth at most {self._amount(ideal)} {span} for this "
            f"store, which is what {ideal} saves. A controller that costs more will not pay."
        )

    def _prices_paid(self, name: str) -> Iterator[Cell]:
        if worse := list(self.worse(name).values()):
            yield Cell(f"Against {self.base}, {name} has {listed(worse)}.", True)

    def worse(self, name: str) -> dict[str, str]:
        """What the saving is bought with, by its key."""
        own, base, found = self.totals[name], self.totals[self.base], {}
        for key, (text, margin) in _PRICES_PAID.items():
            ours, theirs = own.get(key), base.get(key)
            if ours is not None and theirs is not None and ours > 1.02 * theirs + margin:
                found[key] = text.format(ours, theirs)
        return found

    @property
    def doubts(self) -> str:
        """The little of `basis` that nobody may miss."""
        weather, prices, *_ = self.basis()
        sources = {"weather": weather, "prices": prices}
        made_up = " and ".join(key for key, line in sources.items() if "made up" in line)
        doubts = [f"it has made-up {made_up}"] if made_up else []
        if self.is_sampled:
            doubts.append(f"only {self._days} of each month ran")
        return ", and ".join(doubts)

    @property
    def _days(self) -> str:
        return f"{self.wish.days} day{'s' * (self.wish.days != 1)}"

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
        if self.base == "conventional" and not scenario.controller.conventional.floating_suction:
            lines.append(
                "conventional holds its suction fixed here, so a saving includes what floating it "
                "would give. To see that apart: --set controller.conventional.floating_suction=true"
            )
        if self.is_sampled:
            lines.append(
                f"Only {self._days} of each month ran. A day's energy, excess and "
                "wear count once for each day of like weather and weekday that it stands for, "
                "with its cost moved to their mean price. The peak is the highest on the days "
                f"that ran, so it tends to be low. {_ERROR}"
            )
            lines += [_ERROR_OF_A_SAVING] * (len(self.totals) > 1)
        lines.append(f"Each run first settles for {lead_in_h:g} h, which are not scored.")
        if scenario.events:
            lines.append("The scenario's events recur in each run, timed from before it settles.")
        return [*lines, *self.itinerary.notes, *self._plant_notes]

    def as_json(self) -> dict[str, Any]:
        stretches = self.itinerary.stretches
        return {
            "currency": self.currency,
            "months": [str(stretch.month) for stretch in stretches],
            "baseline": self.base,
            "best_cases": self.best_cases,
            "verdict": [line.text for line in self.verdict()],
            "notes": self.basis(),
            "totals": self.totals,
            "by_month": self.months,
            "days_run": [
                {date: part.weight for date, part in zip(each.dates, each.parts, strict=True)}
                for each in (stretches if self.wish.days else ())
            ],
        }
