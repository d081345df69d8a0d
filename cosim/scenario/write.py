"""Writes a scenario as TOML: complete for a run's folder, or commented for a user to edit."""

from collections.abc import Container, Iterator

import tomli_w

from cosim.scenario.schema import FORMAT_VERSION, Scenario
from cosim.scenario.store import parameter_keys
from cosim.scenario.supermarket import implied
from cosim.scenario.supermarket.outfit import Supermarket
from optimizers.boundary.settings import Section

_EXAMPLE_EVENTS = """\
## An event is a table of its own. Repeat it for more.
# [[events]]
# kind = "door"  # or "restock", with goods_kg and goods_degC
# at_s = 3600
# duration_s = 300
# cases = [1, 2]

## So is a fault. With no duration_s it lasts to the end. The other kinds are "sensor-stuck" (cases,
## value_degC), "sensor-bias" (cases and bias_K, or bias_bar), "sensor-lost" (cases) and
## "compressor-failed" (compressors).
# [[events]]
# kind = "valve-stuck"
# at_s = 1800
# cases = [1]
# state = "closed"  # or "open"
"""


def complete_toml(scenario: Scenario) -> str:
    return tomli_w.dumps(scenario.model_dump(exclude_none=True))


def starter_toml(base: Scenario) -> str:
    """Every key of a shipped scenario, commented out, with its meaning."""
    heading = (
        "## A coldloop scenario. Remove the # before a key to change it. The values shown are\n"
        "## the base's. A key with no value is unset; a physical one is then as in the Modelica\n"
        "## library. Loads, pressures and caps may be schedules: [[0, 1.7], [7200, 1.9]].\n"
        f"format_version = {FORMAT_VERSION}\n"
    )
    if base.supermarket is None:
        heading += tomli_w.dumps({"base": base.name})
        return "\n".join([heading, *_commented(base, ""), "", _EXAMPLE_EVENTS])
    # With no base, so that what the user deletes is gone.
    hidden = {"supermarket"} | {
        f"{table}.{key}"
        for table in ("store", "start", "limits")
        for key in type(getattr(base, table)).model_fields
        if key in implied.KEYS or key not in implied.STATED
    }
    tables = [*_data_sheets(base.supermarket), ""]
    return "\n".join([heading, *_commented(base, "", hidden), "", *tables, _EXAMPLE_EVENTS])


def described_keys(section: Section) -> Iterator[tuple[str, str]]:
    """The keys of one table that hold values rather than tables, each with its meaning."""
    physical = dict(parameter_keys(section))
    for key, field in type(section).model_fields.items():
        if sets := physical.get(key):
            part = "case" if sets.per_case else sets.by
            listed = f", or a list by {part}" if part else ""
            yield key, sets.description + listed + (f" ({sets.plant} only)" if sets.plant else "")
        elif field.description:
            yield key, field.description


def _commented(section: Section, path: str, hidden: Container[str] = ()) -> Iterator[str]:
    values = section.model_dump()
    for key, meaning in described_keys(section):
        if key != "format_version" and path + key not in hidden:
            shown = "" if values[key] is None or key == "file" else inline(values[key])
            yield f"# {key} = {shown}".ljust(38) + f"  # {meaning}"
    for key, value in section:
        if isinstance(value, Section) and path + key not in hidden:
            yield f"\n[{path}{key}]"
            yield from _commented(value, f"{path}{key}.", hidden)


def _data_sheets(market: Supermarket) -> Iterator[str]:
    yield "## The store itself. Its data are plausible values of our own: put yours in their place."
    yield '## A schedule is a number, a day such as {"07:00" = 1, "22:00" = 0}, or one of these.'
    yield "[supermarket.schedules]"
    for name, written in market.model_dump()["schedules"].items():
        yield f"{toml_key(name)} = {inline(written)}"
    explained: set[type] = set()
    for kind, tables in market:
        for name, table in tables.items() if kind != "schedules" else ():
            yield from _data_sheet(table, f"supermarket.{kind}.{toml_key(name)}", explained)


def _data_sheet(section: Section, path: str, explained: set[type]) -> Iterator[str]:
    """The first table of its kind lists and explains every key."""
    is_first = type(section) not in explained
    explained.add(type(section))
    values, stated = section.model_dump(), section.model_dump(exclude_unset=True)
    yield f"\n[{path}]"
    for key, meaning in described_keys(section):
        if isinstance(getattr(section, key), Section):
            continue
        if key in stated:
            line = f"{key} = {inline(stated[key])}"
        else:
            line = f"# {key} = {'' if values[key] is None else inline(values[key])}"
        if is_first or key in stated:
            yield f"{line:38}  # {meaning}" if is_first else line
    for key, value in section:
        if isinstance(value, Section):
            yield from _data_sheet(value, f"{path}.{key}", explained)


def toml_key(name: str) -> str:
    return tomli_w.dumps({name: 0}).removesuffix(" = 0\n")


def inline(value: object) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(inline, value))}]"
    if isinstance(value, dict):
        return (
            f"{{{', '.join(f'{toml_key(key)} = {inline(item)}' for key, item in value.items())}}}"
        )
    return tomli_w.dumps({"v": value}).removeprefix("v = ").strip()
