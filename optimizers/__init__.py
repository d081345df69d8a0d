"""Measurements in, ON/OFF actions out.

`Predictor`, `linear`, `greedy` and `exact` work on any linear thermal model. The other names are
what a controller of your own receives and returns.
"""

from optimizers.controller import Action, Controller, Diagnostics, Measurement, Setup
from optimizers.design import Design
from optimizers.exact_selection import exact
from optimizers.greedy_selection import greedy
from optimizers.linear_selection import linear
from optimizers.predictor import Predictor
from optimizers.problem import Problem, Selection
from optimizers.schedule import Schedule
from optimizers.settings import Limits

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
