"""Checks what a controller returns before the plant sees it."""

import traceback
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from optimizers import Action, Controller, Diagnostics, Measurement
from optimizers.boundary.arrays import Flags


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
    valves: Flags
    compressors: Flags
    notes: Diagnostics | None


def checking(
    controller: Controller, cases: int, compressors: int
) -> Callable[[Measurement], Checked]:
    def decide(measured: Measurement) -> Checked:
        try:
            action: object = controller.step(measured)
        except (Exception, SystemExit) as error:
            raise ControllerError.raised(error) from error
        return check(action, cases, compressors)

    return decide


def check(action: object, cases: int, compressors: int) -> Checked:
    if isinstance(action, tuple) and len(action) == 2:
        action = Action(*action)
    if not isinstance(action, Action) or not isinstance(action.diagnostics, Diagnostics | None):
        raise ControllerError(
            f"it returned {repr(action)[:80]}. Return optimizers.Action(valves, compressors)."
        )
    return Checked(
        _flags(action.valves, cases, "valves"),
        _flags(action.compressors, compressors, "compressors"),
        action.diagnostics,
    )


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
