"""The worker's side: take one job, run it onto the tape, and end.

It sends (kind, content) and, but for the last message, waits for an answer:
"ready", "full" (the tape), "measured" (for a controller outside), then "done" or "failed".
"""

import os
import shutil
import signal
import sys
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from cosim.isolation.channel import Channel

TAPE_FILE = "tape"


class Outside:
    """Stands for a controller that lives in the supervising process."""

    def __init__(self, channel: Channel) -> None:
        self._channel = channel

    def step(self, measured: object) -> Any:
        return _ask(self._channel, "measured", measured)


def serve(scratch: Path) -> None:
    def abandon() -> None:
        """The supervisor has died. This runs even while the FMU hangs in native code."""
        shutil.rmtree(scratch, ignore_errors=True)
        if hasattr(os, "killpg"):
            os.killpg(0, signal.SIGKILL)
        os._exit(1)

    # The pipes move aside, so that what an FMU or a controller prints goes to standard error.
    channel = Channel(os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb"), abandon)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    try:
        _run(channel, scratch)
    except Exception as error:  # noqa: BLE001 - whatever it is, the supervisor must hear of it.
        outcome: tuple[str, object] = ("failed", (type(error).__name__, str(error)))
    else:
        outcome = ("done", None)
    with suppress(Exception):
        sys.stdout.flush()
        channel.send(outcome)
    channel.receive()  # Wait to be ended, so that `abandon` can still tidy up.


def _run(channel: Channel, scratch: Path) -> None:
    # These load while the supervisor is still preparing the job.
    from cosim.job import Loop
    from cosim.tape import Tape

    job = channel.receive()
    if job.controller is Outside:
        job = replace(job, controller=Outside(channel))
    tape = Tape(job.layout, scratch / TAPE_FILE, lambda: _ask(channel, "full"))
    loop = Loop(job, tape)
    _ask(channel, "ready")
    for _ in loop.steps:
        pass
    if isinstance(job.controller, Outside):  # It gets to see where its last action led.
        job.controller.step(loop.sensors.measure(job.scenario.duration_s, loop.plant.read()))
    loop.plant.close()


def _ask(channel: Channel, kind: str, content: object = None) -> Any:
    channel.send((kind, content))
    return channel.receive()
