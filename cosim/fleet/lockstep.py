"""Steps a fleet through an event: once with no cap, and once for each way of sharing the cap."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import get_args

import numpy as np

from cosim.errors import InputError, Interrupted, RunError
from cosim.files import folder as files
from cosim.files.complaints import suggest
from cosim.fleet.dispatch import Dispatch
from cosim.fleet.event import Clock
from cosim.fleet.ledger import FLEET_ROWS, STORE_ROWS, STORES, UNCAPPED, Record
from cosim.fleet.state import Fleet, Request, is_real
from cosim.fleet.variations import make_stores
from cosim.outputs.recorder import AFTER_EVENT_S
from cosim.running.progress import Progress
from cosim.scenario.load import load_scenario
from cosim.scenario.write import complete_toml
from cosim.weather.outdoors import SUMMER_DAY
from cosim.workers.host import Assignment
from cosim.workers.parcel import Contents, Packer, Parcel
from cosim.workers.pool import Pool
from cosim.workers.shard import Order, Reply
from optimizers.boundary.arrays import Floats
from optimizers.sharing.coordinator import Sharing

MANIFEST, WORST_STORE = "fleet.json", "worst-store.toml"
FLEET_FILES = (MANIFEST, FLEET_ROWS, STORE_ROWS, STORES, WORST_STORE, files.REPORT)
# Real food gives its heat back over hours.
_REAL_AFTER_S = 7200.0
# The default event then falls in the hottest hour of the made-up day.
_START = f"{SUMMER_DAY}T13:00"


def run_fleet(
    request: Request, pool: Pool, out: Path | None, force: bool, progress: Progress
) -> Fleet:
    """However it ends, the folder keeps the rows so far, and says whether they are complete."""
    asked = [*map(_rule, dict.fromkeys(request.sharing))]
    folder = files.choose(out, f"{Path(request.sources[0]).stem}-fleet")
    files.check(folder, FLEET_FILES, force)
    packer = Packer(progress, pool.is_remote)
    fleet = Fleet(folder, *_assemble(request, packer))
    if any(parcel.scenario.controller.name in ("pi", "pi-tuned") for parcel in fleet.stores):
        progress.say("pi and pi-tuned obey no cap, so a store under either takes what it likes.")
    name = UNCAPPED
    try:
        for rule in (None, *(asked or map(_rule, fleet.request.sharing))):
            with progress.bar(name := rule or UNCAPPED, fleet.clock.periods) as tell:
                _run(fleet, rule, pool, packer.contents, force, tell)
    except (RunError, InputError, OSError, KeyboardInterrupt) as error:
        if not fleet.records:
            raise
        reached_s = fleet.clock.time_s(len(r.rows) if (r := fleet.records.get(name)) else 0)
        fleet.error = (
            f"The {name} run stopped at {reached_s:.10g} s. {str(error) or 'Interrupted.'}"
        )
        is_interrupt = isinstance(error, KeyboardInterrupt)
        with suppress(OSError):  # The folder has said "incomplete" from the start.
            _close(fleet, with_report=not is_interrupt)
        kept = f"{fleet.error}\nThe rows so far are in {folder}, marked incomplete."
        raise (Interrupted if is_interrupt else RunError)(kept) from None
    fleet.error = None
    worst = fleet.scores[fleet.request.sharing[0]]["worst_store"]["number"]
    files.write_whole(folder / WORST_STORE, complete_toml(fleet.stores[worst - 1].scenario))
    _close(fleet, with_report=True)
    return fleet


def _rule(name: str) -> Sharing:
    known: tuple[Sharing, ...] = get_args(Sharing)
    if name not in known:
        raise InputError(f"There is no --sharing called {name!r}. {suggest(name, known)}")
    return known[known.index(name)]


def _assemble(request: Request, packer: Packer) -> tuple[Request, list[Parcel], Clock]:
    scenarios = [packer.load(source, request.overrides) for source in request.sources]
    period_s, has_real = request.period_s, any(map(is_real, scenarios))
    duration_s = scenarios[0].duration_s if "duration_s" in request.overrides else math.inf
    event = request.event.with_defaults(has_real, duration_s)
    if period_s is None:
        period_s = max(scenario.controller.sample_s for scenario in scenarios)
    if duration_s == math.inf:
        # `Clock` refuses a period that is too short, or no number.
        after_s = _REAL_AFTER_S if has_real else AFTER_EVENT_S
        duration_s = (
            event.end_s + (math.ceil(after_s / period_s) if period_s >= 0.1 else 0) * period_s
        )
    clock = Clock.of(event, duration_s, period_s)
    is_dated = any(s.calendar.start or s.weather.file or s.prices.file for s in scenarios)
    start = {"calendar.start": _START} if event.is_movable and not is_dated else {}
    scenarios = [
        load_scenario(scenario, {"duration_s": duration_s, **(start if is_real(scenario) else {})})
        for scenario in scenarios
    ]
    stores = make_stores(scenarios, request.stores, request.seed, packer)
    # A real store's bid knows nothing of its defrosts, so taking turns is safer for its food.
    sharing = request.sharing or ("turns" if has_real else "benefit",)
    return replace(request, event=event, sharing=sharing), stores, clock


def _run(
    fleet: Fleet,
    rule: Sharing | None,
    pool: Pool,
    contents: Contents,
    force: bool,
    tell: Callable[[float], None],
) -> None:
    """Stores are stepped apart and summed in order, so the number of shards changes no digit."""
    clock, stores, name = fleet.clock, fleet.stores, rule or UNCAPPED
    parts = np.array_split(np.arange(len(stores)), min(pool.size, len(stores)))
    assignments = [Assignment([stores[i] for i in p], int(p[0]) + 1, clock.period_s) for p in parts]
    firsts = np.cumsum([0, *(len(store.scenario.groups) for store in stores)])
    racks = [slice(firsts[part[0]], firsts[part[-1] + 1]) for part in parts]
    dispatch = Dispatch(fleet, rule) if rule else None
    no_caps = np.full(firsts[-1], math.inf)

    with pool.shards(assignments, contents) as advance:

        def step_to(period: int, caps_kW: Floats) -> Reply:
            end_s, wants_bids = clock.time_s(period), bool(dispatch and dispatch.is_capped(period))
            notices = dispatch.notices(period - 1) if dispatch else []
            replies = advance([Order(end_s, caps_kW[r], wants_bids, notices[r]) for r in racks])
            rows, racks_kW, bids = zip(*replies, strict=True)
            return Reply(np.vstack(rows), np.concatenate(racks_kW), [*chain(*bids)])

        reply = step_to(0, no_caps)
        if not fleet.records:  # Only now, so that bad input never costs an earlier result.
            files.claim(fleet.folder, FLEET_FILES, force, fleet.manifest())
        record = Record(name, fleet.request.event.column, clock, stores, fleet.folder)
        fleet.records[name] = record
        for period in range(clock.periods):
            if dispatch and dispatch.is_capped(period):
                reply = step_to(period + 1, caps_kW := dispatch.share(period, reply))
                dispatch.settle(period, reply)
                record.add(dispatch.caps_kW[period], np.add.reduceat(caps_kW, firsts[:-1]), reply)
            else:
                reply = step_to(period + 1, no_caps)
                record.add(math.inf, no_caps[: len(stores)], reply)
            tell(period + 1)
    fleet.scores[name] = record.finish(fleet.records[UNCAPPED])


def _close(fleet: Fleet, with_report: bool) -> None:
    files.write_whole(fleet.folder / MANIFEST, files.as_json(fleet.manifest()))
    if with_report:
        from cosim.fleet.fleet_page import render  # Matplotlib is slow to load.

        files.write_whole(fleet.folder / files.REPORT, render(fleet))
