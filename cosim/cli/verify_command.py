"""The command `verify`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from cosim.cli.options import PLANT, WEATHER, Force, Out, Overrides, with_overrides
from cosim.errors import RunError
from cosim.files.folder import REPORT

_SUBJECT = "A TOML file, a shipped scenario's name, or the folder of a finished run."
_REFERENCE = (
    "An OpenModelica or Dymola result (.mat, .csv) or a trajectory.csv; or stored, or none. "
    "Default: made afresh where omc is on PATH, and else stored."
)
_PORTS = "The ports file for the reference's names, where they are not the FMU's."
_BAND = "The value band of a quantity: air=0.01, power=0.5%. Repeatable."
_TIME_BAND = "How far a signal may be early or late."
_HALVE = "Also check that the result holds at half the plant step."


@with_overrides(*PLANT, *WEATHER)
def verify(
    overrides: Overrides,
    scenario: Annotated[str, typer.Argument(metavar="SCENARIO", help=_SUBJECT)] = "paper",
    reference: Annotated[str | None, typer.Option(metavar="FILE", help=_REFERENCE)] = None,
    reference_ports: Annotated[Path | None, typer.Option(metavar="FILE", help=_PORTS)] = None,
    band: Annotated[list[str] | None, typer.Option(metavar="SIGNAL=WIDTH", help=_BAND)] = None,
    time_band: Annotated[float | None, typer.Option(metavar="SECONDS", help=_TIME_BAND)] = None,
    halve_step: Annotated[bool, typer.Option("--halve-step", help=_HALVE)] = False,
    out: Out = None,
    force: Force = False,
) -> None:
    """Compare the co-simulation with a Modelica run, signal by signal."""
    from cosim.verification import procedure
    from cosim.verification.checks import Options
    from cosim.verification.judging.bands import parse_widths

    options = Options(
        reference=reference,
        reference_ports=reference_ports,
        time_band_s=time_band,
        widths=parse_widths(band or ()),
        halve_step=halve_step,
    )
    verification, folder = procedure.verify(scenario, overrides, options, out, force, progress=True)
    print(verification, flush=True)

    from cosim.verification.judging.verify_page import write_report  # Matplotlib is slow to load.

    write_report(verification, folder)
    print(f"Report: {folder / REPORT}", file=sys.stderr)
    if not verification.passed:
        raise RunError("The verification failed.")
