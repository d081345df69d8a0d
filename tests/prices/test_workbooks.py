from datetime import date, datetime, time, timedelta

import openpyxl
import pytest

from cosim.errors import InputError
from cosim.prices import read_prices


@pytest.fixture
def read_book(tmp_path):
    def read_book(sheets, **options):
        book = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "prices.xlsx")
        return read_prices(tmp_path / "prices.xlsx", timezone="UTC", **options)

    return read_book


def hours(begin, prices):
    rows = [[None, begin + timedelta(hours=i), price] for i, price in enumerate(prices)]
    return [["Spot prices"], [], [None, "Time", "EUR/MWh"], *rows]


def test_a_sheet_a_month(read_book, printed):
    sheets = {
        "About": [["Prices as published"], ["Version", 2]],
        "Jan": hours(datetime(2024, 1, 31, 22), [1.125, 2]),
        "Feb": hours(datetime(2024, 2, 1), ["3,5", "=1/0"]),
    }
    assert printed(read_book(sheets)) == [
        "2024-01-31T22:00:00Z,2024-01-31T23:00:00Z,0.001125,EUR",
        "2024-01-31T23:00:00Z,2024-02-01T00:00:00Z,0.002,EUR",
        "2024-02-01T00:00:00Z,2024-02-01T01:00:00Z,0.0035,EUR",
    ]


def test_a_sheet_a_zone(read_book):
    sheets = {
        "SE1": hours(datetime(2024, 1, 1), [1, 2]),
        "SE2": hours(datetime(2024, 1, 1), [3, 4]),
    }
    assert read_book(sheets, zone="SE2").per_kwh.tolist() == [0.003, 0.004]
    with pytest.raises(InputError, match=r"--zone.*'SE1', 'SE2'"):
        read_book(sheets)


def test_date_and_time_cells(read_book, printed):
    ends = [time(22), time(23), timedelta(hours=24)]
    rows = [["Date", "Hour Ending", "USD/kWh"], *([date(2024, 3, 7), end, 1] for end in ends)]
    assert (
        printed(read_book({"Mar": rows}))[-1] == "2024-03-07T23:00:00Z,2024-03-08T00:00:00Z,1,USD"
    )


def test_midnight_in_a_cell_for_times_of_day(read_book):
    rows = [["From", "To", "p/kWh"], [time(0), time(7), 9], [time(7), datetime(1900, 1, 1), 30]]
    prices = read_book({"Tariff": rows})
    assert ((prices.end - prices.start) / 3600).tolist() == [7, 17]


def test_sheets_of_different_layouts_need_a_choice(read_book):
    sheets = {"Hourly": hours(datetime(2024, 1, 1), [1, 2])}
    sheets["Daily"] = [["Date", "Mean EUR/kWh"], [date(2024, 1, 1), 7]]
    assert read_book(sheets, sheet="daily").per_kwh.tolist() == [7]
    with pytest.raises(InputError, match=r"--sheet.*'Hourly', 'Daily'"):
        read_book(sheets)


def test_a_fault_names_its_sheet(read_book):
    with pytest.raises(InputError, match="sheet 'Jan', line 5, column 'EUR/MWh'"):
        read_book({"Jan": hours(datetime(2024, 1, 1), [1, "#REF!", 3])})
