"""`make bench` runs the speed benchmarks. `make bench ARGS="results mpc"` runs the named ones."""

import os
import sys
from importlib import import_module

from benchmarks.table import show

SPEED = ("selection", "master", "fmu_speed", "supermarket")
ALL = (*SPEED, "results", "mpc", "faults", "fleet", "drift", "year", "worth", "against_energyplus")

# As in a run's worker process. It must be set before NumPy loads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
names = sys.argv[1:] or SPEED
if unknown := set(names) - set(ALL):
    sys.exit(f"There is no benchmark {', '.join(unknown)}. Choose from {', '.join(ALL)}.")
for name in names:
    print(f"## {name}\n", flush=True)
    show(import_module(f"benchmarks.{name}").measure())
