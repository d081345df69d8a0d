"""From a scenario's price file, and any charges on top of it, to the tariff of one run."""

from dataclasses import dataclass, replace
from io import StringIO
from pathlib import Path

from cosim.errors import InputError
from cosim.loop.job import Tariff
from cosim.prices import Prices
from cosim.prices.choices import Reading
from cosim.prices.tariffs.billing import AHEAD_S
from cosim.prices.tariffs.charges import Charge, Rates, Tier
from cosim.running.progress import Progress
from cosim.scenario.load import SAMPLE_TARIFF, SHIPPED
from cosim.scenario.schema import PriceSource, Scenario
from cosim.weather import Calendar
from optimizers import Schedule

_NOT_OF_READING = {"file", "start", "forecast", "tariff", "demand_per_kW", "window_min", "fill_min"}


@dataclass(frozen=True)
class Pricing:
    """The files, which are read once for all the runs that they price."""

    prices: Prices
    on_top: Rates | None
    copy: bytes | None
    caveats: tuple[str, ...]

    @classmethod
    def read(cls, source: PriceSource, timezone: str | None, progress: Progress) -> "Pricing":
        """`timezone` is the store's, as far as it is known before the prices."""
        path, options = Path(source.file or ""), source.model_dump(exclude=_NOT_OF_READING)
        from cosim.prices.reader import read_rates, read_series  # Slow to load.

        prices = read_series(Reading(path, **options, store_timezone=timezone))
        progress.say(f"Prices: {_origin(source)}.\n{prices.describe()}")
        prices, filled = prices.filled(60 * (source.fill_min or 0))
        left_out = [note for note in prices.notes if "left out of" in note.lower()]
        for note in filled:
            progress.say(note)
        on_top = None
        if source.tariff and prices.rates:
            raise InputError(f"{path} is a tariff already. Put the charges of --tariff into it.")
        if source.tariff:
            on_top = read_rates(path := Path(source.tariff), prices.timezone)
            progress.say("\n".join([f"On top: {path.name}.", *on_top.describe()]))
            if on_top.currency not in ("", prices.currency):
                raise InputError(
                    f"The tariff {path} is in {on_top.currency}, and the prices are in "
                    f"{prices.currency}. Name the same currency in both."
                )
        copy = path.read_bytes() if on_top or prices.rates else None
        return cls(prices, on_top, copy, (*left_out, *filled))

    def tariff(self, scenario: Scenario, calendar: Calendar) -> Tariff:
        source, rates = scenario.prices, self._rates(scenario.prices, calendar)
        start_utc = replace(calendar, timezone="UTC").local().strftime("%Y-%m-%dT%H:%M:%SZ")
        known = self.prices.led_in(calendar.start_utc, scenario.lead_in_s)
        prices = known.window(start_utc, duration_s := scenario.duration_s)
        # A plan must not take the run's end for that of time.
        prices = known.window(start_utc, duration_s + known.lasts_s(prices.end[-1], AHEAD_S))
        prices.write_csv(text := StringIO())
        if self.on_top and rates:
            prices = prices.plus(rates)
        times_s = tuple(map(float, prices.start - calendar.start_utc))
        per_kWh = Schedule(times_s, tuple(prices.per_kwh.tolist()))
        caveats = (*(rates.caveats if rates else ()), *self.caveats)
        origin, currency = _origin(source), prices.currency
        return Tariff(
            per_kWh, currency, start_utc, text.getvalue(), origin, rates, caveats, self.copy
        )

    def _rates(self, source: PriceSource, calendar: Calendar) -> Rates | None:
        if self.prices.rates:
            rates = self.prices.rates
        elif self.on_top or source.demand_per_kW or source.window_min:
            rates = replace(self.on_top or Rates(), timezone=calendar.timezone)
        else:
            return None
        added = [Charge("demand", (Tier(source.demand_per_kW),))] if source.demand_per_kW else []
        window_s = 60 * source.window_min if source.window_min else rates.window_s
        return replace(rates, charges=(*rates.charges, *added), window_s=window_s)


def _origin(source: PriceSource) -> str:
    file = Path(source.file or "")
    origin = file.name + (f", {source.zone}" if source.zone else "")
    if file == SAMPLE_TARIFF.resolve():
        origin = "a sample tariff, made up for coldloop"
    elif file.parent == SHIPPED.resolve():
        origin = "a synthetic day, made up for coldloop"
    added = [source.tariff and Path(source.tariff).name]
    added.append((source.demand_per_kW and f"{source.demand_per_kW:g} for each kW of peak") or None)
    return ", plus ".join(filter(None, [origin, *added]))
