"""A model in explicit form: what the C code and the model description are written from."""

from dataclasses import dataclass
from typing import Literal

from fmu.export.builtin.solving.values import Text, Value

Role = Literal["parameter", "input", "calculatedParameter", "output", "local"]


@dataclass(frozen=True)
class Variable:
    """A scalar that the FMU publishes. Its place in `System.variables` is its value reference."""

    name: str
    role: Role
    value: Value
    attributes: dict[str, float | str]
    description: str | None = None


@dataclass(frozen=True)
class State:
    """A continuous state, with the value references of itself and of its derivative."""

    reference: int
    derivative: int
    start: Value


@dataclass(frozen=True)
class Mode:
    """A condition or a rounded number that is held between events.

    `held` is its symbol in the equations, and `value` is what it would be if evaluated now. One
    of the `crossings` changes sign when the two part.
    """

    held: Value
    value: Value
    crossings: list[Value]


@dataclass(frozen=True)
class Assertion:
    """A condition that must hold along the solution."""

    condition: Value
    message: Text
    is_warning: bool


@dataclass(frozen=True)
class System:
    """Every value in terms of time, parameters, inputs, states and held modes."""

    description: str | None
    time: Value
    variables: list[Variable]
    states: list[State]
    modes: list[Mode]
    assertions: list[Assertion]
    aliases: dict[str, int]
    """Ports that carry a state, with its value reference. They show how the parts are joined."""
