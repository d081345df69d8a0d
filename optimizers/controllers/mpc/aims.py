"""What passes down through the layers of `mpc`. A capacity is in compressors of the mean size."""

from typing import NamedTuple

import numpy as np

from optimizers.boundary.arrays import Floats

FAST_S, SLOW_S, LONG_S = 120.0, 600.0, 7200.0
"""Means over these times say what holds now, what lasts, and how far the data sheet is off."""
CAP_TIMES_S = np.arange(0.0, SLOW_S + 1, 10.0)
SPARE = 1.1
"""The pressure is chosen so that the neediest coil could give this many times its load."""
BEHIND_K = 0.5
"""A case that is further than this above its aim has fallen behind."""


def weight(time_s: float, sample_s: float, span_s: float) -> float:
    """Of the newest sample in a mean over `span_s`, or over the run while that is shorter."""
    return sample_s / max(min(time_s + sample_s, span_s), sample_s)


class Orders(NamedTuple):
    """What the plan, the meter and the caps ask of a group now."""

    air_degC: Floats | float
    """Infinite, like the next, where the plan cools nothing ahead."""
    bar: float
    caps_kW: Floats
    """At `CAP_TIMES_S` from now, by the power that the data sheet gives the rack."""
    allowed_kW: float
    """Likewise. More would raise the month's peak, and is taken only to keep the limits."""
    left: float
    """The share of the meter's window that is still to come."""


class Pressures(NamedTuple):
    limit_bar: float
    """With its margin."""
    ceiling_bar: float
    """The valves fill the manifold up to here: the limit, or lower if the coils need that."""
    working_bar: float
    """The mean pressure that comes of it."""
    sunk_bar: float
    """How far below that the pressure has lately been."""
    most: float
    """The capacity that the power cap allows now."""
    most_soon: float


class Aims(NamedTuple):
    lower_degC: Floats
    upper_degC: Floats
    below_K: float
    """How far under `upper_degC` the rack's cycle turns, so that the warmer cases keep it."""
    stored_J: float
    """The cold in air and coils beyond that."""
    pressures: Pressures
    one_kg_s: float
    """What a capacity of 1 draws at the working pressure."""
    need: float
    wished: float
    """The most capacity, by the coming cap and by the month's peak."""
