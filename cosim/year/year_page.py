"""The report of a year: the verdict, the totals, and each month drawn and listed."""

from importlib.metadata import version

from cosim.outputs.report.page import data_url, fill
from cosim.outputs.report.plots import png
from cosim.year.statement import Statement
from cosim.year.year_figures import Drawing
from cosim.year.year_table import months_table, totals_table


def render(year: Statement) -> str:
    tariff, found = year.itinerary.conditions.tariff, year.as_json()
    is_drawn = any(any(months) for months in year.months.values())
    sizes = [Drawing(found, is_narrow) for is_narrow in (False, True) if is_drawn]
    return fill(
        "year.html",
        year=year,
        totals=totals_table(year),
        months={name: months_table(year, name) for name in year.months},
        money=[data_url(png(size.money())) for size in sizes],
        peaks=[data_url(png(size.peaks())) for size in sizes],
        charges=tariff.rates.describe() if tariff and tariff.rates else [],
        days=found["days_run"],
        version=version("coldloop"),
    )
