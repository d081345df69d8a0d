"""A reference that the user gives: a result file of their own."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from cosim.errors import InputError
from cosim.plant.building import variables_of
from cosim.plant.matching.ports import read_ports
from cosim.scenario.schema import Scenario
from cosim.verification.references.provenance import Reference
from cosim.verification.traces.naming import Naming, named_ports, own_namings, read_trace
from cosim.verification.traces.trace import ACTIONS, LOADS

# A file in single precision holds its stop time to seven digits.
_SAME_TIME = 1e-6


def read_given(
    path: Path, ports: Path | None, scenario: Scenario, until_s: float | None
) -> Reference:
    """`until_s` is the time that the user wants covered, if not all of it."""
    reading = read_trace(path, scenario.store, *_namings(ports, scenario))
    trace, claimed_s = reading.trace, until_s or reading.stop_s or 0.0
    if not claimed_s <= trace.end_s * (1 + _SAME_TIME) + 1e-4:
        raise InputError(
            f"The reference {path} ends at {trace.end_s:g} s, short of "
            f"{'duration_s' if until_s else 'its own stop time'}, {claimed_s:g} s. Simulate it to "
            f"the end, or compare that much with --set duration_s={trace.end_s:.10g}."
        )
    notes = []
    rows = trace.changes(ACTIONS + LOADS)
    unmarked = rows[np.diff(trace.time_s)[rows - 1] > 0]
    if len(unmarked) and reading.naming != own_namings(scenario)[1]:
        notes.append(
            f"Its inputs change {len(unmarked)} times with no event row, first at "
            f"{trace.time_s[unmarked[0]]:g} s. Each change is replayed at the row that shows it, "
            "which may be late: save results at events."
        )
    return Reference(trace, "file", str(path), notes=tuple(notes))


def _namings(ports: Path | None, scenario: Scenario) -> list[Naming]:
    fmu = scenario.fmu
    variables, (boundary, trajectory) = variables_of(fmu), own_namings(scenario)
    if ports:
        return [Naming(named_ports(read_ports(ports)), variables, True, boundary.groups)]
    own = [Naming(named_ports(read_ports(Path(fmu.ports))), variables)] if fmu.ports else []
    return [*own, replace(boundary, variables=variables), trajectory]
