"""OpenEI's tariffs. `pip install nrel-pysam` lets NREL's own billing judge ours.

URDB_TARIFFS may name a folder of real ones, each a JSON file.
"""

import copy
import json
import os
from pathlib import Path

import numpy as np
import pytest

from cosim.errors import InputError

REAL = (
    sorted(Path(os.environ["URDB_TARIFFS"]).glob("*.json")) if "URDB_TARIFFS" in os.environ else []
)
HOURS_OF_USE = [{"rate": 0.1, "max": 200, "unit": "kWh/kW"}, {"rate": 0.05, "unit": "kWh/kW"}]
BLOCKS = [
    {"rate": 0, "max": 200, "unit": "kWh/kW"},
    {"rate": 0.15, "max": 3000, "unit": "kWh"},
    {"rate": 0.12, "max": 200000, "unit": "kWh"},
    {"rate": 0.04, "max": 400, "unit": "kWh/kW"},
    {"rate": 0.02, "unit": "kWh/kW"},
]
DAILY = [{"rate": 0.1, "max": 500, "unit": "kWh daily"}, {"rate": 0.2, "unit": "kWh daily"}]


def test_a_summer_month_by_hand(tariff, billed, urdb):
    (bill,) = billed(tariff({"items": [urdb]}), "2024-06-01", np.full(720, 100.0), 3600)
    first = 20000 / 72000  # of each period's energy
    energy = 12000 * (0.2 + 0.05 * first) + 60000 * (0.06 + 0.02 * first)
    assert bill == pytest.approx((energy, 9 * 50 + 7.5 * 50 + 600, 30))


def test_the_bulk_file_s_spelling(tariff, urdb):
    bulk = {
        key.replace("structure", "Strux").replace("schedule", "Sched"): (
            [{"energyRateTiers": tiers} for tiers in value] if "structure" in key else value
        )
        for key, value in urdb.items()
    }
    assert tariff([bulk]).rates == tariff(urdb).rates


def test_one_of_several_is_chosen(tariff, urdb):
    both = {
        "items": [urdb, urdb | {"label": "other", "name": "B", "fueladjustmentsmonthly": [1] * 12}]
    }
    with pytest.raises(InputError, match=r"Which tariff.*'ours: Made up', 'other: B'"):
        tariff(both)
    assert tariff(both, zone="other").per_kwh == pytest.approx(tariff(urdb).per_kwh + 1)


@pytest.mark.parametrize(
    "part",
    [
        {"coincidentratestructure": [[{"rate": 3}]]},
        {"demandratchetpercentage": [0.8] * 12},
        {"lookbackpercent": 0.5},
        {"demandreactivepowercharge": 0.5},
        {"mincharge": 100},
        {"brandnewcharge": 1},
    ],
)
def test_a_part_that_is_not_modelled_is_named(tariff, urdb, part):
    (key,) = part
    assert key in "".join(tariff(urdb | part).rates.caveats)
    assert not tariff(urdb | {key: 0}).rates.caveats


@pytest.mark.parametrize(
    ("part", "message"),
    [
        ({"energyweekendschedule": None}, "energyweekendschedule is missing"),
        ({"energyweekdayschedule": [[3] * 24] * 12}, "names period 3"),
        ({"demandweekdayschedule": [[0] * 23] * 12}, "24 hours"),
        ({"flatdemandstructure": [[{"rate": "NaN"}], []]}, "in place of a number"),
        ({"flatdemandstructure": [[{"rate": None, "adj": 1}], []]}, "in place of a number"),
        ({"flatdemandstructure": [[{"price": 5}], []]}, "no 'rate'"),
        ({"flatdemandstructure": [[{"rate": 5}, {"rate": 1, "max": 9}], []]}, "does not rise"),
        ({"flatdemandunit": "MW"}, "not kW"),
    ],
)
def test_a_damaged_tariff_is_refused(tariff, urdb, part, message):
    with pytest.raises(InputError, match=message):
        tariff(urdb | part)


@pytest.mark.parametrize(
    "source", [None, HOURS_OF_USE, BLOCKS, DAILY, *REAL], ids=lambda s: getattr(s, "stem", None)
)
def test_a_year_s_bills_are_those_of_pysam(tariff, billed, urdb, source):
    reason = "NREL's PySAM is absent; `pip install nrel-pysam` adds it"
    sam = pytest.importorskip("PySAM.Utilityrate5", reason=reason).new()
    from PySAM.UtilityRateTools import URDBv8_to_ElectricityRates

    if isinstance(source, Path):
        urdb = json.loads(source.read_bytes())
    elif source:
        urdb["energyratestructure"] = [
            [t | {"rate": t["rate"] * k} for t in source] for k in (1, 2, 3)
        ]
    days = np.arange(4 * 8760) / 96
    load_kW = 90 - 25 * np.cos(2 * np.pi * days / 365) - 20 * np.cos(2 * np.pi * (days - 0.1))
    load_kW *= np.random.default_rng(0).uniform(0.7, 1.3, len(days))

    fields = copy.deepcopy(urdb.get("items", [urdb])[0])
    left_out = ("lookback", "mincharge", "dgrules")
    sam.Lifetime.assign(
        {"analysis_period": 1, "inflation_rate": 0, "system_use_lifetime_output": 0}
    )
    sam.SystemOutput.assign({"gen": [0] * len(days), "degradation": [0]})
    sam.Load.load = load_kW.tolist()
    try:
        kept = {key: value for key, value in fields.items() if not key.startswith(left_out)}
        sam.ElectricityRates.assign(URDBv8_to_ElectricityRates(kept))
        sam.execute()
    except Exception as error:
        if isinstance(source, Path):
            pytest.skip(f"PySAM refuses {source.name}: {error}")
        raise
    # SAM's year begins on a Monday, and has no summer time.
    ours = np.array(billed(tariff(urdb), "2018-01-01", load_kW))
    energy, flat, timed, fixed = (
        np.array(getattr(sam.Outputs, f"charge_wo_sys_{part}_ym")[1])
        for part in ("ec", "dc_fixed", "dc_tou", "fixed")
    )
    assert ours[:, 0] == pytest.approx(energy, rel=1e-6)
    assert ours[:, 1] == pytest.approx(flat + timed, rel=1e-6)
    if "fixedchargefirstmeter" in fields:  # SAM reads no older name, and evens out the months.
        assert ours[:, 2].sum() == pytest.approx(fixed.sum())
