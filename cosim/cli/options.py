"""The options that several commands share. Each is a short way to set one scenario key."""

import inspect
from collections.abc import Callable, Mapping
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

ScenarioArgument = Annotated[
    str,
    typer.Argument(
        metavar="SCENARIO",
        help="A TOML file, a Modelica model, or supermarket, supermarket-co2, paper, detailed, "
        "larsen-2 or demand-response.",
    ),
]
Out = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Where results go. Default: a new folder under runs/."),
]
Force = Annotated[bool, typer.Option("--force", help="Replace earlier results in --out.")]
Workers = Annotated[
    int | None,
    typer.Option(metavar="N", min=1, max=1024, help="Local processes. Default: one for each core."),
]
Overrides = Mapping[str, object]


class Shortcut(NamedTuple):
    option: str
    key: str
    metavar: str
    help: str
    kind: Any = str


SOURCE = (
    Shortcut("model", "fmu.model", "FILE.mo[:Class]", "Your own Modelica model as the plant."),
    Shortcut("library", "fmu.libraries", "PATH", "A library that it uses. Repeatable.", list[str]),
    Shortcut("compiler", "fmu.compiler", "auto|omc|builtin", "auto takes omc if it is on PATH."),
)
PLANT = (
    Shortcut("fmu", "fmu.file", "FILE", "Step this FMU instead of the scenario's own."),
    Shortcut("ports", "fmu.ports", "FILE", "The ports file that names its variables."),
    Shortcut("backend", "fmu.backend", "fmpy|pyfmi", "The library that loads the FMU."),
    *SOURCE,
)
READING_PRICES = (
    Shortcut("zone", "prices.zone", "NAME", "The zone or node, where the file has several."),
    Shortcut("timezone", "prices.timezone", "NAME", "Of the file's times: America/Chicago."),
    Shortcut("unit", "prices.unit", "CUR/MWh", "Of its prices: USD/MWh, EUR/kWh, ct/kWh."),
    Shortcut("date_order", "prices.date_order", "dmy|mdy", "Day first or month first."),
    Shortcut("labels", "prices.labels", "start|end", "What a lone time stamp marks."),
    Shortcut("column", "prices.column", "NAME", "The column that holds the price."),
    Shortcut("sheet", "prices.sheet", "NAME", "The sheet of a workbook."),
    Shortcut("decimal", "prices.decimal", ".|,", "The decimal mark."),
    Shortcut("interval_min", "prices.interval_min", "N", "Length of an interval.", int),
)
WEATHER = (
    Shortcut("weather", "weather.file", "FILE", "EPW, or a table of time and temperature."),
    Shortcut("weather_unit", "weather.unit", "C|F|K", "Of a table that does not state it."),
    Shortcut("start", "calendar.start", "TIME", "ISO 8601. Default: the first price or weather."),
)
CONDITIONS = (
    *WEATHER,
    Shortcut("prices", "prices.file", "FILE", "Market prices or a tariff, or `sample`."),
    Shortcut("tariff", "prices.tariff", "FILE", "A tariff that is charged on top of --prices."),
    Shortcut("demand_charge", "prices.demand_per_kW", "PRICE", "Per kW of a month's peak.", float),
    *READING_PRICES,
)

_SET = typer.Option("--set", metavar="KEY=VALUE", help="Override a scenario key. Repeatable.")


def with_overrides(
    *shortcuts: Shortcut, assignments: bool = True
) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command these options and `--set`. It receives them all as `overrides`."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @wraps(command)
        def wrapper(**given: Any) -> None:
            overrides: dict[str, object] = {}
            if texts := given.pop("assignments", None):
                from cosim.scenario.load import parse_assignment

                overrides.update(map(parse_assignment, texts))
            for shortcut in shortcuts:
                if (value := given.pop(shortcut.option)) not in (None, []):
                    overrides[shortcut.key] = value
            command(overrides=overrides, **given)

        added = {"assignments": Annotated[list[str] | None, _SET]} if assignments else {}
        options: dict[str, Any] = added | {
            s.option: Annotated[
                s.kind | None,
                typer.Option(f"--{s.option.replace('_', '-')}", metavar=s.metavar, help=s.help),
            ]
            for s in shortcuts
        }
        own = [p for p in inspect.signature(command).parameters.values() if p.name != "overrides"]
        parameters = own + [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)
            for name, kind in options.items()
        ]
        wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        wrapper.__annotations__ = {p.name: p.annotation for p in parameters}
        return wrapper

    return decorate
