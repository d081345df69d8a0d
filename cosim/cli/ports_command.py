"""The command `ports`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from cosim.errors import InputError


def ports(
    fmu: Annotated[Path, typer.Argument(metavar="FMU", help="None of its code is run.")],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the draft to this new file.")
    ] = None,
    everything: Annotated[
        bool, typer.Option("--all", help="List internal variables as well.")
    ] = False,
) -> None:
    """List an FMU's variables, and draft the ports file that ties it in."""
    from cosim.plant.matching import draft
    from cosim.plant.matching.guessing import groups, guess
    from cosim.plant.matching.ports import BLANK
    from cosim.plant.unpacking.archive import describe
    from cosim.plant.unpacking.variables import read_variables

    description = describe(fmu)
    found = groups(read_variables(description))
    guesses = guess(found)
    text, listing = draft.draft(guesses), draft.listing(description, found, everything)
    if out:
        _create(out, text)
    print(listing if out else f"{listing}\n{text}", end="")
    advice = [f"The draft is in {out}."] if out else []
    if left := draft.blanks(guesses):
        advice.append(f"Replace {BLANK!r} at {', '.join(left)}.")
    options = f"--ports {out or 'FILE'} {draft.size_options(guesses)}".strip()
    print(*advice, f"Check the guesses, then add --fmu {fmu} {options}", file=sys.stderr)


def _create(path: Path, text: str) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        file = path.open("x", encoding="utf-8")
    except OSError as error:
        raise InputError(
            f"{path} cannot be created: {error.strerror}. Give another --out."
        ) from None
    try:
        with file:
            file.write(text)
    except OSError:
        path.unlink()
        raise
