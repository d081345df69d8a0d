"""Runs a year into one folder."""

from pathlib import Path

from cosim.files import folder as files
from cosim.running.progress import Progress
from cosim.workers.journal import Journal
from cosim.workers.parcel import Packer
from cosim.workers.pool import Pool
from cosim.year.itinerary import Wish, plan
from cosim.year.statement import Statement
from cosim.year.year_table import as_csv

_DIFFERENCES = {
    "controllers": "other controllers, or another choice of --no-ideal",
    "days": "other --days",
    "months": "other months",
}


def run_year(
    wish: Wish, pool: Pool, out: Path | None, force: bool, progress: Progress
) -> Statement:
    """However it ends, the folder has every month that is done."""
    packer = Packer(progress, pool.is_remote)
    itinerary = plan(wish, packer)
    folder = files.choose(out, f"{itinerary.scenario.name}-year")
    months = [str(stretch.month) for stretch in itinerary.stretches]
    facts = {"controllers": itinerary.controllers, "days": wish.days, "months": months}
    journal = Journal("year", folder, [leg.parcel for leg in itinerary.legs], facts)
    journal.open(force, _DIFFERENCES)
    progress.say(f"Runs: {len(itinerary.legs)}. Folder: {folder}.")
    try:
        journal.run(pool, packer.contents, progress, unneeded=("events", "periods"))
    finally:
        statement = Statement(folder, wish, itinerary, journal.results)
        journal.close(as_csv(statement), statement.as_json())
    from cosim.year.year_page import render  # Matplotlib is slow to load.

    files.write_whole(folder / files.REPORT, render(statement))
    return statement
