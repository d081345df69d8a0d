"""A store's controllers, one for each suction group or one for all, heard as a single decision."""

import math
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from cosim.errors import InputError
from cosim.loop.actions import Checked, ControllerError, Levels, check
from cosim.loop.timeline import TICKS_PER_S, ticks
from cosim.scenario.groups import Group
from optimizers import Alarm, Diagnostics, Measurement
from optimizers.boundary.arrays import Floats

_NUMBERED = re.compile(r"\b(case|compressor) (\d{1,9})\b", re.IGNORECASE)
# How the groups' diagnostics combine, field by field.
_MERGES: tuple[Callable[[list[Any]], Any], ...] = (any, any, sum, min, min, sum)


Decision = tuple[
    Levels, Levels, Diagnostics | None, Sequence[tuple[Alarm, str | None]], Floats | None
]
"""Valves and compressors by store-wide number, diagnostics, alarms with the names of their groups,
and each group's condensing set point if the plant takes any. Names would slow a short step."""


def takes_whole_store(controller: object) -> bool:
    return bool(getattr(controller, "whole_store", False))


class Panel:
    def __init__(
        self,
        controllers: Sequence[Any],
        samples_s: Sequence[float],
        groups: Sequence[Group],
        sets_condensing: bool,
    ) -> None:
        """Controllers of different paces are each stepped at their own."""
        self.controllers, self._groups, self._sets = controllers, groups, sets_condensing
        self._is_whole = takes_whole_store(controllers[0])
        self._paces = [ticks(each) for each in samples_s] if len(set(samples_s)) > 1 else None
        self.sample_s = math.gcd(*self._paces) / TICKS_PER_S if self._paces else samples_s[0]
        if self.sample_s < 0.1:
            raise InputError(
                f"The groups' controllers decide every {' and '.join(map(str, samples_s))} s. "
                "Make each sample_s a multiple of 0.1 s."
            )
        self._held: list[Any] = [None] * len(groups)
        self._case_order = np.concatenate([group.case_places for group in groups]).argsort()
        self._rack_order = np.concatenate([group.rack_places for group in groups]).argsort()
        self._sizes = [(len(group.cases), len(group.compressors)) for group in groups]
        self.modulates, self.foresees = (
            any(getattr(each, trait, False) for each in controllers)
            for trait in ("modulates", "foresees")
        )
        self._is_plain = not (self._is_whole or sets_condensing) and len(groups) == 1

    def decide(self, measured: Sequence[Measurement]) -> Decision:
        if self._is_plain:  # Nothing to merge, and such runs take the most decisions.
            action = _stepped(self.controllers[0], measured[0])
            cases, rack = self._sizes[0]
            valves, compressors, notes, alarms, _ = check(action, cases, rack, self.modulates)
            raised = [(alarm, None) for alarm in alarms] if alarms else ()
            return valves, compressors, notes, raised, None
        each_valves, racks, each_notes, each_alarms, degC = zip(*self._ask(measured), strict=True)
        return (
            np.concatenate(each_valves).take(self._case_order),
            np.concatenate(racks).take(self._rack_order),
            _merged([*filter(None, each_notes)]),
            self._named(each_alarms) if any(each_alarms) else (),
            np.array(degC) if self._sets else None,
        )

    def _named(self, by_group: Sequence[Sequence[Alarm]]) -> list[tuple[Alarm, str | None]]:
        return [
            (_store_wide(alarm, group), group.name if len(by_group) > 1 else None)
            for alarms, group in zip(by_group, self._groups, strict=True)
            for alarm in alarms
        ]

    def _ask(self, measured: Sequence[Measurement]) -> list[Checked]:
        held, actions = self._held, self._ask_whole(measured) if self._is_whole else None
        for at, seen in enumerate(measured):
            if self._paces and ticks(seen.time_s) % self._paces[at]:
                held[at] = held[at]._replace(notes=None, alarms=())
                continue
            try:
                action = actions[at] if actions else _stepped(self.controllers[at], seen)
                held[at] = check(action, *self._sizes[at], self.modulates)
            except ControllerError as error:
                where = f"for the group {self._groups[at].name}, " * (len(held) > 1)
                raise ControllerError(f"{where}{error}") from error
        return held

    def _ask_whole(self, measured: Sequence[Measurement]) -> Sequence[object]:
        actions = _stepped(self.controllers[0], measured)
        if not isinstance(actions, list | tuple) or len(actions) != len(measured):
            raise ControllerError(
                f"it returned {repr(actions)[:80]}. It takes the whole store, so return a list "
                f"with one Action for each group ({len(measured)})."
            )
        return actions


def _stepped(controller: Any, measured: object) -> object:
    try:
        return controller.step(measured)
    except (Exception, SystemExit) as error:
        raise ControllerError.raised(error) from error


def _merged(notes: list[Diagnostics]) -> Diagnostics | None:
    if len(notes) < 2:
        return notes[0] if notes else None
    given = ([v for v in values if not math.isnan(v)] for values in zip(*notes, strict=True))
    merged: list[Any] = [f(v) if v else math.nan for f, v in zip(_MERGES, given, strict=True)]
    return Diagnostics(*merged)


def _store_wide(alarm: Alarm, group: Group) -> Alarm:
    """A controller knows only its group's own numbers, in its text as well."""

    def renumbered(found: re.Match[str]) -> str:
        numbers, own = group.cases if found[1].lower() == "case" else group.compressors, found[2]
        return f"{found[1]} {numbers[int(own) - 1] if 0 < int(own) <= len(numbers) else own}"

    case = alarm.case and group.cases[alarm.case - 1]
    return Alarm(alarm.kind, _NUMBERED.sub(renumbered, alarm.text), case)
