"""The commands `sweep`, `fleet` and `year`."""

import sys
from typing import Annotated

import typer

from cosim.cli.options import (
    CONDITIONS,
    PLANT,
    Force,
    Out,
    Overrides,
    ScenarioArgument,
    Shortcut,
    Workers,
    with_overrides,
)
from cosim.errors import RunError
from cosim.files.folder import REPORT
from cosim.running.progress import Progress

_MOST_STORES = 10_000
_CONTROLLER = Shortcut(
    "controller", "controller.name", "NAME", "Of every store. It must obey power_cap_kW."
)

Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Use this Dask cluster: tcp://HOST:8786.")
]


@with_overrides(*PLANT, *CONDITIONS)
def sweep(
    overrides: Overrides,
    scenario: ScenarioArgument = "paper",
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=A,B,C", help="A scenario key and its values. Repeatable."),
    ] = None,
    controller: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="As for `run`. Repeatable.")
    ] = None,
    seeds: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Run seeds 0 to N-1 of the sensor noise.")
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Out = None,
    force: Force = False,
) -> None:
    """Run a grid of scenario keys, controllers and seeds into one table.

    The same command with the same --out resumes a sweep, and tries its failed runs again.
    """
    from cosim.files.complaints import listing
    from cosim.sweep.grid import describe, read_axes
    from cosim.sweep.sweep_table import as_text
    from cosim.sweep.sweeping import run_sweep
    from cosim.workers.opening import open_pool

    axes, progress = read_axes(vary or [], controller or [], seeds), Progress(shown=True)
    with open_pool(workers, scheduler, progress) as pool:
        done = run_sweep(scenario, overrides, axes, pool, out, force, progress)
    print(as_text(done), flush=True)
    progress.say(f"Report: {done.folder / REPORT}")
    if failures := done.failures:
        lines = (
            f"Run {n} ({describe(done.grid[n - 1].settings)}): {failures[n]}" for n in failures
        )
        raise RunError(listing(f"{len(failures)} of {len(done.grid)} runs failed:", lines))


@with_overrides(_CONTROLLER, *PLANT, *CONDITIONS)
def fleet(
    overrides: Overrides,
    scenarios: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="SCENARIO",
            help="One scenario to vary (default: detailed), or one for each store.",
        ),
    ] = None,
    stores: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=1, max=_MOST_STORES, help="Variations to make. Default for one: 20."
        ),
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="Of the variations.")] = 0,
    cap: Annotated[
        float | None, typer.Option(metavar="KW", help="A cap on the whole meter.")
    ] = None,
    cut: Annotated[
        float | None,
        typer.Option(
            metavar="PERCENT", help="A cap this far below the racks' usual power. Default: 20."
        ),
    ] = None,
    at: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="When it starts. Default: 900; real stores 7200."),
    ] = None,
    length: Annotated[
        float, typer.Option("--for", metavar="SECONDS", help="How long it lasts.")
    ] = 1800,
    notice: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS", help="How early it is announced. Default: 0; real stores 3600."
        ),
    ] = None,
    ceiling: Annotated[
        float | None,
        typer.Option(
            metavar="PERCENT",
            help="A cap before and after, of the usual power. Default: inf; real stores 110.",
        ),
    ] = None,
    sharing: Annotated[
        list[str] | None,
        typer.Option(
            metavar="benefit|turns|equal",
            help="Default: benefit; real stores turns. Repeat to compare.",
        ),
    ] = None,
    period: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Between shares. Default: controller.sample_s."),
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Out = None,
    force: Force = False,
) -> None:
    """Step many different stores together under one shared power cap.

    The run ends half an hour after the event, or two hours for real stores, unless --set gives
    a duration_s.
    """
    from cosim.fleet.event import Event
    from cosim.fleet.fleet_page import summary, table
    from cosim.fleet.lockstep import run_fleet
    from cosim.fleet.state import Request
    from cosim.outputs.report.score_table import as_text
    from cosim.workers.opening import open_pool

    event, progress = Event.of(at, length, cap, cut, notice, ceiling), Progress(shown=True)
    sources, rules = scenarios or ["detailed"], sharing or []
    request = Request(event, sources, overrides, stores, seed, rules, period)
    with open_pool(workers, scheduler, progress) as pool:
        done = run_fleet(request, pool, out, force, progress)
    print(summary(done), as_text(table(done)), sep="\n", flush=True)
    print(f"Report: {done.folder / REPORT}", file=sys.stderr)


@with_overrides(*PLANT, *CONDITIONS)
def year(
    overrides: Overrides,
    scenario: ScenarioArgument = "supermarket",
    controller: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Repeatable. Default: conventional and mpc."),
    ] = None,
    days: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, max=31, help="Run only so many days of each month."),
    ] = None,
    months: Annotated[
        str, typer.Option(metavar="LIST", help="Only these: Jun-Sep or 1,4,7,10.")
    ] = "all",
    no_ideal: Annotated[
        bool, typer.Option("--no-ideal", help="Leave out ideal, the best case of a comparison.")
    ] = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Out = None,
    force: Force = False,
) -> None:
    """Run twelve months for each controller, and compare their bills.

    With no --weather or no --prices, those are made up. The same command with the same --out
    resumes a year.
    """
    from cosim.files.complaints import listing
    from cosim.workers.opening import open_pool
    from cosim.year.itinerary import Wish
    from cosim.year.year_table import as_text
    from cosim.year.yearly import run_year

    wish = Wish.of(scenario, overrides, controller, days, months, not no_ideal)
    progress = Progress(shown=True)
    with open_pool(workers, scheduler, progress) as pool:
        done = run_year(wish, pool, out, force, progress)
    print(as_text(done), flush=True)
    progress.say(f"Report: {done.folder / REPORT}")
    if done.failures:
        raise RunError(
            listing("These runs failed, and the same command tries them again:", done.failures)
        )
