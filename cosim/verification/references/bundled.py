"""The references that ship with coldloop, for machines with no OpenModelica."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from cosim.scenario.schema import Dates, PriceSource, Scenario, WeatherSource
from cosim.scenario.store import Store
from cosim.verification.references.provenance import Reference, Settings
from cosim.verification.traces.naming import own_namings, read_trace
from fmu.export.library import content_hash, library_path

FOLDER = Path(__file__).with_name("data")
MANIFEST = "references.json"
# The shipped stores then have defrosts of both kinds, and the gas cooler turns subcritical.
_EVENING = "2023-07-03T20:30"


@dataclass(frozen=True)
class Stored:
    """The references of one shipped scenario. A supermarket has the open-loop one alone."""

    name: str
    settings: Settings
    made_by: str
    stale_files: tuple[str, ...]

    def read(self, check: str, scenario: Scenario) -> Reference:
        file = FOLDER / file_name(self.name, check)
        trace = read_trace(file, scenario.store, own_namings(scenario)[1]).trace
        description = f"stored for {self.name}, made by {self.made_by}"
        return Reference(trace, "stored", description, self.settings, self.stale_files)


def file_name(scenario: str, check: str) -> str:
    return f"{scenario}-{check}.csv"


def layout(store: Store) -> str:
    """What must agree for a comparison to be possible at all."""
    return f"{store.plant} plant with {store.cases} cases and {store.rack_size} compressors"


def find(store: Store) -> Stored | None:
    manifest = json.loads((FOLDER / MANIFEST).read_bytes())
    for name, entry in manifest["scenarios"].items():
        if entry["layout"] == layout(store):
            then = entry["sources"]
            stale = tuple(file for file, now in source_hashes(then).items() if now != then[file])
            made_by = f"{manifest['tool']}, {manifest['solver']}"
            return Stored(name, entry["settings"], made_by, stale)
    return None


def on_its_evening(scenario: Scenario) -> Scenario:
    """A supermarket at the time and in the weather of the stored references."""
    if not scenario.supermarket:
        return scenario
    plain = {"calendar": Dates(start=_EVENING), "weather": WeatherSource(), "prices": PriceSource()}
    return scenario.model_copy(update=plain)


def source_hashes(files: Iterable[str]) -> dict[str, str]:
    """Of these files of the library, so that a stale reference can say what has changed."""
    folder = library_path()
    return {
        name: content_hash(folder, [name])[:16] if (folder / name).is_file() else ""
        for name in sorted(files)
    }
