"""The references that ship with coldloop, for machines with no OpenModelica."""

import json
from dataclasses import dataclass
from pathlib import Path

from cosim.scenario.store import Store
from cosim.verification.references.provenance import Reference, Settings
from cosim.verification.traces.naming import TRAJECTORY, read_trace
from fmu.export.library import content_hash, files_below, library_path

FOLDER = Path(__file__).with_name("data")
MANIFEST = "references.json"


@dataclass(frozen=True)
class Stored:
    """The open-loop and closed-loop references of one shipped scenario."""

    name: str
    settings: Settings
    made_by: str
    stale_files: tuple[str, ...]

    def read(self, check: str, store: Store) -> Reference:
        trace = read_trace(FOLDER / file_name(self.name, check), store, TRAJECTORY).trace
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
            then, now = manifest["sources"].items(), source_hashes().items()
            stale = tuple(sorted({file for file, _ in then ^ now}))
            made_by = f"{manifest['tool']}, {manifest['solver']}"
            return Stored(name, entry["settings"], made_by, stale)
    return None


def source_hashes() -> dict[str, str]:
    """One for each file of the library, so that a stale reference can say what has changed."""
    folder = library_path()
    return {name: content_hash(folder, [name])[:16] for name in files_below(folder, (".mo",))}
