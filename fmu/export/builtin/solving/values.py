"""Modelica values during lowering, and the operators on them.

A scalar is a Python number while it is known, and a CasADi expression once it is not. An array
is a nested list, and a string is a `Text`.
"""

import itertools
import operator
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import casadi as ca

from fmu.export.builtin.reading.flat import UnsupportedError

Value = Any


@dataclass(frozen=True)
class Text:
    """A string, as literal pieces and the numbers to be printed between them."""

    parts: tuple[Value, ...]

    def __add__(self, other: "Text") -> "Text":
        return Text(self.parts + other.parts)


def is_known(value: Value) -> bool:
    """Whether a scalar is fixed at export."""
    return isinstance(value, int | float)


def shape(value: Value) -> list[int]:
    """The sizes of an array, or nothing for a scalar."""
    if not isinstance(value, list):
        return []
    return [len(value), *(shape(value[0]) if value else [])]


def scalars(value: Value) -> Iterator[Value]:
    """The elements of a value, with the last subscript running fastest."""
    if isinstance(value, list):
        for element in value:
            yield from scalars(element)
    else:
        yield value


def element_names(name: str, sizes: Sequence[int], index: tuple[int, ...] = ()) -> Value:
    """The array of the names `name[1,1]`, `name[1,2]` and so on."""
    if len(index) < len(sizes):
        return [element_names(name, sizes, (*index, i + 1)) for i in range(sizes[len(index)])]
    return f"{name}[{','.join(map(str, index))}]" if index else name


def each(function: Callable[..., Value], *values: Value) -> Value:
    """Apply a scalar function to arrays of one size, repeating any scalar among them."""
    sizes = {len(value) for value in values if isinstance(value, list)}
    if not sizes:
        return function(*values)
    if len(sizes) > 1:
        raise UnsupportedError(f"an operation on arrays of sizes {sorted(sizes)}")
    columns = (value if isinstance(value, list) else itertools.repeat(value) for value in values)
    return [each(function, *row) for row in zip(*columns, strict=False)]


def choose(condition: Value, if_true: Value, if_false: Value) -> Value:
    """`if condition then if_true else if_false`, on scalars or arrays."""
    if is_known(condition):
        return if_true if condition else if_false

    def pick(first: Value, second: Value) -> Value:
        if isinstance(first, Text):
            raise UnsupportedError("a string that is chosen while the model runs")
        return first if first is second else ca.if_else(condition, first, second)

    return each(pick, if_true, if_false)


def both(first: Value, second: Value) -> Value:
    """Logical and."""
    if is_known(first):
        return second if first else False
    return both(second, first) if is_known(second) else ca.logic_and(first, second)


def negation(value: Value) -> Value:
    """Logical not."""
    return not value if is_known(value) else ca.logic_not(value)


def either(first: Value, second: Value) -> Value:
    """Logical or."""
    return negation(both(negation(first), negation(second)))


def product(left: Value, right: Value) -> Value:
    """Modelica's `*`: scaling, or the scalar or matrix product."""
    if not (isinstance(left, list) and isinstance(right, list)):
        return each(operator.mul, left, right)
    if len(shape(left)) > 1:
        return [product(row, right) for row in left]
    if len(shape(right)) > 1:
        return [product(left, list(column)) for column in zip(*right, strict=True)]
    return sum(each(operator.mul, left, right))


def power(base: Value, exponent: Value) -> Value:
    """Modelica's `^` on scalars, which is always Real."""
    return ca.power(base, exponent)


def whole(value: Value, purpose: str) -> int:
    """A value that has to be known at export, as an integer."""
    if not is_known(value):
        raise UnsupportedError(f"{purpose} that depends on a variable or on a Real parameter")
    return int(value)


def subscripted(value: Value, subscripts: Sequence[Value]) -> Value:
    """`value[subscripts]`, where None stands for a colon."""
    if not subscripts:
        return value
    first, *rest = subscripts
    if first is None:
        return [subscripted(element, rest) for element in value]
    if isinstance(first, list):
        return [subscripted(value, [index, *rest]) for index in first]
    return subscripted(value[_position(value, first)], rest)


def replaced(value: Value, subscripts: Sequence[Value], new: Value) -> Value:
    """A copy of `value` after `value[subscripts] := new`."""
    if not subscripts:
        return new
    first, *rest = subscripts
    if first is None:
        first = list(range(1, len(value) + 1))
    copy = list(value)
    pairs = zip(first, new, strict=True) if isinstance(first, list) else [(first, new)]
    for index, element in pairs:
        position = _position(value, index)
        copy[position] = replaced(copy[position], rest, element)
    return copy


def _position(array: Value, subscript: Value) -> int:
    index = whole(subscript, "a subscript")
    if not isinstance(array, list) or not 1 <= index <= len(array):
        raise UnsupportedError(f"the subscript {index}, which is outside its array")
    return index - 1


def symbolic(scalar: Value) -> Value:
    """A scalar as a CasADi expression."""
    return scalar if isinstance(scalar, ca.SX) else ca.SX(scalar)


def column(elements: Sequence[Value]) -> Value:
    """Scalars as one dense CasADi vector."""
    return ca.densify(ca.vcat([*map(symbolic, elements)])) if elements else ca.SX(0, 1)
