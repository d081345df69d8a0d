"""A process that outlives a killed command, to end its worker and remove its scratch folder.

It runs as a script, on the standard library alone. The worker cannot do this itself: an FMU that
hangs may hold Python's lock, and then no thread of that process runs.
"""

import os
import sys


def _stand_by(scratch: str) -> None:
    worker = sys.stdin.buffer.read()  # This returns when the supervisor has gone.
    import signal
    from contextlib import suppress

    with suppress(OSError, ValueError):
        if sys.platform == "win32":
            os.kill(int(worker), signal.SIGTERM)
        else:
            os.killpg(int(worker), signal.SIGKILL)
    remove(scratch)


def remove(scratch: str) -> None:
    import shutil
    import time

    for _ in range(10):  # A dying process may still add a file, or on Windows hold one.
        shutil.rmtree(scratch, ignore_errors=True)
        if not os.path.lexists(scratch):
            break
        time.sleep(0.1)


if __name__ == "__main__":
    _stand_by(sys.argv[1])
