"""Evaluate the flat model's expressions into values."""

import functools
import itertools
import math
import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol

import casadi as ca

from fmu.export.builtin.reading.flat import Node, UnsupportedError
from fmu.export.builtin.solving import values as v
from fmu.export.builtin.solving.intrinsics import INTRINSICS, concatenate
from fmu.export.builtin.solving.values import Text, Value, each, is_known

_ELEMENTWISE: dict[str, Callable[[Value, Value], Value]] = {
    "Add": operator.add,
    "Sub": operator.sub,
    "Mul": operator.mul,
    "Div": operator.truediv,
    "Exp": v.power,
    "And": v.both,
    "Or": v.either,
}
_ORDERINGS = {"Lt": operator.lt, "Le": operator.le, "Gt": operator.gt, "Ge": operator.ge}

# From the value that is held, the expressions that change sign when it has to jump.
Crossings = Callable[[Value], list[Value]]


class Model(Protocol):
    """What expressions need from the model around them."""

    def lookup(self, name: str) -> Value:
        """A variable's value, or a `Component` if no variable has this name."""

    def shared(self, expression: Node, scope: "Scope") -> Value:
        """The value of an expression that many use, worked out once."""

    def derivative(self, variable: Value) -> Value:
        """The symbol for `der(variable)`."""

    def jump(self, value: Value, crossings: Crossings | None) -> Value:
        """A stand-in for a piecewise constant value. With `crossings`, it jumps at events."""

    def require(self, condition: Value, message: Text, is_warning: bool) -> None:
        """Record an assertion."""

    def call(self, name: str, arguments: list[Value], scope: "Scope") -> list[Value]:
        """The outputs of a function."""


@dataclass(frozen=True)
class Component:
    """The first parts of a variable's name."""

    name: str


@dataclass(frozen=True)
class Scope:
    """The place of an expression: its local names, and the condition under which it is reached."""

    model: Model
    names: dict[str, Value] = field(default_factory=dict)
    reached: Value = True
    events: bool = True

    def value(self, expression: Node) -> Value:
        """Evaluate one of rumoca's expression nodes."""
        ((kind, node),) = expression.items()
        match kind:
            case "VarRef":
                name = node["name"]["name"]
                found = self.names[name] if name in self.names else self.model.lookup(name)
                return self._element(found, node["subscripts"])
            case "Binary":
                return self._chain(node)
            case "Literal":
                ((of_type, literal),) = node["value"].items()
                return Text((literal,)) if of_type == "String" else literal
            case "Unary":
                return self._unary(node["op"], self.value(node["rhs"]))
            case "BuiltinCall":
                return self._builtin(node["function"], node["args"])
            case "FunctionCall":
                return self.outputs(node)[0]
            case "If":
                return self._conditional(node["branches"], node["else_branch"])
            case "Array":
                return _array(node["kind"], [self.value(item) for item in node["elements"]])
            case "ArrayComprehension" if len(node["indices"]) == 1 and not node["filter"]:
                index = node["indices"][0]
                scopes = self.over([(index["name"], self.value(index["range"]))])
                return [scope.value(node["expr"]) for scope in scopes]
            case "Range":
                step = self.value(node["step"]) if node["step"] else 1
                return _range(self.value(node["start"]), step, self.value(node["end"]))
            case "Index":
                return self._element(self.value(node["base"]), node["subscripts"])
            case "Shared":
                return self.model.shared(node, self)
            case "FieldAccess":
                return each(functools.partial(self._field, node["field"]), self.value(node["base"]))
            case "Member":
                return each(
                    functools.partial(self._member, node["field"]), self.value(node["base"])
                )
            case "StringConversion":
                return Text((self.value(node["value"]),))
        raise UnsupportedError(f"this form of expression ({kind})")

    def outputs(self, call: Node) -> list[Value]:
        """All results of a function call."""
        if call["is_constructor"]:
            raise UnsupportedError("record constructors")
        return self.model.call(call["name"]["name"], [self.value(a) for a in call["args"]], self)

    def subscripts(self, nodes: list[Node]) -> list[Value]:
        """Subscripts in the form that `values.subscripted` takes."""
        return [
            node["Index"]["value"]
            if "Index" in node
            else (self.value(node["Expr"]["expr"]) if "Expr" in node else None)
            for node in nodes
        ]

    def over(self, ranges: Sequence[tuple[str, Iterable[Value]]]) -> Iterator["Scope"]:
        """A scope for each combination of loop indices, with the last running fastest."""
        names = [name for name, _ in ranges]
        for point in itertools.product(*(indices for _, indices in ranges)):
            yield replace(self, names=self.names | dict(zip(names, point, strict=True)))

    def given(self, condition: Value) -> "Scope":
        """The scope inside a branch."""
        return replace(self, reached=v.both(self.reached, condition))

    def check(self, assertion: Node) -> None:
        """Record an `assert`, which holds trivially wherever it is not reached."""
        plain = replace(self, events=False)
        holds = v.either(v.negation(self.reached), plain.value(assertion["condition"]))
        level = plain.value(assertion["level"]) if assertion["level"] else None
        is_warning = level is not None and v.whole(level, "an assertion level") == 1
        self.model.require(holds, plain.value(assertion["message"]), is_warning)

    def _element(self, base: Value, nodes: list[Node]) -> Value:
        if not nodes:
            return base
        subscripts = self.subscripts(nodes)
        if not isinstance(base, Component):
            return v.subscripted(base, subscripts)
        if len(subscripts) > 1 or subscripts[0] is None:
            raise UnsupportedError(f"this slice of the component array {base.name}")
        return each(lambda i: Component(f"{base.name}[{v.whole(i, 'a subscript')}]"), subscripts[0])

    def _field(self, name: str, base: Value) -> Value:
        if not isinstance(base, Component):
            raise UnsupportedError("records in functions")
        return self.model.lookup(f"{base.name}.{name}")

    def _member(self, name: str, element: Component) -> Value:
        if isinstance(found := self._field(name, element), Component):
            raise UnsupportedError(f"{element.name}, which is outside its array")
        return found

    def _chain(self, node: Node) -> Value:
        # A loop down the left operands, because a sum can have thousands of terms.
        pending = [node]
        while "Binary" in pending[-1]["lhs"]:
            pending.append(pending[-1]["lhs"]["Binary"])
        result = self.value(pending[-1]["lhs"])
        for link in reversed(pending):
            result = self._binary(link["op"], result, self.value(link["rhs"]))
        return result

    def _binary(self, name: str, left: Value, right: Value) -> Value:
        for operand in (left, right):
            if isinstance(operand, Component):
                raise UnsupportedError(f"using {operand.name} as a whole")
        if name == "Mul":
            return v.product(left, right)
        if name == "Exp" and isinstance(left, list):
            raise UnsupportedError("powers of a matrix")
        if name in _ORDERINGS:
            return self._jump(_ORDERINGS[name](left, right), lambda _: [left - right])
        if name in ("Eq", "Neq"):
            return self._jump(left == right if name == "Eq" else left != right)
        return each(_ELEMENTWISE[name.removesuffix("Elem")], left, right)

    def _unary(self, name: str, operand: Value) -> Value:
        if name == "Not":
            return each(v.negation, operand)
        return each(operator.neg, operand) if name.endswith("Minus") else operand

    def _conditional(self, branches: list[list[Node]], otherwise: Node) -> Value:
        if not branches:
            return self.value(otherwise)
        (test, result), *rest = branches
        condition = self.value(test)
        if is_known(condition):
            return self.value(result) if condition else self._conditional(rest, otherwise)
        return v.choose(
            condition,
            self.given(condition).value(result),
            self.given(v.negation(condition))._conditional(rest, otherwise),
        )

    def _builtin(self, name: str, nodes: list[Node]) -> Value:
        if name == "NoEvent":
            return replace(self, events=False).value(nodes[0])
        stepped: dict[str, Callable[..., Value]] = {
            "Der": self.model.derivative,
            "Floor": self._floor,
            "Integer": self._floor,
            "Ceil": lambda x: -self._floor(-x),
            "Sign": lambda x: self._jump(x > 0) - self._jump(x < 0),
            "Div": self._quotient,
            "Mod": lambda x, y: x - self._floor(x / y) * y,
            "Rem": lambda x, y: x - self._quotient(x, y) * y,
        }
        if name in stepped:
            return each(stepped[name], *map(self.value, nodes))
        if name in INTRINSICS:
            return INTRINSICS[name](*map(self.value, nodes))
        raise UnsupportedError(f"the operator {name[0].lower()}{name[1:]}()")

    def _floor(self, x: Value) -> Value:
        if is_known(x):
            return math.floor(x)
        return self._jump(ca.floor(x), lambda held: [x - held, held + 1 - x])

    def _quotient(self, x: Value, y: Value) -> Value:
        ratio = x / y
        is_negative = self._jump(ratio < 0, lambda _: [ratio])
        return v.choose(is_negative, -self._floor(-ratio), self._floor(ratio))

    def _jump(self, value: Value, crossings: Crossings | None = None) -> Value:
        if is_known(value):
            return value
        return self.model.jump(value, crossings if self.events else None)


def _range(start: Value, step: Value, end: Value) -> list[Value]:
    count = v.whole((end - start) / step + 1 + 1e-12, "a range")
    return [start + i * step for i in range(count)]


def _array(kind: str, elements: list[Value]) -> Value:
    if kind == "Array":
        return elements
    matrices = [
        [row if isinstance(row, list) else [row] for row in e] if isinstance(e, list) else [[e]]
        for e in elements
    ]
    return concatenate(1 if kind == "Vertical" else 2, *matrices)
