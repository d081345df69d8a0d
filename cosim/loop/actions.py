"""Checks what a controller returns before the plant sees it."""

import math
import traceback
from collections.abc import Sequence
from contextlib import suppress
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizers import Action, Alarm, Diagnostics
from optimizers.boundary.arrays import Flags, Floats

_KIND_CHARACTERS, _TEXT_CHARACTERS = 40, 300
_NONE = ()
CONDENSING_DEGC = (-50, 100)
FRACTION_DIGITS = 6

Levels = NDArray[Any]
"""One for each valve or compressor: flags, or fractions from a controller that modulates."""


class ControllerError(Exception):
    """A controller raised, or returned something that is not an action."""

    @classmethod
    def raised(cls, error: BaseException) -> "ControllerError":
        where = traceback.extract_tb(error.__traceback__)[-1]
        return cls(
            f"it raised {type(error).__name__}: {error} "
            f"(in {where.name}, line {where.lineno} of {where.filename})"
        )


class Checked(NamedTuple):
    valves: Levels
    compressors: Levels
    notes: Diagnostics | None
    alarms: Sequence[Alarm]
    condensing_degC: float
    """NaN leaves the plant's own set point."""


def check(action: object, cases: int, compressors: int, modulates: bool = False) -> Checked:
    if isinstance(action, tuple) and len(action) == 2:
        action = Action(*action)
    if not isinstance(action, Action) or not isinstance(action.diagnostics, Diagnostics | None):
        raise ControllerError(
            f"it returned {repr(action)[:80]}. Return optimizers.Action(valves, compressors)."
        )
    levels = _fractions if modulates else _flags
    return Checked(
        levels(action.valves, cases, "valves"),
        levels(action.compressors, compressors, "compressors"),
        action.diagnostics,
        () if (alarms := action.alarms) is _NONE else _alarms(alarms, cases),
        math.nan if action.condensing_degC is None else _set_point(action.condensing_degC),
    )


def _set_point(given: object) -> float:
    """To a thousandth of a kelvin, so that a row holds it exactly and a replay repeats the run."""
    low, high = CONDENSING_DEGC
    # Asking for a float first spares most calls the slow test for Real.
    if (
        isinstance(given, bool)
        or not isinstance(given, (float, Real))
        or not low <= float(given) <= high
    ):
        raise ControllerError(
            f"it gave {repr(given)[:80]} for condensing_degC. Give a number from {low} to {high}, "
            "or None."
        )
    return round(float(given), 3)


def _alarms(given: object, cases: int) -> list[Alarm]:
    if not (isinstance(given, list | tuple) and all(isinstance(each, Alarm) for each in given)):
        raise ControllerError(
            f"it gave {repr(given)[:120]} for the alarms. Give a list of optimizers.Alarm."
        )
    for kind, text, case in given:
        is_case = (
            isinstance(case, Integral) and not isinstance(case, bool) and 0 < int(case) <= cases
        )
        if not (isinstance(kind, str) and isinstance(text, str) and (is_case or case is None)):
            raise ControllerError(
                f"it raised the alarm {repr((kind, text, case))[:120]}. Give a kind and a text as "
                f"strings, and a case from 1 to {cases} or None."
            )
    return [
        Alarm(_line(kind, _KIND_CHARACTERS), _line(text, _TEXT_CHARACTERS), case and int(case))
        for kind, text, case in given
    ]


def _line(text: str, most: int) -> str:
    """Nothing in it can act on a terminal, or fail to be written."""
    return "".join(each if each.isprintable() else " " for each in text[:most])


def _flags(given: object, count: int, what: str) -> Flags:
    try:
        values = np.asarray(given)
    except ValueError:
        values = np.array(None)
    if values.shape == (count,):
        if values.dtype.kind == "b":
            return values
        if values.dtype.kind in "iuf" and ((values == 0) | (values == 1)).all():
            return values.astype(bool)
    raise ControllerError(
        f"it gave {repr(given)[:120]} for the {what}. Give {count} values, each 0 or 1."
    )


def _fractions(given: object, count: int, what: str) -> Floats:
    """Rounded, so that a row holds them exactly. That also forgives a solver's last digits."""
    with suppress(ValueError):
        values = np.asarray(given)
        if values.shape == (count,) and values.dtype.kind in "biuf":
            fractions: Floats = values.astype(float).clip(-1, 2).round(FRACTION_DIGITS) + 0.0
            if ((fractions >= 0) & (fractions <= 1)).all():
                return fractions
    raise ControllerError(
        f"it gave {repr(given)[:120]} for the {what}. Give {count} values, each from 0 to 1."
    )
