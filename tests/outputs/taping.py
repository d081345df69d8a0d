"""Runs written row by row on a tape, with no FMU behind them."""

import numpy as np

from cosim.loop.tape import Layout, Tape
from cosim.outputs.steps import Decoder
from cosim.plant.matching.wiring import Bundle


def decision(valves, rack, power_kW, ms=1.0, notes=None):
    """`power_kW` is what the FMU shows once it has the action."""
    return valves, rack, notes, ms, (power_kW - 7) * 1000


def decoded(times_s, decisions, *, prices=None, cuts=(), **signals):
    """(steps, error) for each block. A signal has a value, or one for each case, at each time.

    `decisions` is by time, and a block ends at each time in `cuts`. The FMU's units are not ours.
    """
    columns = [np.reshape(values, (len(times_s), -1)) for values in signals.values()]
    ends = np.cumsum([0, *(column.shape[1] for column in columns)]).tolist()
    spans = dict(zip(signals, map(slice, ends, ends[1:]), strict=True))
    width, (valves, rack, _, _, _, *set_points) = ends[-1], next(iter(decisions.values()))
    outputs = Bundle((), np.arange(width), np.full(width, 0.001), np.full(width, 7.0), spans)
    layout = Layout(len(valves), len(rack), width, np.size(set_points))
    tape, decoder, blocks = Tape(layout), Decoder(layout, outputs, prices), []
    for time_s, row in zip(times_s, np.hstack(columns), strict=True):
        tape.write_state(time_s, (row - 7) * 1000)
        if time_s in decisions:
            tape.write_decision(*decisions[time_s])
        if time_s in (*cuts, times_s[-1]):
            blocks.append(decoder.decode(tape.take()))
    return blocks
