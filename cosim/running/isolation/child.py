"""The worker's side: take one job, run it onto the tape, and end.

It sends (kind, content). It waits for an answer to "ready", "full" (the tape) and "measured" (for
a controller outside). "done" says that the last row is on the tape, and "closed" that the FMU has
been freed as well. "failed" can come in place of any of them.
"""

import math
import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from time import monotonic
from typing import Any

from cosim.running.isolation.channel import Channel, ClosedError, to_parent

TAPE_FILE = "tape"


class Outside:
    """Stands for a controller that lives in the supervising process."""

    def __init__(self, channel: Channel) -> None:
        self._channel = channel

    def step(self, measured: object) -> Any:
        return _ask(self._channel, "measured", measured)


def serve(scratch: Path) -> None:
    channel = to_parent()
    try:
        _run(channel, scratch)
    except BaseException as error:  # noqa: BLE001 - whatever it is, the supervisor must hear of it.
        outcome: tuple[str, object] = ("failed", (type(error).__name__, str(error)))
    else:
        outcome = ("closed", None)
    with suppress(ClosedError):
        _ask(channel, *outcome)  # The answer is to be killed.
    os._exit(1)


def _run(channel: Channel, scratch: Path) -> None:
    # These load while the supervisor is still preparing the job.
    from cosim.loop.job import Loop
    from cosim.loop.tape import Tape

    job, handover_s = channel.receive()
    if job.controller is Outside:
        job = replace(job, controller=Outside(channel))

    due = math.inf

    def hand_over() -> None:
        nonlocal due
        _ask(channel, "full")
        due = monotonic() + handover_s

    loop = Loop(job, Tape(job.layout, scratch / TAPE_FILE, hand_over))
    _ask(channel, "ready")
    due = monotonic() + handover_s
    for _ in loop.steps:
        if monotonic() > due:
            hand_over()
    if isinstance(job.controller, Outside):  # It gets to see where its last action led.
        job.controller.step(loop.sensors.measure(job.scenario.duration_s, loop.plant.read()))
    channel.send(("done", None))
    loop.plant.close()


def _ask(channel: Channel, kind: str, content: object = None) -> Any:
    channel.send((kind, content))
    return channel.receive()
