"""The commands `run`, `compare` and `replay`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

import cosim
from cosim.cli.options import (
    CONDITIONS,
    PLANT,
    Force,
    Out,
    Overrides,
    ScenarioArgument,
    Workers,
    with_overrides,
)
from cosim.files.folder import REPORT

_CHOICES = (
    "conventional, pi, pi-tuned, linear, greedy, exact, mpc, ideal, package.module:Class or "
    "file.py:Class."
)


@with_overrides(*PLANT, *CONDITIONS)
def run(
    overrides: Overrides,
    scenario: ScenarioArgument = "paper",
    controller: Annotated[str | None, typer.Option(metavar="NAME", help=_CHOICES)] = None,
    out: Out = None,
    force: Force = False,
) -> None:
    """Run one controller against the plant."""
    _show(cosim.run(scenario, controller, overrides=overrides, out=out, force=force, progress=True))


@with_overrides(*PLANT, *CONDITIONS)
def compare(
    overrides: Overrides,
    scenario: ScenarioArgument = "paper",
    controller: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help=f"{_CHOICES} Repeatable. The baseline is conventional, or else the first.",
        ),
    ] = None,
    workers: Workers = None,
    out: Out = None,
    force: Force = False,
) -> None:
    """Run several controllers on the same plant, and compare them."""
    _show(
        cosim.compare(
            scenario, controller, overrides=overrides, out=out, force=force, progress=True,
            workers=workers,
        )
    )  # fmt: skip


@with_overrides(*PLANT, *CONDITIONS)
def replay(
    overrides: Overrides,
    actions: Annotated[Path, typer.Option(metavar="FILE", help="A file like trajectory.csv.")],
    scenario: ScenarioArgument = "paper",
    out: Out = None,
    force: Force = False,
) -> None:
    """Apply recorded valve and compressor actions, open loop."""
    _show(cosim.replay(scenario, actions, overrides=overrides, out=out, force=force, progress=True))


def _show(outcome: "cosim.Result | cosim.Comparison") -> None:
    print(outcome, flush=True)
    print(f"Report: {outcome.folder / REPORT}", file=sys.stderr)
