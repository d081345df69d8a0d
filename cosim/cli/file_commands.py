"""The commands that make or read a file and run nothing: `fmu`, `init`, `import`, `prices`."""

import sys
import time
import zipfile
from pathlib import Path
from typing import Annotated, Any

import typer

from cosim.cli.options import READING_PRICES, SOURCE, Overrides, ScenarioArgument, with_overrides
from cosim.errors import InputError
from cosim.files.folder import write_whole


@with_overrides(*SOURCE)
def fmu(
    overrides: Overrides,
    scenario: ScenarioArgument = "paper",
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Default: leave it in the cache.")
    ] = None,
) -> None:
    """Export the scenario's plant, or your own model, as an FMI 2.0 FMU, and print its path."""
    from cosim.plant.building import build_fmu, told_by
    from cosim.running.launch import describe
    from cosim.scenario.load import load_fitted

    began = time.time()
    if out and out.exists() and not _is_our_export(out):
        raise InputError(f"{out} exists, and is not an FMU from coldloop. Give another --out.")
    loaded = load_fitted(scenario, overrides, lambda fmu: told_by(fmu) if fmu.model else {})
    built = build_fmu(loaded, baked=True)
    # Loading has built a model already, so only its age tells whether that was needed.
    is_old = built.cached and built.path.stat().st_mtime < began
    print(describe(built, loaded), *["Taken from the cache."] * is_old, file=sys.stderr)
    if out:
        write_new(out, built.path.read_bytes())
    print(out or built.path)


def init(
    file: Annotated[Path, typer.Argument(help="The file to write.")] = Path("scenario.toml"),
    base: Annotated[
        str, typer.Option(metavar="NAME", help="The shipped scenario to start from.")
    ] = "detailed",
) -> None:
    """Write a starter scenario that lists and explains every key."""
    from cosim.files.complaints import suggest
    from cosim.scenario.load import load_scenario, shipped_names
    from cosim.scenario.write import starter_toml

    if base not in shipped_names():
        raise InputError(f"{base!r} is not a shipped scenario. {suggest(base, shipped_names())}")
    if file.exists():
        raise InputError(f"{file} exists already. Give another name.")
    write_new(file, starter_toml(load_scenario(base)))
    print(file)


def import_(
    file: Annotated[Path, typer.Argument(help="IDF or epJSON.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The scenario to write.")],
    weather: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The store's weather file.")
    ] = None,
    results: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="An eplusout.csv with the zones' hourly air."),
    ] = None,
) -> None:
    """Turn an EnergyPlus store into a scenario, and say what was assumed and left out."""
    from cosim.energyplus.importer import import_store
    from cosim.energyplus.readable import wrapped

    if out.exists() or out.is_symlink():
        raise InputError(f"{out} exists already. Give another --out.")
    imported = import_store(file, out.parent, weather, results)
    write_new(out, imported.toml)
    print(
        *(line for note in imported.notes[1:] for line in wrapped(note)), sep="\n", file=sys.stderr
    )
    print(out)


@with_overrides(*READING_PRICES, assignments=False)
def prices(
    overrides: Overrides, file: Annotated[Path, typer.Argument(help="CSV, xlsx, JSON or XML.")]
) -> None:
    """Read a price file, say what was understood, and print it as plain CSV."""
    from cosim.prices import read_prices

    options: dict[str, Any] = {key.removeprefix("prices."): v for key, v in overrides.items()}
    series = read_prices(file, **options)
    print(series.describe(), file=sys.stderr)
    series.write_csv(sys.stdout)


def write_new(path: Path, content: str | bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, content)
    except (PermissionError, FileExistsError, FileNotFoundError, NotADirectoryError) as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror}. Give another path."
        ) from None


def _is_our_export(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive, archive.open("modelDescription.xml") as description:
            return b'modelName="Coldloop' in description.read(4096)
    except (OSError, KeyError, zipfile.BadZipFile):
        return False
