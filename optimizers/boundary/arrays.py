"""The array types that cross this package's boundaries."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]


def _by_element(operation: np.ufunc, is_swapped: bool = False) -> Any:
    return lambda self, other: operation(*((other, self) if is_swapped else (self, other)))


class Each(tuple[float, ...]):
    """A value for each case or compressor. In arithmetic it is an array, and else a tuple.

    So code that was written for one number works on an unequal store as well.
    """

    __add__, __radd__ = _by_element(np.add), _by_element(np.add)
    __sub__, __rsub__ = _by_element(np.subtract), _by_element(np.subtract, True)
    __mul__, __rmul__ = _by_element(np.multiply), _by_element(np.multiply)
    __truediv__, __rtruediv__ = _by_element(np.divide), _by_element(np.divide, True)

    def __neg__(self) -> Any:
        return np.negative(self)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        return np.array(self._array, dtype, copy=copy)

    @cached_property
    def _array(self) -> Floats:
        array = np.fromiter(self, float)
        array.flags.writeable = False
        return array


NumberOrEach = Any
"""One number for all, or an `Each`."""


def column(value: NumberOrEach) -> Floats:
    """So that it goes with a table that has a row for each case."""
    return np.reshape(value, (-1, 1))
