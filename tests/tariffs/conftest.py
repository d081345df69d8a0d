import json

import numpy as np
import pytest

from cosim.prices import read_prices
from cosim.prices.cells.timezones import instant_of, named_zone
from cosim.prices.tariffs.billing import Meter


@pytest.fixture
def tariff(tmp_path):
    """Read a tariff from lines parted by bars, or from what JSON would hold."""

    def read(content, **options):
        text = content.replace("|", "\n") if isinstance(content, str) else json.dumps(content)
        (path := tmp_path / "tariff").write_text(text, "utf-8")
        return read_prices(path, **{"timezone": "UTC"} | options)

    return read


@pytest.fixture(scope="session")
def billed():
    """The bill of each month for a load in kW, which has a value for each `step_s`."""

    def bills(prices, start, load_kW, step_s=900, blocks=1):
        duration_s, begin = len(load_kW) * step_s, instant_of(start, named_zone(prices.timezone))
        run, meter = prices.window(start, duration_s), Meter(prices.rates, begin, duration_s, 0)
        time_s = np.arange(len(load_kW) + 1.0) * step_s
        energy_kWh = np.append(0, np.cumsum(load_kW)) * step_s / 3600
        per_kWh = run.per_kwh[np.searchsorted(run.start - begin, time_s[:-1], "right") - 1]
        for steps in filter(len, np.array_split(np.arange(len(load_kW)), blocks)):
            instants = np.append(steps, steps[-1] + 1)
            meter.add(time_s[instants], energy_kWh[instants], per_kWh[steps])
        return [usage.bill(period.charges, period.month) for period, usage in meter.usages()]

    return bills


@pytest.fixture
def urdb():
    """A tariff of our own in OpenEI's form, with seasons, tiers and two kinds of demand."""

    def day(summer, winter):
        return [[0] * 12 + [summer if 5 <= m <= 8 else winter] * 6 + [0] * 6 for m in range(12)]

    return {
        "label": "ours",
        "name": "Made up",
        "energyratestructure": [
            [{"rate": 0.08, "max": 20000, "unit": "kWh"}, {"rate": 0.06, "unit": "kWh"}],
            [{"rate": 0.12, "adj": 0.01, "max": 20000}, {"rate": 0.1, "adj": 0.01}],
            [{"rate": 0.25, "max": 20000}, {"rate": 0.2}],
        ],
        "energyweekdayschedule": day(2, 1),
        "energyweekendschedule": day(0, 0),
        "demandratestructure": [
            [{"rate": 0, "max": 50}, {"rate": 0}],
            [{"rate": 9, "max": 50}, {"rate": 7, "adj": 0.5}],
        ],
        "demandweekdayschedule": day(1, 0),
        "demandweekendschedule": day(0, 0),
        "flatdemandstructure": [[{"rate": 4}], [{"rate": 6}]],
        "flatdemandmonths": [0] * 5 + [1] * 4 + [0] * 3,
        "fixedchargefirstmeter": 30,
        "fixedchargeunits": "$/month",
    }
