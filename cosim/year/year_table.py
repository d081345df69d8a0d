"""A year's figures as tables: the totals side by side, and each controller's months."""

import textwrap

from cosim.files.safe_csv import csv_text
from cosim.outputs.report import score_table
from cosim.outputs.report.score_table import Cell, Row, Table
from cosim.year.accounts import SAVINGS, Account
from cosim.year.statement import Statement

_SPLIT = dict(zip(SAVINGS, ("less energy", "shifted energy", "lower peaks"), strict=True))


def totals_table(year: Statement) -> Table:
    accounts, base, rows = year.totals, year.totals[year.base], list[Row]()

    def add(label: str, key: str, form: str = "z,.0f", always: bool = True) -> None:
        values = {name: account.get(key) for name, account in accounts.items()}
        if any(value is not None if always else value for value in values.values()):
            cells = [
                Cell("")
                if name == year.base and key.startswith("saved")
                else Cell(_text(value, form), key in year.worse(name))
                for name, value in values.items()
            ]
            rows.append(Row(label, "", cells))

    def add_share(label: str, key: str) -> None:
        """What each saves of the baseline's figure, as a share of that."""
        if (before := base.get(key)) and len(accounts) > 1:
            values = ((name, account.get(key)) for name, account in accounts.items())
            shares = {n: None if v is None else (before - v) / abs(before) for n, v in values}
            texts = {name: _text(share, "z.1%") for name, share in shares.items()}
            rows.append(Row(label, "", list(map(Cell, (texts | {year.base: ""}).values()))))

    add(f"Bill, {year.currency}", "bill")
    add("  energy", "energy_cost")
    add("  demand", "demand_cost")
    add("  fixed", "fixed_cost", always=False)
    if len(accounts) > 1:
        add(f"Saved against {year.base}, {year.currency}", "saved")
        for key, words in _SPLIT.items():
            add(f"  by {words}", key)
        add_share("  as a share of the bill", "bill")
    add("Energy, kWh", "energy_kWh")
    add("  compressors", "compressor_kWh")
    add("  condenser fans", "condenser_kWh")
    add("  cases' fans, lights, heaters", "case_kWh")
    add_share("  saved", "energy_kWh")
    add_share("  with stored cold counted", "settled_energy_kWh")
    add("Highest peak, kW", "peak_demand_kW", ".1f")
    add("Food outside its limits, Kh", "food_excess_Kh", ",.2f")
    add("  at most above, K", "max_food_above_K", ".2f")
    add("  at most below, K", "max_food_below_K", ".2f")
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
        columns |= {
            "saved": "Saved",
            **dict(zip(SAVINGS, ("Less", "Shifted", "Peaks"), strict=True)),
        }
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
