"""Choose the variables that the FMU shows, and hold parameters to their bounds."""

import math
import operator

import casadi as ca

from fmu.export.builtin.reading.flat import Flat
from fmu.export.builtin.solving import values as v
from fmu.export.builtin.solving.declarations import Declarations, Scalar
from fmu.export.builtin.solving.system import Role, State, Variable
from fmu.export.builtin.solving.values import Text, Value
from fmu.export.refusal import ExportError

_BOUNDS = {"min": (operator.ge, -math.inf), "max": (operator.le, math.inf)}
_LABELS = {"quantity": "quantity", "unit": "unit", "display_unit": "displayUnit"}


def require_bounds(scalars: list[Scalar], names: Declarations) -> None:
    """Check the bounds that can be checked now, and turn the others into assertions."""
    settable = {scalar.name: scalar for scalar in scalars if scalar.kind == "parameter"}
    for scalar in scalars:
        if scalar.kind == "unknown":
            continue
        is_set = scalar.kind in ("parameter", "input")
        value = scalar.attributes.get("start", 0) if is_set else scalar.value
        for key, (within, _) in _BOUNDS.items():
            if (bound := scalar.attributes.get(key)) is None:
                continue
            if v.is_known(bound) and v.is_known(value):
                if not within(value, bound):
                    raise ExportError(f"{scalar.name} is {value:g}, but its {key} is {bound:g}.")
                continue
            if v.is_known(bound) and within(_reach(value, key, settable), bound):
                continue
            shown = f"{bound:g}" if v.is_known(bound) else bound
            message = Text((f"{scalar.name} is ", scalar.value, f", but its {key} is ", shown, "."))
            names.require(within(scalar.value, bound), message, is_warning=False)


def _reach(value: Value, key: str, settable: dict[str, Scalar]) -> float:
    """A `min` or a `max` that holds because parameters are refused when set outside their own."""
    if v.is_known(value) or value.is_constant():
        return float(value)
    if value.is_symbolic() and value.name() in settable:
        own = settable[value.name()].attributes.get(key, _BOUNDS[key][1])
        return float(own) if v.is_known(own) else _BOUNDS[key][1]
    if key == "min" and value.is_op(ca.OP_MUL):
        least = [_reach(value.dep(side), key, settable) for side in (0, 1)]
        return math.prod(least) if min(least) >= 0 else -math.inf
    return _BOUNDS[key][1]


def publish(
    flat: Flat,
    scalars: list[Scalar],
    connected: set[str],
    derivatives: dict[str, Value],
    value_of: dict[str, Value],
    starts: dict[str, Value],
) -> tuple[list[Variable], list[State]]:
    """The FMU's variables and states.

    Inside components, connectors and handed-down parameters only repeat other values, and
    are left out: they would be two thirds of a large store's model description.
    """
    variables: list[Variable] = []
    states = []
    for scalar in scalars:
        role = _role(scalar, flat)
        is_state = scalar.name in derivatives
        declaration = scalar.declaration
        hidden = declaration["is_protected"] or (
            "." in scalar.name and (role == "calculatedParameter" or scalar.variable in connected)
        )
        if not declaration["is_real"] and role in ("input", "output"):
            raise flat.refusal(declaration["source_span"], "inputs and outputs that are not Real")
        if role is None or not declaration["is_real"]:
            continue
        if hidden and not is_state and role not in ("input", "output"):
            continue
        value = value_of.get(scalar.name, scalar.value)
        variables.append(
            Variable(scalar.name, role, value, _attributes(scalar), declaration["description"])
        )
        if is_state:
            name = str(derivatives[scalar.name])
            states.append(State(len(variables) - 1, len(variables), starts[scalar.name]))
            variables.append(Variable(name, "local", value_of[name], {}))
    return variables, states


def port_aliases(
    scalars: list[Scalar],
    connected: set[str],
    value_of: dict[str, Value],
    variables: list[Variable],
    states: list[State],
) -> dict[str, int]:
    """The connected potentials that `publish` has left out and that are nothing but a state."""
    shown = {variable.name for variable in variables}
    references = {variables[x.reference].value.element_hash(): x.reference for x in states}
    return {
        scalar.name: references[key]
        for scalar in scalars
        if scalar.variable in connected and scalar.name not in shown and scalar.name in value_of
        if "Empty" in scalar.declaration["causality"] and not scalar.declaration["is_protected"]
        if (key := value_of[scalar.name].element_hash()) in references
    }


def _role(scalar: Scalar, flat: Flat) -> Role | None:
    if scalar.kind == "constant":
        return None
    if scalar.kind != "unknown":
        return scalar.kind
    root = scalar.name.partition(".")[0].partition("[")[0]
    outermost = "." not in scalar.name or root in flat.model["top_level_connectors"]
    is_output = "Output" in scalar.declaration["causality"]
    is_public = not scalar.declaration["is_protected"]
    return "output" if outermost and is_output and is_public else "local"


def _attributes(scalar: Scalar) -> dict[str, float | str]:
    declaration = scalar.declaration
    attributes = {label: declaration[key] for key, label in _LABELS.items() if declaration[key]}
    for key in ("min", "max", "nominal"):
        if v.is_known(scalar.attributes.get(key)):
            attributes[key] = float(scalar.attributes[key])
    if scalar.kind in ("parameter", "input"):
        start = scalar.attributes.get("start", 0)
        if isinstance(start, ca.SX):
            raise ExportError(f"The start value of the input {scalar.name} must be a constant.")
        attributes["start"] = float(start)
    return attributes
