"""An FMU, anyone's, seen as a store: valves and compressors in, °C, bar and kW out."""

import io
import platform
from contextlib import redirect_stdout

# FMPy has no logger for Linux on ARM, and says so on standard output, where our results go.
if platform.machine() == "aarch64":
    with redirect_stdout(io.StringIO()):
        import fmpy.fmi2  # noqa: F401
