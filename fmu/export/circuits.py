"""How a real store is joined up, and the Modelica that states it. It holds numbers, never names."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

BASE = "Coldloop.Stores.PartialSupermarket"

# Only what stands in these tables is written as code.
_REFRIGERANTS = ("R134a", "R22", "R290", "R404A", "R448A", "R449A", "R744")
_FLUIDS = {
    name: f"redeclare package Refrigerant = Coldloop.Refrigerants.{name}" for name in _REFRIGERANTS
}
_COMPRESSORS = {
    "curves": "CurveCompressor",
    "displacement": "DisplacementCompressor",
    "cop": "CopCompressor",
}
_FANS = {
    "variable-speed": "VariableSpeed",
    "two-speed": "TwoSpeed",
    "cycling": "Cycling",
    "dampers": "Dampers",
    "curve": "Curve",
}


@dataclass(frozen=True)
class Line:
    """A suction group. All numbers count from 1."""

    refrigerant: str
    compressors: tuple[str, ...]
    """The kind of each."""
    condenser: int
    """The one that gives its liquid."""
    into: int | None = None
    """The group that it discharges into, if not into that condenser."""


@dataclass(frozen=True)
class Cooler:
    """A condenser, or a gas cooler if it is of R744."""

    refrigerant: str
    fans: str
    zone: int | None = None


@dataclass(frozen=True)
class Circuits:
    zones: int
    cases: tuple[tuple[int, int], ...]
    """The group and the zone of each."""
    walls: tuple[tuple[int, int], ...]
    """The case and the zone of each. So are `doors`."""
    doors: tuple[tuple[int, int], ...]
    lines: tuple[Line, ...]
    coolers: tuple[Cooler, ...]

    def sizes(self) -> list[str]:
        counts = {"Groups": self.lines, "Walls": self.walls, "Doors": self.doors}
        return [f"nZones={self.zones:d}", *(f"n{key}={len(of)}" for key, of in counts.items())]

    def declarations(self, modifiers_of: Callable[[str], list[str]]) -> Iterator[str]:
        def declared(kind: str, name: str, *changes: str) -> str:
            return f"Coldloop.Machinery.{kind} {name}({', '.join([*changes, *modifiers_of(name)])})"

        for g, line in enumerate(self.lines, 1):
            yield declared("SuctionLine", f"line{g}", _FLUIDS[line.refrigerant])
            for j, kind in self._rack(g):
                yield declared(_COMPRESSORS[kind], f"compressor{j}", _FLUIDS[line.refrigerant])
        for c, cooler in enumerate(self.coolers, 1):
            fans = f"control=Coldloop.Machinery.FanControl.{_FANS[cooler.fans]}"
            if cooler.refrigerant == "R744":
                yield declared("GasCooler", f"condenser{c}", fans)
            else:
                yield declared("Condenser", f"condenser{c}", _FLUIDS[cooler.refrigerant], fans)

    def equations(self) -> Iterator[str]:
        yield from self._cabinets()
        for g, line in enumerate(self.lines, 1):
            yield from self._group(g, line)
        for c, cooler in enumerate(self.coolers, 1):
            served = [g for g, line in enumerate(self.lines, 1) if line.condenser == c]
            asked = ", ".join(f"TCondensingSet[{g}]" for g in served)
            cases = (i for i, (g, _) in enumerate(self.cases, 1) if g in served)
            air = f"TZone[{cooler.zone:d}]" if cooler.zone else "TOutdoor"
            yield f"connect({air}, condenser{c}.TAir)"
            yield f"condenser{c}.TAsked = Coldloop.Machinery.lowestAsked({{{asked}}})"
            yield f"condenser{c}.QHotGas = {_total(f'cases[{i}].QHotGas' for i in cases)}"
        yield f"PCondenser = {_total(f'condenser{c + 1}.P' for c in range(len(self.coolers)))}"

    def _cabinets(self) -> Iterator[str]:
        for i, (g, zone) in enumerate(self.cases, 1):
            doors = (k for k, (case, _) in enumerate(self.doors, 1) if case == i)
            yield f"connect(cases[{i}].refrigerant, line{g:d}.coils)"
            yield f"connect(cases[{i}].shop, zones[{zone:d}].port)"
            yield f"connect(cases[{i}].phiShop, phiZone[{zone:d}])"
            yield f"cases[{i}].mWater = {_total(f'doors[{k}].mWater' for k in doors)}"
        for k, (case, zone) in enumerate(self.walls, 1):
            yield f"connect(walls[{k}].port_a, zones[{zone:d}].port)"
            yield f"connect(walls[{k}].port_b, cases[{case:d}].air)"
        for k, (case, zone) in enumerate(self.doors, 1):
            yield f"connect(doors[{k}].zone, zones[{zone:d}].port)"
            yield f"connect(doors[{k}].phiZone, phiZone[{zone:d}])"
            yield f"connect(doors[{k}].air, cases[{case:d}].air)"

    def _group(self, g: int, line: Line) -> Iterator[str]:
        condenser, source = f"condenser{line.condenser:d}", f"line{g}.vapour"
        sink = f"line{line.into:d}.vapour" if line.into else f"{condenser}.discharge"
        yield f"connect(line{g}.liquid, {condenser}.liquid)"
        if line.refrigerant == "R744" and not line.into:
            yield f"connect({source}, {condenser}.line)"
            source = f"{condenser}.suction"
        rack = self._rack(g)
        for j, kind in rack:
            yield f"connect(compressor[{j}], compressor{j}.on)"
            yield f"connect({source}, compressor{j}.inlet)"
            yield f"connect(compressor{j}.outlet, {sink})"
            if kind == "cop":
                yield f"compressor{j}.TAir = {condenser}.TAir"
        yield f"pSuction[{g}] = line{g}.p"
        yield f"pDischarge[{g}] = {sink}.p"
        yield f"TCondensing[{g}] = {condenser}.T"
        yield f"PGroup[{g}] = {_total(f'compressor{j}.P' for j, _ in rack)}"
        held = _total(f"compressor{j}.outside" for j, _ in rack)
        yield f"outsideEnvelope[{g}] = min(1, {held})"

    def _rack(self, group: int) -> list[tuple[int, str]]:
        before = sum(len(line.compressors) for line in self.lines[: group - 1])
        return list(enumerate(self.lines[group - 1].compressors, before + 1))


def _total(terms: Iterator[str]) -> str:
    """In halves, since a compiler recurses once for each term of a plain sum."""
    listed = list(terms)
    if len(listed) <= 8:
        return " + ".join(listed) or "0"
    half = len(listed) // 2
    return f"({_total(iter(listed[:half]))}) + ({_total(iter(listed[half:]))})"
