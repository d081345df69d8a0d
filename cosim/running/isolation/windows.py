"""What stands in for sessions and process groups on Windows, which has neither."""

import ctypes
import struct
import sys
from typing import Any

_NEW_PROCESS_GROUP, _NO_WINDOW = 0x200, 0x8000000
_EXTENDED_LIMITS, _NO_CRASH_DIALOG, _KILL_ON_CLOSE = 9, 0x400, 0x2000
_THIS_PROCESS = ctypes.c_void_p(-1)


def is_here() -> bool:
    return sys.platform == "win32"


def apart() -> dict[str, Any]:
    """Popen's options for a child that neither Ctrl-C nor a closed terminal reaches."""
    if is_here():
        return {"creationflags": _NEW_PROCESS_GROUP | _NO_WINDOW}
    return {"start_new_session": True}


def bind_children(kernel: Any) -> None:
    """Have whatever this process starts end with it, however it ends.

    It joins a job whose only handle is its own. If Windows refuses, the run goes on without.
    """
    kernel.CreateJobObjectW.restype = ctypes.c_void_p
    job = ctypes.c_void_p(kernel.CreateJobObjectW(None, None))
    # JOBOBJECT_EXTENDED_LIMIT_INFORMATION, in which the flags follow two time limits.
    limits = struct.pack("qqI NNINII 6Q 4N", 0, 0, _NO_CRASH_DIALOG | _KILL_ON_CLOSE, *[0] * 16)
    if kernel.SetInformationJobObject(job, _EXTENDED_LIMITS, limits, len(limits)):
        kernel.AssignProcessToJobObject(job, _THIS_PROCESS)
