"""One run of a fleet: its rows, which go to disk as they come, and its scores."""

import csv
import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from cosim.files.safe_csv import csv_text
from cosim.fleet.event import Clock
from cosim.workers.parcel import Parcel
from cosim.workers.shard import COLUMNS, Reply
from optimizers.boundary.arrays import Floats

FLEET_ROWS, STORE_ROWS, STORES = "fleet.csv", "store-rows.csv", "stores.csv"
UNCAPPED = "uncapped"
# Tracking and the rebound's peak are judged on means over the fewest periods that last this long.
METER_S = 60.0

_HEADERS = {
    FLEET_ROWS: ["sharing", "start_s", "end_s", "cap_kW", *COLUMNS],
    STORE_ROWS: ["sharing", "start_s", "end_s", "store", "cap_kW", *COLUMNS],
    STORES: ["sharing", "store", "name", "cases", *COLUMNS],
}
_EXCESS, _OVER = COLUMNS.index("mean_air_excess_K"), COLUMNS.index("suction_excess_fraction")
_BY_CASE = [_EXCESS, COLUMNS.index("mean_food_degC")]
_FOOD_OUTSIDE = [COLUMNS.index("max_food_above_K"), COLUMNS.index("max_food_below_K")]
_IS_PEAK = np.array([column.startswith("max_") for column in COLUMNS])
_IS_MEAN = np.array([column.startswith("mean_") or "fraction" in column for column in COLUMNS])


class Record:
    def __init__(
        self, sharing: str, capped: str, clock: Clock, stores: Sequence[Parcel], folder: Path
    ) -> None:
        """`capped` is the column that a cap is on."""
        self.sharing, self._capped, self._clock = sharing, capped, clock
        self._stores, self._folder = stores, folder
        self._cases = np.array([parcel.scenario.store.cases for parcel in stores])
        self._totals = np.tile(np.where(_IS_PEAK, np.nan, 0.0), (len(stores), 1))
        self.rows: list[Floats] = []
        """The whole fleet's, one for each period so far."""
        self.caps_kW: list[float] = []
        """So are these, with NaN for none."""
        self.event_racks_kW: Floats = np.zeros(sum(len(p.scenario.groups) for p in stores))
        """Each suction group's mean over the event."""

    def add(self, cap_kW: float, stores_caps_kW: Floats, reply: Reply) -> None:
        clock, period, by_store = self._clock, len(self.rows), reply.rows
        row = np.where(_IS_PEAK, np.fmax.reduce(by_store), by_store.sum(axis=0))
        row[_BY_CASE] = [np.average(by_store[:, at], weights=self._cases) for at in _BY_CASE]
        row[_OVER] = by_store[:, _OVER].mean()
        opening = self.sharing, clock.time_s(period), clock.time_s(period + 1)
        caps = np.where(np.isinf(stores_caps_kW), np.nan, stores_caps_kW)
        numbered = enumerate(np.column_stack([caps, by_store]).tolist(), 1)
        self._append(STORE_ROWS, ([*opening, number, *values] for number, values in numbered))
        self.caps_kW.append(float(cap_kW) if cap_kW < math.inf else math.nan)
        self._append(FLEET_ROWS, [[*opening, self.caps_kW[-1], *row.tolist()]])
        self.rows.append(row)
        if period >= clock.notice:
            peaks = np.fmax(self._totals, by_store)
            self._totals = np.where(_IS_PEAK, peaks, self._totals + by_store)
        if clock.is_capped(period):
            self.event_racks_kW += reply.racks_kW / (clock.event.stop - clock.event.start)

    def column(self, name: str) -> Floats:
        return np.array([row[COLUMNS.index(name)] for row in self.rows])

    def finish(self, uncapped: "Record") -> dict[str, Any]:
        """Write each store's scores and return the fleet's, from the notice to the end."""
        clock = self._clock
        by_store = self._totals / np.where(_IS_MEAN, clock.periods - clock.notice, 1)
        each = enumerate(zip(self._stores, self._cases.tolist(), by_store.tolist(), strict=True), 1)
        self._append(STORES, ([self.sharing, n, p.scenario.name, c, *v] for n, (p, c, v) in each))
        worst = int(by_store[:, _EXCESS].argmax())
        rows = np.array(self.rows[clock.notice :])
        totals = np.where(_IS_PEAK, np.fmax.reduce(rows), rows.sum(axis=0))
        return {
            **_named(totals / np.where(_IS_MEAN, len(rows), 1)),
            **self._response(uncapped),
            **self._recovery(uncapped),
            "stores_with_food_outside": int((by_store[:, _FOOD_OUTSIDE] > 0).any(axis=1).sum()),
            "worst_store": {
                "number": worst + 1,
                "name": self._stores[worst].scenario.name,
                **_named(by_store[worst]),
            },
        }

    def store_rows(self, number: int) -> dict[str, Floats]:
        """One store's columns, read back from the disk."""
        wanted = self.sharing, str(number)
        with (self._folder / STORE_ROWS).open(encoding="utf-8", newline="") as file:
            rows = [row[-len(COLUMNS) :] for row in csv.reader(file) if (row[0], row[3]) == wanted]
        values = np.array([[cell or "nan" for cell in row] for row in rows], dtype=float)
        return dict(zip(COLUMNS, values.T, strict=True))

    def _response(self, uncapped: "Record") -> dict[str, float | None]:
        clock, event, is_capped = self._clock, self._clock.event, self is not uncapped
        power, usual = self.column(self._capped), uncapped.column(self._capped)
        ahead, behind = slice(clock.notice, event.start), slice(event.stop, None)
        before, during, after = (self._metered(power[span]) for span in (ahead, event, behind))
        more_kWh, cap_kW = (power - usual) * (clock.period_s / 3600), self.caps_kW[event.start]
        usual_kW = float(usual[event].mean())

        def error(kW: float) -> float | None:
            return float(kW) / cap_kW - 1 if cap_kW > 0 else None

        def shed(column: str) -> float | None:
            ours, theirs = (float(run.column(column)[event].mean()) for run in (self, uncapped))
            return 1 - ours / theirs if is_capped and theirs else None

        return {
            "event_power_kW": float(self.column("mean_power_kW")[event].mean()),
            "event_rack_kW": float(self.column("mean_rack_kW")[event].mean()),
            "rack_shed_fraction": shed("mean_rack_kW"),
            "meter_shed_fraction": shed("mean_power_kW"),
            "mean_tracking_error": error(power[event].mean()),
            "max_tracking_error": error(max(during)),
            "min_tracking_error": error(min(during)),
            "ahead_kWh": float(more_kWh[ahead].sum()) if is_capped and before else None,
            "shed_kWh": float(-more_kWh[event].sum()) if is_capped else None,
            "rebound_kWh": float(more_kWh[behind].sum()) if is_capped and after else None,
            "rebound_peak_kW": max(after, default=None),
            "ahead_peak_fraction": max(before) / usual_kW if before and usual_kW else None,
            "rebound_peak_fraction": max(after) / usual_kW if after and usual_kW else None,
            "event_air_excess_K": float(self.column("mean_air_excess_K")[event].mean()),
        }

    def _recovery(self, uncapped: "Record") -> dict[str, float | None]:
        """Whether the rebound was paid back, or only put off until after the run."""
        stop = self._clock.event.stop
        warmer_K = self.column("mean_food_degC") - uncapped.column("mean_food_degC")
        is_known = self is not uncapped and np.isfinite(warmer_K).all()
        held = np.count_nonzero(np.isfinite(self.caps_kW[stop:]))
        return {
            "ceiling_held_s": self._clock.time_s(int(held)) if held else None,
            "max_food_warmer_K": float(warmer_K.max()) if is_known else None,
            "end_food_warmer_K": float(warmer_K[-1]) if is_known else None,
        }

    def _metered(self, power_kW: Floats) -> list[float]:
        step = math.ceil(METER_S / self._clock.period_s - 1e-9)
        return [float(power_kW[at : at + step].mean()) for at in range(0, len(power_kW), step)]

    def _append(self, name: str, rows: Iterable[Iterable[object]]) -> None:
        with (self._folder / name).open("a", encoding="utf-8", newline="") as file:
            file.write(csv_text(rows if file.tell() else [_HEADERS[name], *rows]))


def _named(values: Floats) -> dict[str, float | None]:
    return {k: None if math.isnan(v) else v for k, v in zip(COLUMNS, values.tolist(), strict=True)}
