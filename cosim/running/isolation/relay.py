"""Passes on what an FMU or a controller prints: to standard error, as text, and within a limit."""

import codecs
import os
import re
import sys
import threading
from contextlib import suppress
from typing import IO

MAX_SHOWN_CHARACTERS = 2_000_000
_LAST_WORDS = 1000
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]")


class Relay:
    def __init__(self, printed: IO[bytes]) -> None:
        self._thread = threading.Thread(target=_pass_on, args=(printed,), daemon=True)
        self._thread.start()

    def finish(self) -> None:
        """Wait for the rest, so that it comes before our own message. The writer must be dead."""
        if self._thread is not threading.current_thread():
            self._thread.join(2)


def _pass_on(printed: IO[bytes]) -> None:
    decoder = codecs.getincrementaldecoder("utf-8")("replace")
    room, dropped, last = MAX_SHOWN_CHARACTERS, 0, "\n"
    with printed:
        while chunk := os.read(printed.fileno(), 2**16):
            text = decoder.decode(chunk)
            if room > 0:
                _show(text)
                room -= len(text)
            else:
                dropped += len(text)
            last = (last + text)[-_LAST_WORDS:]
    if dropped:
        _show(f"\n[{dropped:,} more characters of output are left out. It ended with:]\n{last}")
    if not last.endswith("\n"):
        _show("\n")


def _show(text: str) -> None:
    # Whatever has become of standard error, the pipe must be drained, or the FMU would block.
    with suppress(OSError, ValueError, AttributeError):
        sys.stderr.write(_CONTROL.sub("?", text))
        sys.stderr.flush()
