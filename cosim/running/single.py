"""What the worker of a single run does: take one job, and run it onto the tape.

It sends (kind, content). It waits for an answer to "ready", "full" (the tape) and "measured" (for
a controller outside). "done" says that the last row is on the tape, and "closed" that the FMU has
been freed as well. "failed" can come in place of any of them.
"""

import math
from dataclasses import replace
from pathlib import Path
from time import monotonic
from typing import Any

from cosim.loop.job import Loop
from cosim.loop.tape import Tape
from cosim.running.isolation.channel import Channel

TAPE_FILE = "tape"


class Outside:
    """Stands for a controller that lives in the supervising process."""

    whole_store = True

    def __init__(self, channel: Channel) -> None:
        self._channel = channel

    def step(self, measured: object) -> Any:
        return self._channel.ask("measured", measured)


def run_job(channel: Channel, scratch: Path) -> None:
    job, handover_s = channel.receive()
    if job.controller is Outside:
        job = replace(job, controller=Outside(channel))

    due = math.inf

    def hand_over() -> None:
        nonlocal due
        channel.ask("full")
        due = monotonic() + handover_s

    loop = Loop(job, Tape(job.layout, scratch / TAPE_FILE, hand_over))
    channel.ask("ready")
    due = monotonic() + handover_s
    for _ in loop.steps:
        if monotonic() > due:
            hand_over()
    if isinstance(job.controller, Outside):  # It gets to see where its last action led.
        job.controller.step(loop.sensors.measure(job.scenario.duration_s, loop.plant.read()))
    channel.send(("done", None))
    loop.plant.close()
