"""Turns the inputs in a reference into a run: its actions, and a scenario with its loads."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from cosim.errors import InputError
from cosim.loop.playback import Recording
from cosim.scenario.load import load_scenario
from cosim.scenario.schema import Scenario
from cosim.verification.traces.trace import SET_POINT, UNASKED_DEGC, Trace
from optimizers.boundary.arrays import Floats

_SHORTEST_EVENT_S = 1.0


def recording(trace: Trace) -> Recording:
    """It has a row at every instant of the trace, so the run is sampled at just those."""
    held = trace.at(trace.instants)
    if (asked := held.signals.get(SET_POINT)) is not None:
        asked = np.where(asked > UNASKED_DEGC + 1, asked, np.nan)
    return Recording(held.time_s, held.signals["valve"] > 0, held.signals["compressor"] > 0, asked)


def with_loads(scenario: Scenario, trace: Trace) -> Scenario:
    """Each load that the trace has takes the place of the scenario's."""
    held = trace.at(trace.instants)
    time_s, signals = held.time_s, held.signals
    changes: dict[str, object] = {}
    if (air_kW := signals.get("air_load")) is not None:
        each = [_steps(time_s, case) for case in (1000 * air_kW.T).round(9)]
        changes["loads.air_W"] = each if np.ptp(air_kW, axis=1).any() else each[0]
    if "extra_flow" in signals:
        changes["loads.extra_flow_kg_s"] = _steps(time_s, signals["extra_flow"][:, 0])

    kinds = {"door": "door", "restock": "goods_flow"}
    events = [e.model_dump() for e in scenario.load_events if kinds[e.kind] not in signals]
    if "door" in signals:
        events += [
            {"kind": "door", **span, "door_W_K": door}
            for span, _, (door,) in _spans(time_s, "door conductance", signals["door"])
        ]
    if (flow := signals.get("goods_flow")) is not None and flow.any():
        if "goods_temperature" not in signals:
            raise InputError(
                "The reference restocks, but has no temperature of the goods. Save it too, or "
                "give its name with --reference-ports."
            )
        events += [
            {"kind": "restock", **span, "goods_kg": kg_s * length_s, "goods_degC": degC}
            for span, length_s, (kg_s, degC) in _spans(
                time_s, "flow of goods", flow, signals["goods_temperature"]
            )
        ]
    try:
        return load_scenario(scenario, {**changes, "events": events})
    except InputError as error:
        raise InputError(f"The reference's loads cannot be replayed. {error}") from None


def _steps(time_s: Floats, values: Floats) -> list[list[float]]:
    rows = np.flatnonzero(np.diff(values, prepend=np.nan) != 0)
    return [[float(time_s[row]), float(values[row])] for row in rows]


def _spans(
    time_s: Floats, what: str, *signals: Floats
) -> Iterator[tuple[dict[str, object], float, list[float]]]:
    """Each span in which a case's signals are constant and the first is not zero."""
    for case, values in enumerate(np.stack(signals, axis=-1).swapaxes(0, 1), 1):
        changes = np.flatnonzero(np.diff(values[:-1], axis=0).any(axis=1)) + 1
        for first, last in pairwise([0, *changes, len(time_s) - 1]):
            if not values[first, 0]:
                continue
            at_s, length_s = float(time_s[first]), float(time_s[last] - time_s[first])
            if length_s < _SHORTEST_EVENT_S:
                raise InputError(
                    f"The reference's {what} of case {case} holds for only {length_s:g} s from "
                    f"{at_s:g} s. Drive it in steps of {_SHORTEST_EVENT_S:g} s or longer."
                )
            span = {"at_s": at_s, "duration_s": length_s, "cases": [case]}
            yield span, length_s, values[first].tolist()
