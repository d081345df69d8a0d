"""Many runs into one folder, from which an interrupted command goes on where it stopped."""

import json
from collections.abc import Mapping
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

from cosim.errors import InputError, Interrupted, RunError
from cosim.files import folder as files
from cosim.running.progress import Progress
from cosim.workers.parcel import Contents, Parcel, digest_of
from cosim.workers.pool import Kpis, Pool

RUNS = "runs.jsonl"


class Journal:
    """A folder with NOUN.json, NOUN.csv, the scores of each finished run, and a report."""

    def __init__(
        self, noun: str, folder: Path, parcels: list[Parcel], facts: Mapping[str, Any]
    ) -> None:
        self._noun, self.folder, self._parcels = noun, folder, parcels
        self._files = (f"{noun}.json", RUNS, f"{noun}.csv", files.REPORT)
        self._manifest = {
            "complete": False,
            "coldloop_version": version("coldloop"),
            "scenario": parcels[0].scenario.name,
            **facts,
            "runs": len(parcels),
            "grid": digest_of(" ".join(parcel.identity for parcel in parcels)),
        }
        self.results: dict[int, Kpis] = {}
        """By run number, from 1."""

    def open(self, force: bool, differences: Mapping[str, str]) -> None:
        """Claim the folder, and take up the sound results of these very runs that it holds.

        `differences` has the words for a folder in which one of the facts is another.
        """
        folder, manifest = self.folder, self._manifest
        if force or not (folder / self._files[0]).is_file():
            files.claim(folder, self._files, force, manifest)
            return
        differences = {
            "coldloop_version": "another version of coldloop",
            **differences,
            "grid": "another scenario, FMU, ports file, controller file, weather or prices",
        }
        earlier = files.read_json(folder / self._files[0], differences)
        for key, difference in differences.items():
            if earlier[key] != manifest[key]:
                raise InputError(
                    f"{folder} holds a {self._noun} with {difference}. Give another --out, or add "
                    "--force to replace it."
                )
        (folder / files.REPORT).unlink(missing_ok=True)  # It would be out of date if this stopped.
        for line in (folder / RUNS).read_bytes().splitlines() if (folder / RUNS).exists() else ():
            with suppress(ValueError, KeyError, TypeError):  # A line cut short is a run to repeat.
                entry = json.loads(line)
                is_ours = (
                    entry["grid"] == manifest["grid"] and 1 <= entry["run"] <= manifest["runs"]
                )
                if is_ours and entry["kpis"]["complete"]:
                    self.results[entry["run"]] = entry["kpis"]

    def run(
        self, pool: Pool, contents: Contents, progress: Progress, unneeded: tuple[str, ...] = ()
    ) -> None:
        """Make the runs that are left. One that fails is among the results."""
        results, count = self.results, len(self._parcels)
        left = {n: parcel for n, parcel in enumerate(self._parcels, 1) if n not in results}
        if results:
            progress.say(f"{len(results)} of {count} runs are in {self.folder} already.")
        try:
            with progress.bar(self._noun, count) as tell:
                tell(len(results))
                for number, kpis in pool.run(left, contents):
                    results[number] = {k: value for k, value in kpis.items() if k not in unneeded}
                    self._record(number)
                    tell(len(results))
        except KeyboardInterrupt:
            raise Interrupted(f"Interrupted. {self._how_to_resume()}") from None
        except (RunError, OSError) as error:
            raise RunError(f"{error}\n{self._how_to_resume()}") from None

    def close(self, table: str, outcome: Mapping[str, Any] | None = None) -> None:
        """Write the table, and the manifest with any more that there is to say."""
        done = sum(not kpis["error"] for kpis in self.results.values())
        manifest = self._manifest | {"complete": done == len(self._parcels), **(outcome or {})}
        files.write_whole(self.folder / self._files[2], table)
        files.write_whole(self.folder / self._files[0], files.as_json(manifest))

    def _record(self, number: int) -> None:
        entry = {"grid": self._manifest["grid"], "run": number, "kpis": self.results[number]}
        with (self.folder / RUNS).open("a+b") as journal:
            journal.seek(max(journal.tell() - 1, 0))
            opening = b"" if journal.read(1) in (b"", b"\n") else b"\n"
            journal.write(opening + json.dumps(entry).encode() + b"\n")

    def _how_to_resume(self) -> str:
        return (
            f"{len(self.results)} of {len(self._parcels)} runs are kept. To go on, give the same "
            f"command with --out {self.folder}."
        )
