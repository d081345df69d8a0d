"""A year's figures as tables: the totals side by side, and each controller's months."""

import textwrap

from cosim.files.safe_csv import csv_text
from cosim.outputs.report import score_table
from cosim.outputs.report.score_table import Cell, Row, Table
from cosim.year.accounts import RACKS, SAVINGS, Account
from cosim.year.statement import Statement


def totals_table(year: Statement) -> Table:
    accounts, rows = year.totals, list[Row]()

    def add(
        label: str, key: str, form: str = "z,.0f", always: bool = True, marked_as: str = ""
    ) -> None:
        values = {name: account.get(key) for name, account in accounts.items()}
        if any(value is not None if always else value for value in values.values()):
            cells = [
                Cell(_text(value, form), (marked_as or key) in year.worse(name))
                for name, value in values.items()
            ]
            rows.append(Row(label, "", cells))

    def add_saving(label: str, key: str, form: str = "z,.0f", marked_as: str = "") -> None:
        if len(accounts) > 1 and accounts[year.base].get(key) is not None:
            add(label, key, form, marked_as=marked_as)
            rows[-1].cells[list(accounts).index(year.base)] = Cell("")

    add(f"Bill, {year.currency}", "bill")
    add("  energy", "energy_cost")
    add("  demand", "demand_cost")
    add("  fixed", "fixed_cost", always=False)
    add_saving(f"Saved against {year.base}, {year.currency}", "saved")
    for key, words in SAVINGS.items():
        add_saving(f"  by {words}", key)
    add_saving("  as a share of the bill", "bill_saved_fraction", "z.1%")
    add_saving(f"  as a share of {year.ideal}'s gain", "share_of_ideal_gain", "z.0%")
    add("Energy, kWh", "energy_kWh")
    add("  compressors", "compressor_kWh")
    add("  condenser fans", "condenser_kWh")
    add("  cases' fans, lights, heaters", "case_kWh")
    add_saving("Energy saved", "energy_saved_fraction", "z.1%")
    add_saving("  with stored cold counted", "settled_energy_saved_fraction", "z.1%")
    racks = "compressor_and_condenser_saved_fraction"
    add_saving("  of compressors and condenser fans", racks, "z.1%", RACKS)
    add("Highest peak, kW", "peak_demand_kW", ".1f")
    add("Food outside its limits, Kh", "food_excess_Kh", ",.2f")
    add("  at most above, K", "max_food_above_K", ".2f")
    add("  at most below, K", "max_food_below_K", ".2f")
    add("Mean air above its limit, K", "mean_air_excess_K", ".3f")
    add("Time above the pressure limit", "suction_excess_fraction", ".1%")
    add("Compressor starts", "compressor_starts")
    add("  most an hour", "max_starts_per_h", ".1f")
    add("Valve openings", "valve_openings")
    add("  most an hour", "max_openings_per_h", ".1f")
    add("Alarms in the runs", "alarm_count", always=False)
    return Table(list(accounts), rows)


def months_table(year: Statement, name: str) -> Table:
    columns = {"bill": "Bill", "energy_cost": "Energy", "demand_cost": "Demand"}
    if any(month.get("fixed_cost") for month in year.months[name]):
        columns["fixed_cost"] = "Fixed"
    if name != year.base:
        columns["saved"] = "Saved"
        columns |= zip(SAVINGS, ("by less", "by shifts", "by peaks"), strict=True)
    columns |= {"energy_kWh": "kWh", "peak_demand_kW": "Peak, kW", "food_excess_Kh": "Food, Kh"}
    columns |= {"compressor_starts": "Starts"}
    forms = {"peak_demand_kW": ".1f", "food_excess_Kh": ".2f"}

    def row(label: str, account: Account) -> Row:
        return Row(label, "", [Cell(_text(account.get(k), forms.get(k, "z,.0f"))) for k in columns])

    each = zip(year.itinerary.stretches, year.months[name], strict=True)
    rows = [row(str(stretch.month), account) for stretch, account in each]
    return Table(list(columns.values()), [*rows, row("All", year.totals[name])])


def as_text(year: Statement) -> str:
    """The verdict comes last, where a terminal leaves it in view."""
    blocks = [
        f"{name}, in {year.currency}\n{score_table.as_text(months_table(year, name))}"
        for name in year.months
    ]
    totals = score_table.as_text(totals_table(year), f"! worse than under {year.base}.")
    for lines in (year.basis(), [line.text for line in year.verdict()]):
        totals += "\n\n" + "\n".join(textwrap.fill(t, 100, subsequent_indent="  ") for t in lines)
    return "\n\n".join([*blocks, totals])


def as_csv(year: Statement) -> str:
    """A row for each controller and month."""
    keys = list({key: None for months in year.months.values() for m in months for key in m})
    rows: list[list[object]] = [["controller", "month", "complete", "currency", *keys]]
    for name, months in year.months.items():
        for stretch, account in zip(year.itinerary.stretches, months, strict=True):
            known = [name, str(stretch.month), bool(account), year.currency]
            rows.append([*known, *map(account.get, keys)])
    return csv_text(rows)


def _text(value: float | None, form: str) -> str:
    return "–" if value is None else format(value, form)
