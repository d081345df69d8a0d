"""Measurements in, ON/OFF actions out.

`Predictor`, `linear`, `greedy` and `exact` work on any linear thermal model. The other names are
what a controller of your own receives and returns.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from optimizers.boundary.design import Design
from optimizers.boundary.interface import (
    Action,
    Alarm,
    Controller,
    DemandCharge,
    Diagnostics,
    Measurement,
    Setup,
)
from optimizers.boundary.schedule import Schedule
from optimizers.boundary.settings import Limits
from optimizers.controllers.factory import make
from optimizers.watching.watch import Findings, Watch

if TYPE_CHECKING:
    from optimizers.selection.exact_selection import exact
    from optimizers.selection.greedy_selection import greedy
    from optimizers.selection.linear_selection import linear
    from optimizers.selection.predictor import Predictor
    from optimizers.selection.problem import Problem, Selection

__all__ = [
    "Action",
    "Alarm",
    "Controller",
    "DemandCharge",
    "Design",
    "Diagnostics",
    "Findings",
    "Limits",
    "Measurement",
    "Predictor",
    "Problem",
    "Schedule",
    "Selection",
    "Setup",
    "Watch",
    "exact",
    "greedy",
    "linear",
    "make",
]

# Loaded on first use, so that a run which selects no valves does not wait for SciPy.
_HOMES = {
    "Predictor": "selection.predictor",
    "Problem": "selection.problem",
    "Selection": "selection.problem",
    "exact": "selection.exact_selection",
    "greedy": "selection.greedy_selection",
    "linear": "selection.linear_selection",
}

if not TYPE_CHECKING:

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module 'optimizers' has no attribute {name!r}")
        return getattr(import_module(f"optimizers.{_HOMES[name]}"), name)

    def __dir__():
        return __all__
