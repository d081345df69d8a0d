"""Turns blocks of the tape into plant steps in our units, and refuses values that cannot be."""

from dataclasses import dataclass

import numpy as np

from cosim.errors import RunError
from cosim.loop import tape
from cosim.loop.actions import Levels
from cosim.plant.matching.wiring import Bundle
from optimizers import Schedule
from optimizers.boundary.arrays import Flags, Floats, NumberOrEach

# Far outside anything a store does, but well inside what a wrong unit or a blow-up gives.
_CELSIUS = (-100.0, 150.0, "°C")
_PLAUSIBLE = {
    "air": _CELSIUS,
    "food": _CELSIUS,
    "wall": _CELSIUS,
    "refrigerant": (-1.0, 1e6, "kg"),
    "suction": (0.001, 200.0, "bar"),
    "power": (-1e7, 1e7, "kW"),
    "group_power": (-1e7, 1e7, "kW"),
    "condensing": _CELSIUS,
    "outdoor": _CELSIUS,
    "discharge": (0.001, 300.0, "bar"),
    **dict.fromkeys(["defrosting", "outside_envelope"], (-0.001, 1.001, "(ON/OFF)")),
    **dict.fromkeys(
        ["energy", "condenser_energy", "case_energy", "cooling_energy"], (-1e12, 1e12, "kWh")
    ),
}
RECOVERY_S = 1800.0
"""For this long after a defrost, a case's air may still be above its limit."""


@dataclass(frozen=True)
class Steps:
    """Consecutive plant steps. States have one row more than steps: both ends of each."""

    time_s: Floats
    states: dict[str, Floats]
    """By signal, one row an instant. `power` is the value just before that instant's action.

    With `defrosting` comes `excused`, which is 1 during a defrost and the recovery from it.
    """
    energy_kWh: Floats
    """Used since time 0, at each instant."""
    # The rest has one row a step.
    power_kW: Floats
    """At the start of the step, under its actions."""
    valves: Levels
    compressors: Levels
    valve_switches: Floats | None
    compressor_switches: Floats | None
    """Both are None under a controller that modulates."""
    decided: Flags
    decision_ms: Floats
    notes: Floats
    price_per_kWh: Floats | None
    condensing_set_degC: Floats
    """A column for each group that takes one. It holds only where `decided`."""

    def air_above_K(self, limit_degC: NumberOrEach) -> Floats:
        """At each instant and for each case. A defrost is no excess."""
        above: Floats = np.maximum(self.states["air"] - limit_degC, 0.0)
        return above * (1 - self.states["excused"]) if "excused" in self.states else above

    def between(self, start_s: float, end_s: float) -> "Steps | None":
        first, stop = np.searchsorted(self.time_s[:-1], [start_s - 1e-7, end_s - 1e-7])
        if first == stop:
            return None
        instants, steps = slice(first, stop + 1), slice(first, stop)
        states = {key: values[instants] for key, values in self.states.items()}
        _, _, _, *per_step = vars(self).values()
        rest = (None if values is None else values[steps] for values in per_step)
        return Steps(self.time_s[instants], states, self.energy_kWh[instants], *rest)  # type: ignore[arg-type]


class Decoder:
    """Blocks overlap by one row. Actions and energy carry over from one to the next."""

    def __init__(self, layout: tape.Layout, outputs: Bundle, prices: Schedule | None) -> None:
        self._layout, self._outputs, self._prices = layout, outputs, prices
        self._actions: Levels | None = None
        self._energy_kWh, self._prompt, self._modulates = 0.0, False, False
        self._defrosted_s = np.full(layout.cases, -np.inf)
        self._low, self._high = np.empty((2, len(outputs.places)))
        for key, span in outputs.spans.items():
            self._low[span], self._high[span], _ = _PLAUSIBLE[key]

    def decode(self, block: Floats) -> tuple[Steps | None, RunError | None]:
        """The steps up to the first impossible value, and the error for that value."""
        with np.errstate(all="ignore"):
            values = self._outputs.ours(block[:, self._layout.outputs])
        sound = (values >= self._low) & (values <= self._high)
        error = None
        if not sound.all():
            row, column = np.argwhere(~sound)[0]
            error = self._impossible(block[row, tape.TIME], column, values[row, column])
            block, values = block[:row], values[:row]
        return self._steps(block, values) if len(block) > 1 else None, error

    def _steps(self, block: Floats, values: Floats) -> Steps:
        layout, outputs, time_s = self._layout, self._outputs, block[:, tape.TIME]
        states = {key: values[:, span] for key, span in outputs.spans.items()}
        if "defrosting" in states:
            states["excused"] = self._excused(time_s[:, None], states["defrosting"].round() == 1)
        starts = block[:-1]
        decided = starts[:, tape.DECIDED] > 0

        self._modulates |= bool(starts[0, tape.DECIDED] == tape.MODULATED)
        made: Levels = starts[decided, layout.valves.start : layout.rack.stop]
        made = made if self._modulates else made > 0
        known = np.vstack([made[:1] if self._actions is None else self._actions, made])
        self._actions, flips = known[-1:], known[1:] != known[:-1]
        actions = known[decided.cumsum()]
        switches = np.zeros((2, len(starts)))
        switches[:, decided] = [part.sum(axis=1) for part in np.hsplit(flips, [layout.cases])]

        before, after = states["power"][:-1, 0], states["power"][1:, 0]
        place = outputs.spans["power"].start
        read = starts[:, tape.POWER_AFTER] * outputs.scale[place] + outputs.offset[place]
        power = np.where(decided, read, before)
        # An FMU that shows a new input only after a step still has the old power here.
        # One that has ever answered at once does not lag: its swap of equal compressors is real.
        unread = ~np.isfinite(power)
        prompt = self._prompt | np.logical_or.accumulate((power != before) & ~unread)
        self._prompt = bool(prompt[-1])
        acted = (time_s[:-1] == 0) | (switches[1] > 0)
        power = np.where((acted & ~prompt) | unread, after, power)
        if "energy" in states:
            used = states["energy"][1:, 0] - states["energy"][0, 0]
        else:
            used = np.cumsum((power + after) / 2 * np.diff(time_s)) / 3600
        energy = self._energy_kWh + np.concatenate([[0.0], used])
        self._energy_kWh = float(energy[-1])

        return Steps(
            time_s,
            states,
            energy,
            power,
            actions[:, : layout.cases],
            actions[:, layout.cases :],
            None if self._modulates else switches[0],
            None if self._modulates else switches[1],
            decided,
            starts[:, tape.DECISION_MS],
            starts[:, tape.NOTES],
            self._prices.over((time_s[:-1] + time_s[1:]) / 2) if self._prices else None,
            starts[:, layout.condensing],
        )

    def _excused(self, time_s: Floats, defrosting: Flags) -> Floats:
        latest_s = np.maximum.accumulate(np.where(defrosting, time_s, self._defrosted_s))
        self._defrosted_s = latest_s[-1]
        return np.where(time_s - latest_s <= RECOVERY_S, 1.0, 0.0)

    def _impossible(self, time_s: float, column: int, value: float) -> RunError:
        key, span = next((k, s) for k, s in self._outputs.spans.items() if column < s.stop)
        number = f" {column - span.start + 1}" if span.stop - span.start > 1 else ""
        remedy = (
            "Check this signal's name and unit in the ports file."
            if time_s == 0
            else "Its solver has probably diverged: try a shorter fmu.step_s, or "
            "fmu.interface=model-exchange."
        )
        kind = "an absurd" if np.isfinite(value) else "a non-finite"
        return RunError(
            f"The FMU gave {kind} value at {time_s:.10g} s: {key}{number} is {value:.6g} "
            f"{_PLAUSIBLE[key][2]}. {remedy}"
        )
