"""Modelica's built-in functions that are free of events, by rumoca's names for them."""

import functools
import math
from collections.abc import Callable

import casadi as ca

from fmu.export.builtin.reading.flat import UnsupportedError
from fmu.export.builtin.solving.values import Value, each, is_known, scalars, shape, whole


def _extreme(known: Callable[..., Value], symbolic: Callable[..., Value]) -> Callable[..., Value]:
    def pair(first: Value, second: Value) -> Value:
        return (known if is_known(first) and is_known(second) else symbolic)(first, second)

    return lambda *arguments: functools.reduce(pair, scalars(list(arguments)))


def _fill(value: Value, *sizes: Value) -> Value:
    for size in reversed(sizes):
        value = [value] * whole(size, "an array size")
    return value


def _size(array: Value, dimension: Value = None) -> Value:
    return shape(array) if dimension is None else shape(array)[whole(dimension, "a dimension") - 1]


def concatenate(dimension: Value, *arrays: Value) -> Value:
    """Modelica's `cat`."""
    if whole(dimension, "a dimension") == 1:
        return [element for array in arrays for element in array]
    if len({len(array) for array in arrays}) > 1:
        raise UnsupportedError("joining arrays whose sizes differ")
    return [concatenate(dimension - 1, *rows) for rows in zip(*arrays, strict=True)]


_ELEMENTARY = "sqrt sin cos tan asin acos atan atan2 sinh cosh tanh exp log log10"

INTRINSICS: dict[str, Callable[..., Value]] = {
    **{name.title(): functools.partial(each, getattr(ca, name)) for name in _ELEMENTARY.split()},
    "Abs": functools.partial(each, lambda x: abs(x) if is_known(x) else ca.fabs(x)),
    "Min": _extreme(min, ca.fmin),
    "Max": _extreme(max, ca.fmax),
    "Sum": lambda array: sum(scalars(array)),
    "Product": lambda array: math.prod(scalars(array)),
    "Size": _size,
    "Fill": _fill,
    "Zeros": functools.partial(_fill, 0),
    "Ones": functools.partial(_fill, 1),
    "Cat": concatenate,
    "Linspace": lambda a, b, n: [a + (b - a) * i / (n - 1) for i in range(whole(n, "a size"))],
    "Transpose": lambda matrix: [list(column) for column in zip(*matrix, strict=True)],
    "Smooth": lambda _order, value: value,
    "Homotopy": lambda actual, _simplified: actual,
}
