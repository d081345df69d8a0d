"""Output folders: choosing one, claiming it, and writing into it without losing anything."""

import json
import os
import re
import shutil
from collections.abc import Collection, Mapping
from itertools import count
from os import PathLike
from pathlib import Path
from typing import Any

from cosim.errors import InputError

FORMAT_VERSION = 1
KPIS, SCENARIO, REPORT, OVERVIEW = "kpis.json", "scenario.toml", "report.html", "overview.npz"
TRAJECTORY, DECISIONS = "trajectory.csv", "decisions.csv"
PRICES, PORTS, MODEL = "run-prices.csv", "run-ports.toml", "run-model"
WEATHER, TARIFF = "run-weather.csv", "run-tariff"
COMPARISON = "comparison.json"
# The first file of each set is the one by which such a folder is known.
RUN_FILES = (
    KPIS,
    SCENARIO,
    REPORT,
    OVERVIEW,
    TRAJECTORY,
    DECISIONS,
    PRICES,
    TARIFF,
    WEATHER,
    PORTS,
    MODEL,
)
COMPARISON_FILES = (COMPARISON, REPORT)

PathArgument = str | PathLike[str]


def slug(text: str) -> str:
    """A folder name that stays one harmless name, whatever the text."""
    return re.sub(r"[^\w-]+", "-", text).strip("-")[:60] or "run"


def choose(out: PathArgument | None, name: str) -> Path:
    """The folder asked for, or else an unused one under runs/."""
    if out is not None:
        return Path(out)
    candidates = (Path("runs", slug(name) + (f"-{n}" if n > 1 else "")) for n in count(1))
    return next(path for path in candidates if not path.exists())


def check(folder: Path, files: tuple[str, ...], force: bool) -> None:
    """Refuse a folder in which `files` would replace something, unless that was asked for."""
    try:
        nearest = next(path for path in (folder, *folder.parents) if path.exists())
        present = [name for name in files if os.path.lexists(folder / name)]
    except OSError as error:
        raise InputError(
            f"{folder} cannot be used: {error.strerror}. Give another --out."
        ) from None
    if not nearest.is_dir():
        raise InputError(f"{nearest} is a file, not a folder. Give another --out.")
    if present and files[0] not in present:
        raise InputError(f"{folder} holds a {present[0]} from something else. Give another --out.")
    if present and not force:
        raise InputError(f"{folder} holds earlier results. Give another --out, or add --force.")


def claim(folder: Path, files: tuple[str, ...], force: bool, marker: Mapping[str, Any]) -> None:
    """Make the folder ours by creating its first file, which only one of two rivals can do."""
    check(folder, files, force)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name in files if force else ():
            if name == MODEL and not (folder / name).is_symlink():
                shutil.rmtree(folder / name, ignore_errors=True)
            (folder / name).unlink(missing_ok=True)
        with (folder / files[0]).open("x", encoding="utf-8") as file:
            file.write(as_json(marker))
    except (FileExistsError, PermissionError, FileNotFoundError, IsADirectoryError) as error:
        raise InputError(
            f"{folder} cannot be used: {error.strerror}. Give another --out."
        ) from None


def as_json(content: Mapping[str, Any]) -> str:
    return json.dumps({"format_version": FORMAT_VERSION, **content}, indent=2) + "\n"


def read_json(path: Path, needed: Collection[str]) -> dict[str, Any]:
    try:
        content = json.loads(path.read_bytes())
        version, _ = content["format_version"], [content[key] for key in needed]
        is_newer = version > FORMAT_VERSION
    except (OSError, ValueError, KeyError, TypeError, RecursionError) as error:
        raise InputError(
            f"{path} is not as coldloop wrote it ({type(error).__name__}: {error}). "
            "Give the folder of a run or a comparison."
        ) from None
    if is_newer:
        raise InputError(f"{path} has format_version {version}. Upgrade coldloop to open it.")
    return dict(content)


def write_whole(path: Path, content: str | bytes) -> None:
    """The file is either complete or as it was before."""
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        partial.write_bytes(content.encode() if isinstance(content, str) else content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
