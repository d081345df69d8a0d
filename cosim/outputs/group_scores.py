"""The scores of each suction group's rack and condenser, over a whole run."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cosim.outputs.steps import Steps
from cosim.scenario.groups import Group
from optimizers.boundary.arrays import Floats


class GroupScores:
    def __init__(self, groups: Sequence[Group]) -> None:
        self._groups, self._seconds = groups, 0.0
        self._integrals: dict[str, Floats] = {}
        self._most: dict[str, Floats] = {}

    def add(self, steps: Steps) -> None:
        states, seconds = steps.states, np.diff(steps.time_s)
        self._seconds += float(seconds.sum())
        # Only at its end does a step show the power, and the curves, of its own actions.
        ends = {key: states[key][1:] for key in states.keys() & {"group_power", "condensing"}}
        if "outside_envelope" in states:
            running = [steps.compressors[:, g.rack_places].any(axis=1) for g in self._groups]
            ends["held"] = np.where(np.transpose(running), states["outside_envelope"][1:], 0.0)
        for key, values in ends.items():
            self._integrals[key] = self._integrals.get(key, 0.0) + seconds @ values
        for key in states.keys() & {"condensing", "discharge"}:
            here = states[key].max(axis=0)
            self._most[key] = np.maximum(here, self._most.setdefault(key, here))

    def result(self, whole: dict[str, Any], pressures: list[dict[str, Any]]) -> dict[str, Any]:
        """Nothing for a plant of one manifold and no condenser. `whole` is the store's scores."""
        integrals, most, columns = self._integrals, self._most, {}
        if not (integrals or most):
            return {}
        if (drawn := integrals.get("group_power")) is not None:
            # The compressors' meter is exact, so the groups' sampled powers only divide it.
            total_kWh = whole.get("compressor_kWh", drawn.sum() / 3600)
            columns["compressor_kWh"] = total_kWh * drawn / (drawn.sum() or 1.0)
        if "condensing" in most:
            columns["mean_condensing_degC"] = integrals["condensing"] / self._seconds
            columns["max_condensing_degC"] = most["condensing"]
        if "discharge" in most:
            columns["max_discharge_bar"] = most["discharge"]
        if "held" in integrals:
            columns["outside_envelope_s"] = integrals["held"]
        by_group = [
            {
                "group": at + 1,
                "name": group.name,
                "cases": list(group.cases),
                "compressors": list(group.compressors),
                "suction_limits_bar": list(dict.fromkeys(group.limits.suction_max_bar.values)),
                **pressures[at],
                **{key: float(values[at]) for key, values in columns.items()},
            }
            for at, group in enumerate(self._groups)
        ]
        held = {"outside_envelope_s": float(integrals["held"].max())} if "held" in integrals else {}
        return held | {"by_group": by_group}
