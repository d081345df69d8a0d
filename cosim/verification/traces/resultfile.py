"""Reads the named variables of an OpenModelica or Dymola result, saved as .mat or as CSV."""

import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cosim.errors import InputError
from cosim.files.columns import read_numbers
from cosim.files.text import read_head
from cosim.verification.traces.trace import SET_POINT
from optimizers.boundary.arrays import Floats

LIMIT_BYTES = 1_000_000_000
_WHAT = "reference"
_MAT_HEADER_BYTES = 20
_TIME_NAMES = ("time", "time_s")
# Plot windows export "TAir[1] (degC)" or "TAir[1] [degC]". A subscript has no space before it.
_HEADING = re.compile(r"(.*?)(?:\s+[\[(]([^\[\]]*)[\])])?", re.DOTALL)
# A description ends in "[K]", in Dymola also "[K|degC]" or "[1:#(type=Integer)]".
_DESCRIBED_UNIT = re.compile(r"\[([^\[\]|:]+)[^\[\]]*\]$")
_SECONDS = {None: 1.0, "s": 1.0, "ms": 1e-3, "min": 60.0, "h": 3600.0, "d": 86400.0}


class Column(NamedTuple):
    values: Floats
    unit: str | None


@dataclass(frozen=True)
class ResultFile:
    time_s: Floats
    columns: dict[str, Column]
    """The variables that were asked for."""
    names: list[str]
    """All that the file has."""
    stop_s: float | None = None
    """The time to which the simulation was meant to run, where the file says."""


def read_result(path: Path, wanted: Callable[[str], bool]) -> ResultFile:
    """The kind of file is told from its content."""
    head = read_head(path, _WHAT, LIMIT_BYTES)
    if head.startswith(b"MATLAB "):
        raise InputError(
            f"{path} is a MATLAB 5 or 7 file. Give the .mat file as OpenModelica or Dymola wrote "
            "it (version 4), or export CSV."
        )
    if head[_MAT_HEADER_BYTES:].startswith(b"Aclass\0"):
        return _read_mat(path, wanted)
    if path.suffix.lower() == ".mat" and (len(head) < 30 or b"\0\0\0" in head[:_MAT_HEADER_BYTES]):
        raise InputError(
            f"{path} does not begin as a Modelica result does, with the matrix Aclass. "
            "Give the result file of OpenModelica or Dymola."
        )
    return _read_table(path, wanted)


def _is_set_point(heading: str) -> bool:
    """A run's rows leave it blank while none is asked for."""
    return heading.startswith(SET_POINT)


def _read_table(path: Path, wanted: Callable[[str], bool]) -> ResultFile:
    seen = set()

    def picked(heading: str) -> bool:
        name, _ = _split(heading)
        seen.add(name)
        return name.lower() in _TIME_NAMES or wanted(name)

    columns = {}
    for heading, values in read_numbers(path, _WHAT, picked, _is_set_point).items():
        name, unit = _split(heading)
        if name in columns:
            raise InputError(f"{path} has two columns for {name}. Keep one.")
        columns[name] = Column(values, unit)
    time = next((column for name, column in columns.items() if name.lower() in _TIME_NAMES), None)
    if time is None:
        raise InputError(f"{path} has no column called time or time_s. Name its time so.")
    if time.unit not in _SECONDS:
        raise InputError(f"{path} gives its time in {time.unit!r}. Export it in seconds.")
    return ResultFile(time.values * _SECONDS[time.unit], columns, sorted(seen))


def _split(heading: str) -> tuple[str, str | None]:
    match = _HEADING.fullmatch(heading)
    assert match
    return match[1], match[2] or None


def _read_mat(path: Path, wanted: Callable[[str], bool]) -> ResultFile:
    from scipy.io.matlab import MatReadError, loadmat  # Slow to load, and most references are CSV.

    try:
        with warnings.catch_warnings(action="error"):
            # From memory, so that a damaged header cannot ask for more bytes than there are.
            matrices = loadmat(BytesIO(path.read_bytes()), chars_as_strings=False)
        return _unpack(matrices, wanted)
    except (MatReadError, ValueError, TypeError, LookupError, OverflowError, Warning) as error:
        cause = f"no {error}" if isinstance(error, KeyError) else str(error).partition(";")[0]
        raise InputError(
            f"{path} is cut short or damaged ({cause[:100]}). Let the simulation finish, and "
            "copy the whole file."
        ) from None


def _unpack(matrices: dict[str, NDArray[Any]], wanted: Callable[[str], bool]) -> ResultFile:
    kind = _texts(matrices["Aclass"])
    if kind[0] != "Atrajectory":
        raise ValueError(f"it holds {kind[0]!r}, not a trajectory")
    if "binTrans" in kind:
        matrices = {name: matrix.T for name, matrix in matrices.items()}
    if "1.0" in kind:  # Dymola's export of plotted curves: one plain table.
        names, data = _texts(matrices["names"]), matrices["data"].astype(float)
        picked = {name: Column(data[:, i], None) for i, name in enumerate(names) if wanted(name)}
        return ResultFile(data[:, 0], picked, names)

    names, descriptions = _texts(matrices["name"]), _texts(matrices["description"])
    constants, series = matrices["data_1"], matrices["data_2"]
    columns = {}
    for name, description, (block, place, *_) in zip(
        names, descriptions, matrices["dataInfo"].astype(int).tolist(), strict=True
    ):
        if not wanted(name):
            continue
        if block not in (0, 1, 2) or place == 0:
            raise ValueError(f"{name} points to no data")
        # Aliases share a column, and a negative place stands for the negated column.
        stored = (constants[:1] if block == 1 else series)[:, abs(place) - 1].astype(float)
        unit = _DESCRIBED_UNIT.search(description)
        values = np.broadcast_to(np.sign(place) * stored, len(series))
        columns[name] = Column(values, unit[1] if unit else None)
    stop_s = float(constants[-1, 0]) if constants.size else None
    return ResultFile(series[:, 0].astype(float), columns, names, stop_s)


def _texts(characters: NDArray[np.str_]) -> list[str]:
    """The rows of a matrix of characters, which SciPy has read as Latin-1."""
    rows = ("".join(row).strip() for row in characters.tolist())
    return [row.encode("latin-1").decode(errors="replace") for row in rows]
