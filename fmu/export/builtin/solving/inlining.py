"""Inline Modelica functions by running their algorithms on symbolic values."""

from dataclasses import replace

from fmu.export.builtin.reading.flat import Node, UnsupportedError
from fmu.export.builtin.solving import values as v
from fmu.export.builtin.solving.expressions import Scope
from fmu.export.builtin.solving.intrinsics import INTRINSICS
from fmu.export.builtin.solving.values import Value


def call(function: Node, arguments: list[Value], caller: Scope) -> list[Value]:
    """The outputs of `function`. rumoca has already put the arguments in order."""
    inputs = function["inputs"]
    ranks = [len(item["effective_type"]["dimensions"]) for item in inputs]
    spread = [len(v.shape(a)) > rank for a, rank in zip(arguments, ranks, strict=False)]
    if any(spread):
        # A call with arrays in place of scalars applies to each element.
        size = len(arguments[spread.index(True)])
        rows = (
            [a[i] if s else a for a, s in zip(arguments, spread, strict=True)] for i in range(size)
        )
        return [[call(function, row, caller)[0] for row in rows]]

    names = {item["name"]: value for item, value in zip(inputs, arguments, strict=False)}
    scope = Scope(caller.model, names, caller.reached, events=False)
    for item in [*inputs[len(arguments) :], *function["locals"], *function["outputs"]]:
        if item["default"]:
            names[item["name"]] = scope.value(item["default"])
        else:
            sizes = [size or 0 for size in scope.subscripts(item["shape_expr"])]
            # Not a number, so that reading what was never assigned cannot pass for a result.
            names[item["name"]] = INTRINSICS["Fill"](float("nan"), *sizes)
    _run(function["body"], scope)
    return [names[item["name"]] for item in function["outputs"]]


def _run(statements: list[Node], scope: Scope) -> None:
    for statement in statements:
        ((kind, node),) = statement.items()
        match kind:
            case "Assignment":
                _assign(node["comp"], scope.value(node["value"]), scope)
            case "If":
                _branch(node["cond_blocks"], node["else_block"] or [], scope)
            case "For":
                _loop(node["indices"], node["equations"], scope)
            case "Assert":
                scope.check(node)
            case "FunctionCall":
                raise UnsupportedError("a function call as a statement of a function")
            case _:
                raise UnsupportedError(f"{kind.lower()} statements in functions")


def _assign(target: Node, value: Value, scope: Scope) -> None:
    if len(target["parts"]) > 1:
        raise UnsupportedError("records in functions")
    name, subscripts = target["parts"][0]["ident"], target["parts"][0]["subs"]
    scope.names[name] = v.replaced(scope.names[name], scope.subscripts(subscripts), value)


def _branch(blocks: list[Node], otherwise: list[Node], scope: Scope) -> None:
    if not blocks:
        _run(otherwise, scope)
        return
    condition = scope.value(blocks[0]["cond"])
    if not v.is_known(condition):
        taken = replace(scope.given(condition), names=dict(scope.names))
        _run(blocks[0]["stmts"], taken)
        _branch(blocks[1:], otherwise, scope.given(v.negation(condition)))
        for name, value in scope.names.items():
            scope.names[name] = v.choose(condition, taken.names[name], value)
    elif condition:
        _run(blocks[0]["stmts"], scope)
    else:
        _branch(blocks[1:], otherwise, scope)


def _loop(indices: list[Node], body: list[Node], scope: Scope) -> None:
    if not indices:
        _run(body, scope)
        return
    name = indices[0]["ident"]
    hidden = {name: scope.names[name]} if name in scope.names else {}
    for index in scope.value(indices[0]["range"]):
        scope.names[name] = index
        _loop(indices[1:], body, scope)
    scope.names.pop(name, None)
    scope.names.update(hidden)
