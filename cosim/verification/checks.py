"""Chooses the references, runs the co-simulations and compares them."""

import shutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from cosim.errors import InputError, RunError
from cosim.scenario.load import load_scenario
from cosim.scenario.schema import Scenario
from cosim.verification.judging import bands
from cosim.verification.judging.outcome import Check, named
from cosim.verification.references import bundled, fresh
from cosim.verification.references.given import read_given
from cosim.verification.references.provenance import Reference, differences, settings
from cosim.verification.references.unknown_plant import lack_of_reference, not_our_plant
from cosim.verification.traces.trace import LOADS, UNITS
from cosim.verification.trials.cosimulation import PROBE, Run, Runner
from cosim.verification.trials.reenactment import recording, with_loads

OPEN_LOOP, CLOSED_LOOP, HALF_STEP = NAMES = "open-loop", "closed-loop", "half-step"
STORED, NONE = "stored", "none"
# The baseline is chaotic: one switch a sample late grows until two right runs no longer agree.
CLOSED_LOOP_S = 1200.0
# OpenModelica would take far too long over a real store's day.
STORE_S = 2700.0


@dataclass(frozen=True)
class Options:
    reference: str | None = None
    """A file, STORED or NONE. Unset is a fresh one where omc is on PATH, and else STORED."""
    reference_ports: Path | None = None
    until_s: float | None = None
    """How much of a reference file to cover, if not all."""
    time_band_s: float | None = None
    widths: Mapping[str, bands.Width] = field(default_factory=dict)
    halve_step: bool = False

    @property
    def file(self) -> Path | None:
        return None if self.reference in (None, STORED, NONE) else Path(str(self.reference))

    @property
    def is_fresh(self) -> bool:
        return self.reference is None and shutil.which("omc") is not None


def baseline_scenario(scenario: Scenario) -> Scenario:
    """The scenario of the closed-loop check. The controller in Modelica reads no noise."""
    duration_s = min(scenario.duration_s, CLOSED_LOOP_S)
    return load_scenario(
        scenario, {"duration_s": duration_s, "sensors.noise_K": 0, "sensors.noise_bar": 0}
    )


@dataclass(frozen=True)
class Checker:
    options: Options
    runner: Runner

    def of_scenario(self, scenario: Scenario) -> list[Check]:
        # Faults act outside the plant, and so are no part of any reference.
        options, scenario = self.options, scenario.without_faults()
        if options.file:
            checks, run = self._against_file(scenario, options.file)
        elif not self._has_reference(scenario):
            checks, run = [], self.runner.run(OPEN_LOOP, scenario, PROBE)
        elif options.is_fresh:
            checks, run = self._against_fresh(scenario)
        else:
            checks, run = self._against_stored(scenario)
        return self._concluded(checks, run)

    def of_run(self, run: Run, scenario: Scenario) -> list[Check]:
        """The rows that the run wrote are compared as they are. `scenario` is the reference's."""
        options, checks = self.options, []
        if options.file:
            given = read_given(options.file, options.reference_ports, scenario, run.trace.end_s)
            both = bands.OPEN_LOOP.with_actions()
            checks = [self._check(OPEN_LOOP, run, lambda: given, both)]
        elif self._has_reference(scenario):
            if not options.is_fresh:
                raise InputError(
                    f"No stored reference has the actions of the run in {run.folder}. Put omc on "
                    "PATH and leave out --reference, or give a Modelica result of them as "
                    "--reference FILE."
                )
            checks = [self._check(OPEN_LOOP, run, lambda: self._fresh_replay(scenario, run))]
        return self._concluded(checks, run)

    def _has_reference(self, scenario: Scenario) -> bool:
        """Raises InputError if there is none, and nothing else to check."""
        options = self.options
        if options.reference is not None:
            return options.reference != NONE
        if lack := lack_of_reference(scenario.fmu, is_fresh=options.is_fresh):
            if not options.halve_step:
                raise lack
            self.runner.progress.say("This plant has no reference, so only its step is checked.")
        return lack is None

    def _concluded(self, checks: list[Check], run: Run) -> list[Check]:
        # An export of our plant with edited values or equations is the user's plant.
        if (file := run.scenario.fmu.file) and self.options.reference is None:
            for check in checks:
                if not check.passed and (check.matches or check.differences):
                    unlike = check.differences
                    raise not_our_plant(file, unlike or ["its equations or its step differ"])
        return [*checks, self._half_step(run)] if self.options.halve_step else checks

    def _against_file(self, scenario: Scenario, file: Path) -> tuple[list[Check], Run]:
        options = self.options
        given = read_given(file, options.reference_ports, scenario, options.until_s)
        trace = given.trace.until(options.until_s or given.trace.end_s)
        loaded = with_loads(load_scenario(scenario, {"duration_s": trace.end_s}), trace)
        if differences(settings(loaded), settings(scenario), closed_loop=False):
            replayed = ", ".join(key for key in LOADS if key in trace.signals)
            note = f"Its loads are replayed in place of the scenario's: {replayed}."
            given = replace(given, notes=(*given.notes, note))
        run = self.runner.run(OPEN_LOOP, loaded, recording(trace))
        return [self._check(OPEN_LOOP, run, lambda: given)], run

    def _against_fresh(self, scenario: Scenario) -> tuple[list[Check], Run]:
        def closed_loop() -> Reference:
            self.runner.progress.say("OpenModelica is simulating the closed-loop reference.")
            return fresh.closed_loop(baseline)

        baseline = baseline_scenario(scenario)
        if scenario.supermarket and not self.options.until_s:
            scenario = load_scenario(scenario, {"duration_s": min(scenario.duration_s, STORE_S)})
        run = self.runner.run(OPEN_LOOP, scenario, PROBE)
        first = self._check(OPEN_LOOP, run, lambda: self._fresh_replay(scenario, run))
        if scenario.supermarket:  # The library has no controller for several groups.
            return [first], run
        controlled = self.runner.run(CLOSED_LOOP, baseline, "pi")
        return [first, self._check(CLOSED_LOOP, controlled, closed_loop, bands.CLOSED_LOOP)], run

    def _against_stored(self, scenario: Scenario) -> tuple[list[Check], Run]:
        if not (found := bundled.find(scenario.store)):
            raise InputError(
                f"No reference is stored for the {bundled.layout(scenario.store)}. Put omc on PATH "
                "and leave out --reference, or give a Modelica result as --reference FILE."
            )
        scenario, opened = bundled.on_its_evening(scenario), found.read(OPEN_LOOP, scenario)

        def as_long_as(reference: Reference) -> Scenario:
            end_s = reference.trace.until(scenario.duration_s).end_s
            return load_scenario(scenario, {"duration_s": end_s})

        run = self.runner.run(OPEN_LOOP, as_long_as(opened), recording(opened.trace))
        first = self._check(OPEN_LOOP, run, lambda: opened)
        if scenario.supermarket:
            return [first], run
        closed = found.read(CLOSED_LOOP, scenario)
        controlled = self.runner.run(CLOSED_LOOP, baseline_scenario(as_long_as(closed)), "pi")
        return [first, self._check(CLOSED_LOOP, controlled, lambda: closed, bands.CLOSED_LOOP)], run

    def _fresh_replay(self, scenario: Scenario, run: Run) -> Reference:
        """A fresh reference follows every edit, so it says in what it has left the shipped one."""
        trace = run.trace
        self.runner.progress.say("OpenModelica is simulating the open-loop reference.")
        reference = fresh.open_loop(scenario, trace, run.scenario)
        if scenario.fmu.model or not (found := bundled.find(scenario.store)):
            return reference
        ours = settings(run.scenario)
        shared = {k: value for k, value in reference.settings.items() if ours.get(k) == value}
        changes = differences(shared, found.settings, closed_loop=False)
        if found.stale_files:
            changes.append(f"edits to {named(found.stale_files)} make the stored one stale")
        note = (
            f"A fresh reference shares every change from the stored {found.name}, so these cannot "
            f"fail here: {'; '.join(changes)}."
        )
        return replace(reference, notes=(note,) if changes else ())

    def _half_step(self, run: Run) -> Check:
        def halved() -> Reference:
            # No step is longer than the time between two rows, whatever the setting.
            step_s = min(run.step_s, float(np.median(np.diff(run.trace.instants))))
            changes = {"fmu.step_s": step_s / 2, "duration_s": run.trace.end_s}
            half = self.runner.run(
                HALF_STEP, load_scenario(run.scenario, changes), recording(run.trace)
            )
            description = (
                f"the same FMU and actions, in steps of {step_s / 2:g} s, not {step_s:g} s"
            )
            return Reference(half.trace, "run", description)

        check = self._check(HALF_STEP, run, halved)
        remedy = "The result depends on the step. Shorten it with --set fmu.step_s=SECONDS."
        return check if check.passed or check.error else replace(check, notes=[remedy])

    def _check(
        self,
        name: str,
        run: Run,
        make_reference: Callable[[], Reference],
        defaults: bands.Bands = bands.OPEN_LOOP,
    ) -> Check:
        """A simulation that stops early fails its check, which still says what differs."""
        usual = bands.REAL_STORE if run.scenario.supermarket else {}
        chosen = defaults.changed(self.options.time_band_s, {**usual, **self.options.widths})
        check = Check(name, chosen, None, [], [], [])
        try:
            reference = make_reference()
            unlike = differences(
                settings(run.scenario), reference.settings, closed_loop=name == CLOSED_LOOP
            )
            check = Check(name, chosen, reference, [], unlike, list(reference.notes))
            check = replace(check, matches=bands.compare(reference.trace, run.trace, chosen))
        except RunError as error:
            return _with_overrides(replace(check, error=str(error)), run)
        for side, one, other in (("FMU", reference, run), ("reference", run, reference)):
            if lacking := [k for k in UNITS if k in one.trace.signals.keys() - other.trace.signals]:
                check.notes.append(f"Not compared: {', '.join(lacking)}, which the {side} lacks.")
        source = run.scenario.fmu
        is_of_ours = reference.source == STORED or (source.file and reference.settings)
        if source.is_given and is_of_ours and not (check.passed or unlike):
            check.notes.append(
                "The reference is of coldloop's own plant. If the FMU is meant to differ from "
                "that, give a result of its own model as --reference FILE."
            )
        return check if name == HALF_STEP else _with_overrides(check, run)


def _with_overrides(check: Check, run: Run) -> Check:
    """A fresh reference has the scenario's keys too, so they explain no failure there."""
    if run.overrides and not check.passed and check.reference and check.reference.source != "fresh":
        check.notes.append(
            f"The scenario has changed the plant: {'; '.join(run.overrides)}. "
            "Remove these keys if the reference was made without them."
        )
    return check
