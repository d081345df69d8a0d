import math
import zipfile
from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cosim.errors import InputError
from cosim.prices.cells.timezones import instant_of, named_zone
from cosim.weather import Calendar
from cosim.weather.observations import LIMIT_BYTES
from cosim.weather.weather_file import read_weather

HOUR = timedelta(hours=1)
JULY = [datetime(2023, 7, 3) + n * HOUR for n in range(49)]


def degC(moment):
    """Differs from hour to hour and from day to day, but not from year to year."""
    return round(moment.month + moment.day / 2 + 5 * math.sin(moment.hour), 1)


def seen(observed, start, hours, zone=None):
    clock = named_zone(zone or str(observed.zone or "UTC"))
    weather = observed.window(Calendar(instant_of(start, clock), str(clock)), hours * 3600)
    return weather.outdoor_degC(np.arange(hours + 1) * 3600.0).tolist()


def expected(start, hours):
    return pytest.approx([degC(datetime.fromisoformat(start) + n * HOUR) for n in range(hours + 1)])


def epw(year_of=lambda month: 1976 + 4 * (month * 5 % 7), days=365, year=2001):
    lines = ["LOCATION,Nowhere,,,test,0,40,-90,-6.0,10", "DATA PERIODS,1,1,Data,Sunday,1/1,12/31"]
    for begin in (datetime(year, 1, 1) + n * HOUR for n in range(days * 24)):
        stamp = f"{year_of(begin.month)},{begin.month},{begin.day},{begin.hour + 1},0"
        lines.append(f"{stamp},?,{degC(begin + HOUR)},-3,70,99000")
    return "\n".join(lines) + "\n"


def read(tmp_path, text, name="weather.csv", **options):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return read_weather(tmp_path / name, **options)


@pytest.fixture(scope="module")
def typical(tmp_path_factory):
    return read(tmp_path_factory.mktemp("epw"), epw(), "w.epw")


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.dates(datetime(2021, 1, 1).date(), datetime(2023, 12, 29).date()))
def test_a_typical_year_stands_for_every_year(typical, day):
    assert seen(typical, day.isoformat(), 48) == expected(day.isoformat(), 48)


@pytest.mark.parametrize("start", ["2022-12-31", "2023-02-28"])
def test_a_typical_year_has_no_seam(typical, start):
    assert typical.first == "2023-01-01T00:00:00"
    assert seen(typical, start, 48) == expected(start, 48)


def test_a_leap_day_repeats_the_day_before_or_is_dropped(typical, tmp_path):
    assert seen(typical, "2024-02-29T01:00", 22) == expected("2023-02-28T01:00", 22)
    assert seen(typical, "2024-03-01T01:00", 22) == expected("2023-03-01T01:00", 22)
    leap = read(tmp_path, epw(lambda _: 2020, 366, 2020), "w.epw")
    assert seen(leap, "2024-02-29", 30) == expected("2024-02-29", 30)
    assert seen(leap, "2023-03-01T01:00", 5) == expected("2023-03-01T01:00", 5)


def test_epw_is_in_standard_time_under_a_clock_with_summer_time(typical):
    assert seen(typical, "2023-07-03T10:00", 5, "America/Chicago") == expected("2023-07-03T09", 5)


def test_short_gaps_are_bridged_and_long_ones_refused(tmp_path):
    lines = epw(lambda _: 2023, 3).splitlines()
    for at in (4, *range(40, 50)):
        lines[at] = ",".join([*lines[at].split(",")[:6], "99.9", "0", "0"])
    with zipfile.ZipFile(tmp_path / "w.zip", "w") as archive:
        archive.writestr("w.stat", "statistics")
        archive.writestr("w.epw", "\n".join(lines))
    observed = read_weather(tmp_path / "w.zip")
    before, bridged, after = seen(observed, "2023-01-01T02:00", 2)
    assert bridged == pytest.approx((before + after) / 2)
    with pytest.raises(InputError, match="has no temperature from 2023-01-02"):
        seen(observed, "2023-01-01", 48)
    with pytest.raises(InputError, match=r"goes only .* weather\.typical"):
        seen(observed, "2024-01-01", 4)


def ending(moment):
    return f"{moment - HOUR:%m/%d/%Y},{(moment - HOUR).hour + 1:02}"


TABLES = {
    "plain": ("time,temperature_degC", lambda t: f"{t:%Y-%m-%d %H:%M},{degC(t)}"),
    "fahrenheit": ("Time,Dew (°F),Temp (°F)", lambda t: f"{t.isoformat()},3,{degC(t) * 1.8 + 32}"),
    "kelvin": ("time,t2m [K]", lambda t: f"{t.isoformat()}Z,{degC(t) + 273.15:.2f}"),
    "german": ("Zeit;Temp °C", lambda t: f"{t:%d.%m.%Y %H:%M};" + f"{degC(t)}".replace(".", ",")),
    "hour ending": ("Date,Hour Ending,Dry Bulb C", lambda t: f"{ending(t)},{degC(t)}"),
    "24:00": ("Date,Time,Dry-bulb (C)", lambda t: f"{ending(t)}:00,{degC(t)}"),
    "parts": ("YEAR,MO,DY,HR,T2M (C)", lambda t: f"{t:%Y,%m,%d,%H},{degC(t)}"),
    "no year": ("month,day,hour,temp_c", lambda t: f"{t:%m,%d,%H},{degC(t)}"),
    "run together": ("ID;MESS_DATUM;TT_TU", lambda t: f"433;{t:%Y%m%d%H};{degC(t)}"),
    "place above": (
        "latitude,longitude,utc_offset_seconds,timezone\n52,13,7200,Europe/Berlin\ntime,t2m (°C)",
        lambda t: f"{t:%Y-%m-%dT%H:%M},{degC(t)}",
    ),
    "unit in cells": ("time,temperature", lambda t: f"{t.isoformat()},{degC(t)} °C"),
    "unit below": ("time,temperature\n,°C", lambda t: f"{t.isoformat()},{degC(t)}"),
}  # fmt: skip


@pytest.mark.parametrize("form", TABLES)
def test_tables_as_people_save_them(tmp_path, form):
    header, row = TABLES[form]
    observed = read(tmp_path, "\n".join([header, *map(row, JULY[1:])]))
    zone = observed.zone or named_zone("UTC")
    assert instant_of(observed.first, zone) == instant_of("2023-07-03", zone)
    assert seen(observed, "2023-07-03T01:00", 47) == expected("2023-07-03T01:00", 47)


def test_a_table_whose_months_come_from_different_years(tmp_path):
    moments = [datetime(2001, 1, 1) + 3 * n * HOUR for n in range(365 * 8)]
    rows = [f"{2005 + t.month % 5}{t:%m%d:%H%M},{degC(t)}" for t in moments]
    observed = read(tmp_path, "\n".join(["time(UTC),T2m", *rows, "(c) us, 2001-2023"]), unit="C")
    assert seen(observed, "2030-03-31T21:00", 3)[::3] == pytest.approx(
        [degC(datetime(2030, 3, 31, 21)), degC(datetime(2030, 4, 1))]
    )


def test_marks_for_missing_values_are_no_temperatures(tmp_path):
    cells = ["10", "-999", "12", "M", "14", "", "16", "NaN", "18"]
    rows = [f"{t.isoformat()},{cell}" for t, cell in zip(JULY, cells, strict=False)]
    observed = read(tmp_path, "\n".join(["time,temp_C", *rows]))
    assert seen(observed, "2023-07-03", 8) == pytest.approx(range(10, 19))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time,temp\n2023-01-01 00:00,30\n2023-01-01 01:00,31", "--weather-unit"),
        ("time,temp C\n2023-01-01 00:00,86\n2023-01-01 01:00,88", "line 2.*no outdoor temp"),
        ("time,temp C\n2023-01-01 00:00,3\n2023-01-01 01:00,warm", "line 3.*not a number"),
        ("time,temp C\n2023-01-01 12:00,3\n2023-01-01 12:00,4", "one station"),
        ("date,temp C\n2023-01-01,3\n2023-01-02,4", "one temperature a day"),
        ("time,dew point C\n2023-01-01 00:00,3\n2023-01-01 01:00,4", r"weather\.column"),
        (epw(days=1)[:-15], "line 26.*no record"),
        ("time,T (0.1 °C)\n2023-01-01 00:00,30\n2023-01-01 01:00,31", "in tenths"),
        ("", "holds no temperatures"),
    ],
    ids=range(9),
)
def test_what_is_unclear_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text)


def test_the_size_limit(tmp_path):
    with (tmp_path / "w.epw").open("wb") as file:
        file.truncate(LIMIT_BYTES + 1)
    with pytest.raises(InputError, match="over the limit of 100 MB"):
        read_weather(tmp_path / "w.epw")


@pytest.mark.parametrize("name", ["chicago", "miami", "phoenix"])
def test_epw_agrees_with_pvlib(shared, name):
    iotools = pytest.importorskip("pvlib.iotools", reason="pvlib is absent")
    frame, _ = iotools.read_epw(shared / f"energyplus/{name}.epw", coerce_year=2023)
    # pvlib labels an hour by its start, where EPW and EnergyPlus take the value at its end.
    start = (frame.index[0] + HOUR).isoformat()
    ours = seen(read_weather(shared / f"energyplus/{name}.epw"), start, 8759)
    assert ours == frame["temp_air"].tolist()
