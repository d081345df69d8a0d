"""The flat model's variables, as symbols and values."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal

import casadi as ca

from fmu.export.builtin.reading.flat import Flat, Node, Span, UnsupportedError
from fmu.export.builtin.solving import inlining
from fmu.export.builtin.solving import values as v
from fmu.export.builtin.solving.expressions import Component, Crossings, Scope
from fmu.export.builtin.solving.sorting import Equation
from fmu.export.builtin.solving.system import Assertion, Mode
from fmu.export.builtin.solving.values import Text, Value
from fmu.export.refusal import ExportError

Kind = Literal["parameter", "calculatedParameter", "constant", "input", "unknown"]


@dataclass(frozen=True)
class Scalar:
    """One element of a declared variable, with its evaluated attributes."""

    name: str
    variable: str
    kind: Kind
    value: Value
    attributes: dict[str, Value]
    declaration: Node


class Declarations:
    """Gives names their values, and collects what the expressions using them bring to light."""

    def __init__(self, flat: Flat) -> None:
        self.time = ca.SX.sym("time")
        self.derivatives: dict[str, Value] = {}
        self.jumps: list[tuple[Equation, Mode]] = []
        self.assertions: list[Assertion] = []
        self._flat = flat
        self._variables: dict[str, Node] = flat.model["variables"]
        self._values: dict[str, Value] = {"time": self.time, **flat.model["enum_literal_ordinals"]}
        self._settable: dict[str, float] = {}
        self._unknown: set[str] = set()
        self._span = Span(0, 0)
        self._timeless = False
        self._calls: list[str] = []
        self._shared: dict[int, Value] = {}

    @contextmanager
    def at(self, span: Span, *, timeless: bool = False) -> Iterator[Scope]:
        """A scope whose refusals name `span`. If it is `timeless`, nothing in it can jump."""
        outer = self._span, self._timeless
        self._span, self._timeless = span, timeless
        try:
            yield Scope(self)
        except UnsupportedError as error:
            raise self._flat.refusal(span, str(error)) from None
        except ArithmeticError as error:
            raise ExportError(f"{self._flat.locate(span)}: {error}.") from None
        finally:
            self._span, self._timeless = outer

    def scalars(self) -> Iterator[Scalar]:
        """Every element of every variable, in the order of declaration."""
        for name, declaration in self._variables.items():
            with self.at(declaration["source_span"], timeless=True) as scope:
                yield from list(self._elements(name, declaration, scope))

    def lookup(self, name: str) -> Value:
        if name not in self._values:
            if name in self._variables:
                declaration = self._variables[name]
                with self.at(declaration["source_span"], timeless=True) as scope:
                    self._values[name] = self._declare(name, declaration, scope)
            elif (parts := re.fullmatch(r"(.+)\[([\d, ]+)\]", name)) and (
                parts[1] in self._variables
            ):
                return v.subscripted(self.lookup(parts[1]), [*map(int, parts[2].split(","))])
            else:
                return Component(name)
        return self._values[name]

    def shared(self, expression: Node, scope: Scope) -> Value:
        if id(expression) not in self._shared:
            self._shared[id(expression)] = scope.value(expression)
        return self._shared[id(expression)]

    def derivative(self, variable: Value) -> Value:
        name = str(variable) if isinstance(variable, ca.SX) and variable.is_symbolic() else ""
        if name not in self._unknown:
            raise UnsupportedError("der() of an input, a parameter or an expression")
        if name not in self.derivatives:
            self.derivatives[name] = ca.SX.sym(f"der({name})")
        return self.derivatives[name]

    def jump(self, value: Value, crossings: Crossings | None) -> Value:
        if self._timeless:
            return value
        # As an unknown of its own, a jump cannot hide in an equation that looks linear.
        symbol = ca.SX.sym("jump")
        definition = Equation(symbol, value, self._span, defines=True)
        self.jumps.append((definition, Mode(symbol, value, crossings(symbol) if crossings else [])))
        return symbol

    def require(self, condition: Value, message: Text, is_warning: bool) -> None:
        if not (v.is_known(condition) and condition):
            self.assertions.append(Assertion(ca.SX(condition), message, is_warning))

    def call(self, name: str, arguments: list[Value], scope: Scope) -> list[Value]:
        if name in self._calls:
            raise UnsupportedError(f"recursive functions ({name})")
        function = self._flat.model["functions"].get(name)
        if function is None:
            raise UnsupportedError(f"the function {name}()")
        self._calls.append(name)
        try:
            with self.at(function["span"], timeless=self._timeless):
                return inlining.call(function, arguments, scope)
        finally:
            self._calls.pop()

    def _declare(self, name: str, declaration: Node, scope: Scope) -> Value:
        names = v.element_names(name, declaration["dims"])
        if not is_fixed(declaration):
            if not self._is_input(name, declaration):
                self._unknown.update(v.scalars(names))
            return v.each(ca.SX.sym, names)
        if not declaration["binding"] or False in (declaration["fixed"] or []):
            raise UnsupportedError(f"a parameter with no value ({name})")
        value = scope.value(declaration["binding"])
        if v.shape(value) != v.shape(names):
            raise ExportError(
                f"{name} needs {_amount(v.shape(names))}, but has {_amount(v.shape(value))}."
            )
        if not _may_be_set(declaration):
            return value

        def free(element: str, default: Value) -> Value:
            if not v.is_known(default):
                return default
            self._settable[element] = float(default)
            return ca.SX.sym(element)

        return v.each(free, names, value)

    def _elements(self, name: str, declaration: Node, scope: Scope) -> Iterator[Scalar]:
        names = list(v.scalars(v.element_names(name, declaration["dims"])))
        columns = {}
        for key in ("min", "max", "nominal", *(() if is_fixed(declaration) else ("start",))):
            if declaration[key]:
                columns[key] = list(v.scalars(scope.value(declaration[key])))
        if declaration["fixed"]:
            columns["fixed"] = declaration["fixed"]
        for at, (element, value) in enumerate(
            zip(names, v.scalars(self.lookup(name)), strict=True)
        ):
            # An attribute given with `each` has one value for the whole array.
            attributes = {key: column[at % len(column)] for key, column in columns.items()}
            kind: Kind = "unknown" if element in self._unknown else "input"
            if element in self._settable:
                kind, attributes["start"] = "parameter", self._settable[element]
            elif "Parameter" in declaration["variability"]:
                kind = "calculatedParameter"
            elif is_fixed(declaration):
                kind = "constant"
            yield Scalar(element, name, kind, value, attributes, declaration)

    def _is_input(self, name: str, declaration: Node) -> bool:
        root = re.split(r"[.\[]", name)[0]
        outermost = "." not in name or root in self._flat.model["top_level_connectors"]
        return outermost and "Input" in declaration["causality"] and not declaration["binding"]


def _may_be_set(declaration: Node) -> bool:
    is_closed = declaration["is_frozen"] or declaration["is_protected"]
    return "Parameter" in declaration["variability"] and declaration["is_real"] and not is_closed


def is_fixed(declaration: Node) -> bool:
    """Whether this declares a parameter or a constant."""
    return "Parameter" in declaration["variability"] or "Constant" in declaration["variability"]


def _amount(sizes: list[int]) -> str:
    return f"a list of {math.prod(sizes)} values" if sizes else "a single value"
