"""Event mode, which Model Exchange and FMI 3 Co-Simulation share."""

import math

from cosim.plant.adapters.instance import FmuError, Instance

MOST_EVENTS_A_STEP = 10_000
_MOST_ITERATIONS = 1000


def same_instant_s(time_s: float) -> float:
    """Instants closer than this count as one. Far from time 0, floats tell fewer apart."""
    return 1e-7 + 1e-15 * abs(time_s)


def settle(instance: Instance, time_s: float) -> float:
    """Iterate until the discrete states hold, and return the time of the next time event."""
    for _ in range(_MOST_ITERATIONS):
        again, end, next_s = instance.update_discrete_states()
        if end:
            raise instance.log.ended(time_s)
        if not again:
            # Some FMUs go on naming the event that they have just had.
            return next_s if next_s > time_s else math.inf
    raise instance.log.failure("its event iteration does not settle")


def chattering() -> FmuError:
    return FmuError(f"it raised over {MOST_EVENTS_A_STEP:,} events in one step (chattering)")
