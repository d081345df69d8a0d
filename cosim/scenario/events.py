"""The `[[events]]` tables: loads that come and go, and faults."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from optimizers.boundary.settings import Celsius, Count, NonNegative, Number, Positive, Section

_LOAD_S = 300.0
_COMMON = ("kind", "at_s", "duration_s")
# Stored runs spell out the keys of both loads in each.
_LOAD_KEYS = ("cases", "door_W_K", "goods_kg", "goods_degC")
_KEYS = {
    "door": _LOAD_KEYS,
    "restock": _LOAD_KEYS,
    "valve-stuck": ("cases", "state"),
    "sensor-stuck": ("cases", "value_degC"),
    "sensor-bias": ("cases", "bias_K"),
    "sensor-lost": ("cases",),
    "compressor-failed": ("compressors",),
}
_LOADS = ("door", "restock")

Numbers = Annotated[list[Count], Field(min_length=1)]


class Event(Section):
    kind: Literal[
        "door",
        "restock",
        "valve-stuck",
        "sensor-stuck",
        "sensor-bias",
        "sensor-lost",
        "compressor-failed",
    ]
    at_s: NonNegative
    duration_s: Annotated[Positive, Field(ge=1)] | None = None
    cases: Numbers = Field([])
    compressors: Numbers = Field([])
    door_W_K: Positive = 275.0
    goods_kg: Positive = 40.0
    goods_degC: Celsius = 12.0
    state: Literal["open", "closed"] = "closed"
    value_degC: Annotated[Number, Field(ge=-100, le=150)] = 0.0
    bias_K: Annotated[Number, Field(ge=-50, le=50)] = 0.0
    bias_bar: Annotated[Number, Field(ge=-1, le=1)] | None = None
    groups: Annotated[list[Count | str], Field(min_length=1)] | None = None
    """Whose pressure sensors are biased, by name or by number from 1. Unset is all."""

    @property
    def is_fault(self) -> bool:
        return self.kind not in _LOADS

    @property
    def length_s(self) -> float:
        return self.duration_s or math.inf

    @property
    def end_s(self) -> float:
        return self.at_s + self.length_s

    @property
    def _keys(self) -> tuple[str, ...]:
        is_pressure = self.kind == "sensor-bias" and self.bias_bar is not None
        return ("bias_bar", "groups") if is_pressure else _KEYS[self.kind]

    @model_validator(mode="before")
    @classmethod
    def _a_load_ends(cls, given: Any) -> Any:
        is_load = isinstance(given, dict) and given.get("kind") in _LOADS
        return {"duration_s": _LOAD_S} | given if is_load else given

    @model_validator(mode="after")
    def _has_the_keys_of_its_kind(self) -> Self:
        given = self.model_fields_set
        needed = [key for key in self._keys if key != "groups"] if self.is_fault else ["cases"]
        takes = " and ".join(needed)
        if self.kind == "sensor-bias":
            takes = "cases and bias_K for air sensors, or bias_bar alone for the pressure sensor"
        if foreign := sorted(given - {*_COMMON, *self._keys}):
            hint = f"; it takes {takes}" if self.is_fault else ""
            raise ValueError(f"remove {', '.join(foreign)} from this {self.kind} event{hint}")
        if missing := [key for key in needed if key not in given]:
            raise ValueError(f"add {' and '.join(missing)}; a {self.kind} event takes {takes}")
        return self

    @model_serializer(mode="wrap")
    def _own_keys_only(self, write: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {key: value for key, value in write(self).items() if key in _COMMON + self._keys}
