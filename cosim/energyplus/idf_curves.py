"""EnergyPlus's curves as the polynomials of a scenario."""

import numpy as np
from numpy.typing import NDArray

from cosim.energyplus.idf import Building, Item, Table

# Where each of Curve:Bicubic's coefficients goes, as powers of x and y.
_BICUBIC = [(0, 0), (1, 0), (2, 0), (0, 1), (0, 2), (1, 1), (3, 0), (0, 3), (2, 1), (1, 2)]
_AHRI_540 = [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2), (3, 0), (2, 1), (1, 2), (0, 3)]
_ANY = ("Curve:", "Table:")


def polynomial(building: Building, owner: Item, key: str) -> Table:
    """A curve of one variable: its `coefficients`, and the `range` outside which it is held."""
    curve = _curve(building, owner, key, "Curve:Linear", "Curve:Quadratic", "Curve:Cubic")
    coefficients, (low, high) = _coefficients(curve), _limits(curve, "x")
    while len(coefficients) > 1 and not coefficients[-1]:
        coefficients.pop()
    x = np.linspace(low, high, 2001)
    # A limit on the output, met towards an end, is the same as a shorter range.
    free = np.flatnonzero(_is_within_limits(curve, np.polyval(coefficients[::-1], x)))
    if len(free) < 2 or np.ptp(free) >= len(free):
        raise _limited(curve)
    return {"coefficients": coefficients, "range": [float(x[free[0]]), float(x[free[-1]])]}


def value_of(curve: Table, x: float) -> float:
    return float(np.polyval(curve["coefficients"][::-1], np.clip(x, *curve["range"])))


def ten_coefficients(
    building: Building, owner: Item, key: str, y_unit: float = 1.0
) -> tuple[list[float], list[float], list[float]]:
    """In the order of AHRI 540, and the ranges of x and y. One of our y is `y_unit` of its."""
    curve = _curve(building, owner, key, "Curve:Bicubic", "Curve:Biquadratic")
    by_powers = dict(zip(_BICUBIC, _coefficients(curve), strict=False))
    x_range, y_range = _limits(curve, "x"), _limits(curve, "y")
    x, y = np.meshgrid(np.linspace(*x_range, 21), np.linspace(*y_range, 21))
    values = np.sum([c * x**i * y**j for (i, j), c in by_powers.items()], axis=0)
    if not _is_within_limits(curve, values).all():
        raise _limited(curve)
    ten = [by_powers.get((i, j), 0.0) * y_unit**j for i, j in _AHRI_540]
    return ten, list(x_range), [end / y_unit for end in y_range]


def _curve(building: Building, owner: Item, key: str, *kinds: str) -> Item:
    curve = building.named_by(owner, key, *_ANY)
    if curve.kind not in kinds:
        raise owner.unfit(f"{curve} is not modelled there. Give one of {', '.join(kinds)}.")
    return curve


def _coefficients(curve: Item) -> list[float]:
    keys = [key for key in curve.schema if key.startswith("coefficient")]
    keys.sort(key=lambda key: int(key.removeprefix("coefficient").partition("_")[0]))
    return [curve.number(key) for key in keys]


def _limits(curve: Item, axis: str) -> tuple[float, float]:
    low, high = (curve.number(f"{end}_value_of_{axis}") for end in ("minimum", "maximum"))
    if low >= high:
        raise curve.unfit(f"its minimum of {axis} is not below its maximum. Correct them.")
    return low, high


def _is_within_limits(curve: Item, values: NDArray[np.floating]) -> NDArray[np.bool_]:
    low = curve.number("minimum_curve_output", -np.inf)
    return (values >= low) & (values <= curve.number("maximum_curve_output", np.inf))


def _limited(curve: Item) -> Exception:
    return curve.unfit(
        "limits on a curve's output are not modelled. Narrow the range of its inputs instead."
    )
