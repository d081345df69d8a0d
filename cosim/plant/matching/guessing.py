"""Guesses which of an FMU's variables stand for which signal, from names, units and sizes."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from cosim.plant.matching.lookup import families
from cosim.plant.matching.ports import SIGNALS, Inputs, Outputs, has_groups
from cosim.plant.unpacking.conversion import SHARE
from cosim.plant.unpacking.variables import Variable


@dataclass(frozen=True)
class Group:
    """One variable, one array, or the variables whose names differ in one number."""

    label: str
    """The name, or the pattern with `{i}`."""
    members: tuple[Variable, ...]
    first: int | None = None
    """The lowest number of a pattern."""

    @property
    def size(self) -> int:
        return sum(variable.size for variable in self.members)


class Guess(NamedTuple):
    chosen: Group | None
    candidates: list[Group]
    """Those that could be it, the likeliest first."""


class _Clues(NamedTuple):
    """Regular expressions, each for whole words of a name or a description."""

    strong: str
    weak: str
    against: str


_NOT_MEASURED = r"set\w*|sp|ref|max|min|nom\w*|lim\w*|start|init\w*|der|mean|avg"
_OUTSIDE = rf"amb\w*|out(side|door)\w*|shop|room|cond\w*|{_NOT_MEASURED}"
_FOOD, _RACK = r"food\w*|goods?|prod\w*", r"comp|compr\w*|cmp|rack"
_CASE, _WARMTH = r"cases?|cab\w*|display", r"t|temp\w*"
_CLUES = {
    "valve": _Clues(r"valves?|vlv|e[ex]v|txv|solenoid", rf"open\w*|{_CASE}|evap\w*", "door|load"),
    "compressor": _Clues(_RACK, r"stages?|on|run\w*", r"valves?|fan|door|speed"),
    "air_load": _Clues("load", "air|q|heat", _FOOD),
    "door": _Clues("door", "g|ua", "speed"),
    "goods_flow": _Clues(rf"(re)?stock\w*|{_FOOD}", "m|flow", _WARMTH),
    "goods_temperature": _Clues(rf"(re)?stock\w*|{_FOOD}", _WARMTH, "m|flow"),
    "extra_flow": _Clues("extra", "m|flow", _FOOD),
    "air": _Clues("t?air", f"{_CASE}|{_WARMTH}", rf"{_FOOD}|wall|evap\w*|suc\w*|{_OUTSIDE}"),
    "food": _Clues(f"t?({_FOOD})", _WARMTH, _OUTSIDE),
    "wall": _Clues("t?wall", _WARMTH, _OUTSIDE),
    "refrigerant": _Clues(r"refr\w*|charge", "m|mass", _NOT_MEASURED),
    "suction": _Clues(
        r"p?suc\w*|manifold|low|lp", r"evap\w*|p|press\w*", rf"high|hp|dis\w*|{_OUTSIDE}"
    ),
    "power": _Clues(rf"p?el|elec\w*|{_RACK}", "power|p|w|total", f"q|heat|fan|load|{_OUTSIDE}"),
    "energy": _Clues(rf"e?el|elec\w*|{_RACK}|energy", "e|w|total", f"q|heat|u|fan|{_OUTSIDE}"),
}
# These are looked for only in an FMU of several groups. Any other goes by its boundary name alone.
_GROUP_CLUES = {
    "condensing_set": _Clues(r"t?cond\w*", r"set\w*|sp", "fan"),
    "group_power": _CLUES["power"],
    "condensing": _Clues(r"t?cond\w*", _WARMTH, _NOT_MEASURED),
    "discharge": _Clues(r"p?dis\w*|high|hp", r"p|press\w*", _NOT_MEASURED),
    "defrosting": _Clues(r"defrost\w*", "on|active", "heat|heater|time"),
    "outdoor": _Clues(r"out(side|door)\w*", _WARMTH, _NOT_MEASURED),
}
_TOLD = [clues.strong for key, clues in _CLUES.items() if key in Outputs.model_fields]
_TELLING = re.compile(rf"\b({'|'.join(_TOLD)})\b")
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
_SURE, _LIKELY = 4, 2


def groups(variables: Mapping[str, Variable]) -> list[Group]:
    """Every variable in exactly one group, in the FMU's order. The largest pattern takes it."""
    scalars = (name for name, variable in variables.items() if not variable.is_array)
    home: dict[str, Group] = {}
    # In store1.case[1].T, with one case, it is the last number that counts.
    ranked = sorted(families(scalars).items(), key=lambda f: (-len(f[1]), -f[0].rfind("{i}")))
    for pattern, names in ranked:
        members = tuple(variables[name] for name in names.values())
        alike = len({(v.causality, v.unit, v.type) for v in members}) == 1
        if alike and not any(name in home for name in names.values()):
            home |= dict.fromkeys(names.values(), Group(pattern, members, min(names)))
    found = (home.get(name) or Group(name, (variable,)) for name, variable in variables.items())
    return list({id(group): group for group in found}.values())


def guess(found: list[Group]) -> dict[str, Guess]:
    """A choice for each signal where one candidate is ahead of all others."""
    words = [(g, _words(g.label), _words(g.members[0].description)) for g in found if _may_serve(g)]
    sizes: dict[str, int] = {"store": 1, "group": _count_groups(words)}
    clues = _CLUES | (_GROUP_CLUES if sizes["group"] > 1 else {})
    is_grouped = sizes["group"] > 1 or has_groups({group.members[0].name for group in found})
    guesses, taken = {}, set()
    for key, field in (Inputs.model_fields | Outputs.model_fields).items():
        per = SIGNALS[key].per
        rated = _scores(key, SIGNALS[key].named(is_grouped), clues.get(key), words, sizes.get(per))
        scored = sorted(rated, key=lambda pair: -pair[0])
        scored = [(score, group) for score, group in scored if group.label not in taken]
        ahead = len(scored) == 1 or (len(scored) > 1 and scored[0][0] > scored[1][0])
        # A wrong optional port would go unnoticed, so it needs the better evidence.
        sure = ahead and scored[0][0] >= (_LIKELY if field.is_required() else _SURE + 1)
        guesses[key] = Guess(scored[0][1] if sure else None, [group for _, group in scored])
        if sure:
            taken.add(scored[0][1].label)
            sizes.setdefault(per, scored[0][1].size)
    return guesses


def _count_groups(words: list[tuple[Group, str, str]]) -> int:
    """The size of the likeliest suction pressure. A lone one wins a tie."""
    rated = _scores("suction", SIGNALS["suction"].named(True), _CLUES["suction"], words, None)
    return -max(((score, -group.size) for score, group in rated), default=(0, -1))[1]


def _may_serve(group: Group) -> bool:
    """Most of a large FMU is internal variables, and those count only under a telling name."""
    variable = group.members[0]
    if variable.type == "String":
        return False
    if variable.causality == "local":
        return bool(_TELLING.search(_words(f"{group.label} {variable.description}")))
    return variable.causality in ("input", "output")


def _scores(
    key: str,
    boundary: str,
    clues: _Clues | None,
    words: list[tuple[Group, str, str]],
    size: int | None,
) -> Iterator[tuple[float, Group]]:
    quantity = SIGNALS[key].quantity
    causalities = ("input",) if key in Inputs.model_fields else ("output", "local")
    strong, weak, against = (re.compile(rf"\b({clue})\b").search for clue in clues or [""] * 3)
    fits: dict[str | None, bool] = {None: True}
    for group, name, description in words:
        variable = group.members[0]
        if variable.causality not in causalities or group.size != (size or group.size):
            continue
        if (unit := variable.unit) and unit not in fits:
            fits[unit] = unit == "-" or quantity.conversion(unit, variable.definition) is not None
        if not fits[unit] or variable.relative or not (quantity is SHARE or variable.is_real):
            continue
        if group.label in (boundary, boundary.removesuffix("[{i}]")):
            yield 100, group
            continue
        if not clues:
            continue
        named = _SURE * bool(strong(name)) or 3 * bool(strong(description))
        hinted = bool(weak(name) or weak(description))
        by_unit = bool(unit) and quantity is not SHARE
        if against(name) or not (named or variable.causality != "local"):
            continue
        # With no unit to go by, a name must say both what and where: T and air.
        if by_unit or quantity is SHARE or hinted:
            score = named + hinted * (1 + (quantity is SHARE)) + 2 * by_unit
            yield score - 2.5 * (variable.causality == "local"), group


def _words(text: str) -> str:
    return " ".join(_WORD.findall(text.replace("{i}", " "))).lower()
