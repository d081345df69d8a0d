"""The co-simulation loop. It knows no particular controller, plant or back end."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from math import isnan, nan
from time import perf_counter

from cosim.loop.disturbances import Disturbances
from cosim.loop.faults import ActuatorFaults
from cosim.loop.panel import Decision
from cosim.loop.sensors import Sensors
from cosim.loop.tape import Activity, Tape
from cosim.loop.timeline import Interval
from cosim.plant.stepping import Plant
from optimizers import Measurement


def cosimulate(
    plant: Plant,
    decide: Callable[[Sequence[Measurement]], Decision],
    sensors: Sensors,
    loads: Disturbances,
    broken: ActuatorFaults,
    timeline: Iterable[Interval],
    tape: Tape,
) -> Iterator[float]:
    """Step the plant through the timeline, and yield the time after each interval."""
    step, read, write_state = plant.step, plant.read, tape.write_state
    reading = read()
    write_state(0.0, reading)
    for start_s, end_s, steps, step_s, decides, changes in timeline:
        forced = broken.move_to(start_s) if changes else None
        if decides:
            measured = sensors.measure(start_s, reading)
            tape.activity = Activity.CONTROLLER
            began = perf_counter()
            valves, compressors, notes, alarms, set_degC = decide(measured)
            elapsed_ms = 1000 * (perf_counter() - began)
            tape.activity = Activity.PLANT
            if alarms:
                tape.alarms.write(start_s, alarms)
            if broken.faults:
                valves, compressors = broken.obey(valves, compressors)
        elif forced:
            (valves, compressors), notes, elapsed_ms = forced, None, nan
        changed = plant.act(valves, compressors, set_degC) if decides or forced else False
        if changes and plant.apply(loads.at(start_s)):
            changed |= not isnan(plant.power_after)  # Lights and heaters draw from this instant.
        if decides or forced:
            power = plant.power_after if changed else reading[plant.power_place]
            tape.write_decision(valves, compressors, notes, elapsed_ms, power, set_degC)
        time_s = start_s
        for done in range(1, steps + 1):
            step(time_s, step_s)
            time_s = end_s if done == steps else start_s + done * step_s
            reading = read()
            write_state(time_s, reading)
        yield end_s
