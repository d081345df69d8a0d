"""The prices and the weather of a run, laid on one calendar."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cosim.errors import InputError
from cosim.loop.job import Conditions
from cosim.prices.cells.timezones import instant_of, named_zone
from cosim.running.pricing import Pricing
from cosim.running.progress import Progress
from cosim.scenario.schema import PriceSource, Scenario, WeatherSource
from cosim.weather import Calendar, Weather
from cosim.weather.outdoors import SUMMER_DAY

if TYPE_CHECKING:
    from cosim.prices import Prices
    from cosim.weather.observations import Observations

_INDOOR_PLANTS = ("paper", "detailed")


@dataclass
class Almanac:
    """Each file is read once, and each span of it is cut out once, for all its scenarios."""

    progress: Progress
    _prices: dict[str, Pricing | None] = field(default_factory=dict)
    _weather: "dict[str, Observations | None]" = field(default_factory=dict)
    _laid: dict[str, Conditions] = field(default_factory=dict)

    def conditions(self, scenario: Scenario) -> Conditions:
        is_indoors = scenario.store.plant in _INDOOR_PLANTS and not scenario.fmu.is_given
        has_file = scenario.prices.file or scenario.weather.file
        if is_indoors and scenario.calendar.start and not has_file:
            raise InputError(
                "A start is set, but there are no prices and no weather. "
                "Add --prices FILE or --weather FILE."
            )
        span = scenario.calendar, scenario.duration_s, scenario.lead_in_s
        key = repr((scenario.prices, scenario.weather, span))
        if key not in self._laid:
            self._laid[key] = self._lay(scenario)
            if is_indoors and scenario.weather.file:
                plant = scenario.store.plant
                self.progress.say(f"The {plant} plant has no condenser, and feels no weather.")
        return self._laid[key]

    def _lay(self, scenario: Scenario) -> Conditions:
        sources, duration_s = (scenario.prices, scenario.weather), scenario.duration_s
        price_key, weather_key = (repr(s.model_dump(exclude={"start"})) for s in sources)
        if weather_key not in self._weather:
            self._weather[weather_key] = _read_weather(scenario.weather, self.progress)
        observed = self._weather[weather_key]
        price_key += str(timezone := _store_timezone(scenario, observed))
        if price_key not in self._prices or not scenario.prices.file:
            self._prices[price_key] = _read_prices(scenario.prices, timezone, self.progress)
        pricing = self._prices[price_key]
        calendar = _calendar(scenario, pricing.prices if pricing else None, observed)
        tariff = pricing.tariff(scenario, calendar) if pricing else None
        observed = observed and observed.led_in(calendar, scenario.lead_in_s)
        weather = (observed.window if observed else Weather.made_up)(calendar, duration_s)
        if scenario.weather.hottest_degC is not None:
            weather = replace(weather, hottest_degC=scenario.weather.hottest_degC)
        return Conditions(calendar, weather, tariff)


def _calendar(
    scenario: Scenario, prices: "Prices | None", observed: "Observations | None"
) -> Calendar:
    """Dated prices in UTC do not say where the store is, but weather with a time zone does."""
    is_dated = prices is not None and not prices.daily
    zone = scenario.calendar.timezone
    if not zone and prices and not (is_dated and prices.timezone == "UTC"):
        zone = prices.timezone
    zone = zone or scenario.prices.timezone or str((observed and observed.zone) or "UTC")
    try:
        clock = named_zone(zone)
    except InputError as error:
        raise InputError(str(error).replace("--timezone", "calendar.timezone")) from None
    start = scenario.calendar.start or scenario.prices.start
    if start is None and prices and (is_dated or not observed):
        return Calendar(int(prices.start[0]), str(clock))
    start = start if start is not None else observed.first if observed else SUMMER_DAY
    return Calendar(instant_of(start, clock), str(clock))


def _options(source: PriceSource | WeatherSource, table: str, *general: str) -> dict[str, Any]:
    options = source.model_dump(exclude={"file", *general}, exclude_none=True)
    if options and source.file is None:
        raise InputError(
            f"{table}.{next(iter(options))} is set, but there is no file of {table}. "
            f"Add --{table} FILE."
        )
    return options


def _read_prices(source: PriceSource, timezone: str | None, progress: Progress) -> Pricing | None:
    _options(source, "prices", "forecast")
    return Pricing.read(source, timezone, progress) if source.file else None


def _store_timezone(scenario: Scenario, observed: "Observations | None") -> str | None:
    """As far as it is known without the prices. With nothing dated, any clock will do."""
    start = scenario.calendar.start or scenario.prices.start or ""
    if zone := scenario.calendar.timezone or (observed and observed.zone):
        return str(zone) if scenario.calendar.timezone or str(zone) != "UTC" else None
    is_local = not (observed and observed.is_utc) and not re.search(r"(?i)\d:.*[-+z]", start)
    return "UTC" if is_local else None


def _read_weather(source: WeatherSource, progress: Progress) -> "Observations | None":
    if source.typical and source.file is None:
        from cosim.weather.observations import made_up_year

        _options(source, "weather", "hottest_degC", "forecast", "typical")
        return made_up_year()
    options = _options(source, "weather", "hottest_degC", "forecast")
    if source.file is None:
        return None
    from cosim.weather.weather_file import read_weather

    observed = read_weather(Path(source.file), **options)
    progress.say(f"Weather: {observed.source}.\n{observed.describe()}")
    return observed
