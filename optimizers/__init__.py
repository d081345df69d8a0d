"""Measurements in, ON/OFF actions out.

`Predictor`, `linear`, `greedy` and `exact` work on any linear thermal model. The other names are
what a controller of your own receives and returns.
"""

from optimizers.boundary.design import Design
from optimizers.boundary.interface import Action, Controller, Diagnostics, Measurement, Setup
from optimizers.boundary.schedule import Schedule
from optimizers.boundary.settings import Limits
from optimizers.selection.exact_selection import exact
from optimizers.selection.greedy_selection import greedy
from optimizers.selection.linear_selection import linear
from optimizers.selection.predictor import Predictor
from optimizers.selection.problem import Problem, Selection

__all__ = [
    "Action",
    "Controller",
    "Design",
    "Diagnostics",
    "Limits",
    "Measurement",
    "Predictor",
    "Problem",
    "Schedule",
    "Selection",
    "Setup",
    "exact",
    "greedy",
    "linear",
]
