"""Packs a scenario with the files that it names, so that it runs on a machine that lacks them."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory

from cosim.loop.disturbances import Disturbances
from cosim.loop.job import Conditions, Job
from cosim.plant.prepare import Blueprint
from cosim.running.launch import Launch, Launcher, plant_key
from cosim.running.progress import Progress
from cosim.scenario.schema import Scenario

Contents = Mapping[str, bytes]
"""The bytes of files, by digest."""

IDEAL = "ideal"
"""The one of our controllers that modulates. That a user's does shows only once it is made."""
# A model travels as its FMU.
_NO_MODEL = dict.fromkeys(("model", "libraries"))


@dataclass(frozen=True)
class Parcel:
    scenario: Scenario
    conditions: Conditions
    files: dict[str, tuple[str, str]]
    """The digest and the name of the `file` (the FMU), and of any `ports` and `controller`."""
    identity: str
    """Differs between two parcels that may give different results."""

    def open(self, contents: Contents, folder: Path) -> Launch:
        """Write the files into `folder`, and return the launch that names them there."""
        paths = {}
        for role, (digest, name) in self.files.items():
            paths[role] = str(path := folder / digest[:16] / name)
            if not path.exists():
                path.parent.mkdir(exist_ok=True)
                path.write_bytes(contents[digest])
        keys = self.scenario.controller
        if source := paths.pop("controller", None):
            keys = keys.model_copy(update={"name": source + _split_file(keys.name)[1]})
        fmu = self.scenario.fmu.model_copy(update=paths | _NO_MODEL)
        scenario = self.scenario.model_copy(update={"fmu": fmu, "controller": keys})
        return Launch(scenario, keys.name, Path(paths["file"]), self.conditions)


class Packer:
    """Checks scenarios against their FMUs. Each FMU is built, and each file is read, once."""

    def __init__(self, progress: Progress, remote: bool) -> None:
        """Unless `remote`, a controller's file stays where it is, beside what it imports."""
        self.contents: dict[str, bytes] = {}
        self._launcher, self._remote = Launcher(progress), remote
        self.load = self._launcher.load
        self._files: dict[str, tuple[str, str]] = {}
        self._blueprints: dict[str, Blueprint] = {}

    def pack(self, scenario: Scenario) -> Parcel:
        launch = self._launcher.launch(scenario)
        scenario, fmu, conditions = launch.scenario, launch.fmu, launch.conditions
        blueprint = self.blueprint(scenario)
        Disturbances(scenario, blueprint.wiring.inputs.spans)  # It refuses a load with no input.
        if (name := scenario.controller.name) == IDEAL:
            blueprint.check_fractions(name)
        source, attribute = _split_file(name)
        paths = {"file": str(fmu), "ports": scenario.fmu.ports, "controller": source}
        files = {role: self._read(path) for role, path in paths.items() if path}

        # Files count by their content, and our own FMU by its cache key, which outlasts a rebuild.
        facts = scenario.model_dump(exclude={"fmu": set(_NO_MODEL)})
        facts["fmu"] |= {"ports": None} | {role: digest for role, (digest, _) in files.items()}
        facts["fmu"] |= {} if scenario.fmu.file else {"file": fmu.stem}
        facts["controller"]["name"] = attribute if source else name
        facts["prices"]["file"] = conditions.tariff.csv if conditions.tariff else None
        if conditions.tariff and conditions.tariff.rates:
            facts["prices"]["tariff"] = repr(conditions.tariff.rates)
        if scenario.weather.file:
            facts["weather"]["file"] = conditions.weather.csv(conditions.calendar)
        if not self._remote:
            files.pop("controller", None)
        return Parcel(scenario, conditions, files, digest_of(json.dumps(facts, sort_keys=True)))

    def blueprint(self, scenario: Scenario) -> Blueprint:
        """Of the first scenario with this plant. Its folder is gone, so it cannot be run."""
        if (key := plant_key(scenario)) not in self._blueprints:
            self._blueprints[key] = self._try(self._launcher.launch(scenario)).blueprint
        return self._blueprints[key]

    def completed(self, scenario: Scenario) -> Scenario:
        """The scenario with the physical keys that it leaves unset read from its FMU."""
        return self._try(self._launcher.launch(scenario)).scenario

    def _try(self, launch: Launch) -> Job:
        with TemporaryDirectory(prefix="coldloop-") as scratch:
            return launch.job(Path(scratch), self._launcher.progress)

    def _read(self, path: str) -> tuple[str, str]:
        if path not in self._files:
            digest = digest_of(content := Path(path).read_bytes())
            self.contents[digest] = content
            self._files[path] = digest, Path(path).name
        return self._files[path]


def digest_of(content: str | bytes) -> str:
    return sha256(content.encode() if isinstance(content, str) else content).hexdigest()


def _split_file(controller: str) -> tuple[str | None, str]:
    """The file of a controller that is given as one, and the `:Class` that follows it."""
    place, colon, attribute = controller.rpartition(":")
    if controller.endswith(".py"):
        return controller, ""
    return (place, colon + attribute) if place.endswith(".py") else (None, "")
