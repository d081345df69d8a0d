"""The `[supermarket]` table: all that a real store is fitted with, and how it fits together."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

from pydantic import Field, model_validator

from cosim.files.complaints import suggest
from cosim.scenario.supermarket.cabinets import CaseType, Door, Lineup, Surface, WalkInType, Zone
from cosim.scenario.supermarket.fluids import KELVIN, fluid
from cosim.scenario.supermarket.machinery import CompressorType, CondenserSheet, GroupSheet
from cosim.scenario.supermarket.quantities import Name
from cosim.scenario.supermarket.timetable import Stated, Timetable
from optimizers.boundary.settings import Section

MOST_CASES, MOST_COMPRESSORS = 1000, 200
# What each scheduled key may hold. Any other is a share.
_RANGES = {
    "degC": (-40, 60),
    "humidity_percent": (0, 100),
    "exposure": (0, 3),
    "stocking_W_m": (0, 1e4),
    "stocking_W": (0, 1e6),
}
_SHARES = ("lights", "in_use", "schedule", "drip_schedule", "open", "on")


@dataclass(frozen=True)
class Case:
    """One display case or walk-in."""

    name: str
    sheet: CaseType | WalkInType
    lineup: Lineup
    defrost_delay_s: float


class Supermarket(Section):
    """Cases and compressors are numbered in the order in which they stand here."""

    schedules: dict[Name, Stated] = Field({})
    zones: dict[Name, Zone] = Field({"shop": Zone()})
    case_types: dict[Name, CaseType] = Field({})
    walk_in_types: dict[Name, WalkInType] = Field({})
    cases: dict[Name, Lineup]
    compressor_types: dict[Name, CompressorType]
    condensers: dict[Name, CondenserSheet]
    groups: dict[Name, GroupSheet]

    @property
    def each_case(self) -> list[Case]:
        types = self.case_types | self.walk_in_types
        return [
            Case(
                f"{name} {k + 1}" if lineup.count > 1 else name,
                types[lineup.type],
                lineup,
                60 * (lineup.defrost_delay_min + k * lineup.defrost_stagger_min),
            )
            for name, lineup in self.cases.items()
            for k in range(lineup.count)
        ]

    @property
    def each_surface(self) -> list[tuple[int, str, Surface]]:
        """Of all walk-ins, doors too: the walk-in's number, the zone that it faces, and itself."""
        return [
            (number, surface.zone or case.lineup.zone, surface)
            for number, case in enumerate(self.each_case, 1)
            if isinstance(case.sheet, WalkInType)
            for surface in (*case.sheet.surfaces, *case.sheet.doors)
        ]

    @property
    def each_door(self) -> list[tuple[int, str, Door]]:
        return [(n, zone, door) for n, zone, door in self.each_surface if isinstance(door, Door)]

    def case_numbers(self, group: str) -> tuple[int, ...]:
        return tuple(n for n, case in enumerate(self.each_case, 1) if case.lineup.group == group)

    def compressor_numbers(self, group: str) -> tuple[int, ...]:
        owners = [name for name, sheet in self.groups.items() for _ in sheet.compressors]
        return tuple(n for n, owner in enumerate(owners, 1) if owner == group)

    def condenser_of(self, group: str) -> str:
        """The name of the one that takes its heat in the end."""
        sheet = self.groups[group]
        return sheet.condenser or self.groups[sheet.discharges_into or ""].condenser or ""

    def groups_on(self, condenser: str) -> list[str]:
        return [name for name in self.groups if self.condenser_of(name) == condenser]

    def timetable(self, timed: Timetable | str) -> Timetable:
        return self.schedules[timed] if isinstance(timed, str) else timed

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        # The later checks follow names, so those must be right first.
        problems = [*self._wrong_names()] or [*self._wrong_cases(), *self._wrong_circuits()]
        if problems := problems or [p for name in self.groups for p in self._wrong_rack(name)]:
            raise ValueError("\n  supermarket: ".join(problems))
        return self

    def _wrong_names(self) -> Iterator[str]:
        known: dict[str, Iterable[str]] = {
            "type": self.case_types | self.walk_in_types,
            "group": self.groups,
            "discharges_into": self.groups,
            "zone": self.zones,
            "condenser": self.condensers,
            "compressors": self.compressor_types,
            **dict.fromkeys((*_RANGES, *_SHARES), self.schedules),
        }
        for path, key, value in _leaves("", self):
            if key in known and isinstance(value, str) and value not in known[key]:
                yield f"{path} names {value!r}, which is not there. {suggest(value, known[key])}"
            elif key in (*_RANGES, *_SHARES) and isinstance(value, Timetable | str):
                (low, high), values = _RANGES.get(key, (0, 1)), self.timetable(value).values
                if not low <= min(values) <= max(values) <= high:
                    yield f"{path} must stay between {low:g} and {high:g}"
                elif key == "humidity_percent" and 0 < max(values) <= 1:
                    yield f"{path} is never above 1; give it in percent, such as 45"
        for name in self.case_types.keys() & self.walk_in_types.keys():
            yield f"{name!r} is in both case_types and walk_in_types; rename one"

    def _wrong_cases(self) -> Iterator[str]:
        for name, lineup in self.cases.items():
            if lineup.type in self.case_types and lineup.length_m is None:
                yield f"cases.{name} needs length_m, as {lineup.type} is a display case"
            if lineup.type in self.walk_in_types and lineup.length_m is not None:
                yield f"cases.{name} is a walk-in, which has no length_m; remove it"
        for part, count, most in (
            ("cases", sum(lineup.count for lineup in self.cases.values()), MOST_CASES),
            (
                "compressors",
                sum(len(g.compressors) for g in self.groups.values()),
                MOST_COMPRESSORS,
            ),
        ):
            if not 1 <= count <= most:
                yield f"it has {count} {part}; a store may have 1 to {most}"
        used = {lineup.group for lineup in self.cases.values() if lineup.count}
        for name in self.groups:
            if name not in used:
                yield f"groups.{name} cools no case; give it one under cases, or remove it"

    def _wrong_circuits(self) -> Iterator[str]:
        for name, group in self.groups.items():
            if group.discharges_into is None:
                continue
            upper = self.groups[group.discharges_into]
            if {group.refrigerant, upper.refrigerant} != {"R744"} or not upper.condenser:
                yield (
                    f"groups.{name} can discharge only from R744 into an R744 group with a gas "
                    "cooler; cascades and other two-stage plants are not modelled"
                )
            elif group.ceiling_degC > upper.evaporating_degC - 5:
                yield f"groups.{name} must evaporate at least 5 K below {group.discharges_into}"
        for name, condenser in self.condensers.items():
            served = [group for group in self.groups.values() if group.condenser == name]
            fluids = sorted({group.refrigerant for group in served})
            if not served:
                yield f"condensers.{name} serves no group; name it in one, or remove it"
            elif len(fluids) > 1:
                yield f"condensers.{name} would mix {' and '.join(fluids)}; give each its own"
            elif condenser.is_gas_cooler != (fluids == ["R744"]):
                yield f'condensers.{name}: R744, and only R744, needs kind = "gas-cooler"'
            elif condenser.is_gas_cooler and len(served) > 1:
                yield f"condensers.{name} can take one group; let the others discharge into that"

    def _wrong_rack(self, name: str) -> Iterator[str]:
        group, cooler = self.groups[name], self.condensers[self.condenser_of(name)]
        gas, where = fluid(group.refrigerant), f"condensers.{self.condenser_of(name)}"
        lowest, highest = (
            gas.dew_pressure(KELVIN + degC) / 1e5
            for degC in (group.evaporating_degC, group.ceiling_degC)
        )
        least = gas.dew_pressure(KELVIN + cooler.least_degC) / 1e5
        if (group.low_cutout_bar or 0) > lowest / 1.1:
            yield f"groups.{name}.low_cutout_bar must be 10 % below its design {lowest:.2f} bar"
        if group.condenser and (group.high_cutout_bar or 1e3) < 1.03 * least:
            yield f"groups.{name}.high_cutout_bar must be above {1.03 * least:.1f} bar, its least"
        if least <= highest:
            yield f"{where}.least_degC must be above the highest_degC of {name}"
        elif cooler.is_gas_cooler and not highest < cooler.receiver_bar <= least:
            yield (
                f"{where}.receiver_bar must lie between the highest suction of {name}, "
                f"{highest:.1f} bar, and the {least:.1f} bar of least_degC"
            )
        upper = self.groups.get(group.discharges_into or "")
        point = group.evaporating_degC, upper.evaporating_degC if upper else cooler.usual_degC
        for kind in dict.fromkeys(group.compressors):
            sheet = self.compressor_types[kind]
            if sheet.kind == "curves" and min(sheet.rated_at(*point)) <= 0:
                yield (
                    f"compressor_types.{kind} gives no cooling or draws no power at the "
                    f"{point[0]:g} °C of {name}; check its coefficients and its envelope"
                )
            elif not cooler.is_gas_cooler:
                continue
            elif sheet.kind == "cop":
                yield f"compressor_types.{kind} has a COP, and R744 needs curves or a displacement"
            elif sheet.kind == "curves" and group.condenser and not sheet.transcritical:
                yield f"compressor_types.{kind} works on a gas cooler; add its transcritical curves"


def _leaves(path: str, value: object, key: str = "") -> Iterator[tuple[str, str, object]]:
    """Each plain value below `value`, with its dotted path and the key that it stands under."""
    if isinstance(value, Section):
        for name, item in value:
            yield from _leaves(f"{path}.{name}".lstrip("."), item, name)
    elif isinstance(value, dict):
        for name, item in value.items():
            yield from _leaves(f"{path}.{name}", item)
    elif isinstance(value, list):
        for number, item in enumerate(value, 1):
            yield from _leaves(f"{path}[{number}]", item, key)
    else:
        yield path, key, value
