"""Writes a scenario as TOML: complete for a run's folder, or commented for a user to edit."""

from collections.abc import Iterator

import tomli_w

from cosim.scenario.schema import FORMAT_VERSION, Scenario
from cosim.scenario.store import parameter_keys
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
        f"format_version = {FORMAT_VERSION}\n{tomli_w.dumps({'base': base.name})}"
    )
    return "\n".join([heading, *_commented(base, ""), "", _EXAMPLE_EVENTS])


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


def _commented(section: Section, path: str) -> Iterator[str]:
    values = section.model_dump()
    for key, meaning in described_keys(section):
        if key != "format_version":
            shown = "" if values[key] is None or key == "file" else _inline(values[key])
            yield f"# {key} = {shown}".ljust(38) + f"  # {meaning}"
    for key, value in section:
        if isinstance(value, Section):
            yield f"\n[{path}{key}]"
            yield from _commented(value, f"{path}{key}.")


def _inline(value: object) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_inline, value))}]"
    if isinstance(value, dict):
        return f"{{{', '.join(f'{key} = {_inline(item)}' for key, item in value.items())}}}"
    return tomli_w.dumps({"v": value}).removeprefix("v = ").strip()
