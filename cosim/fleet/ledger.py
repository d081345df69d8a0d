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
from cosim.workers.shard import COLUMNS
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
_POWER, _EXCESS = COLUMNS.index("mean_power_kW"), COLUMNS.index("mean_air_excess_K")
_OVER = COLUMNS.index("suction_excess_fraction")
_IS_PEAK = np.array([column.startswith("max_") for column in COLUMNS])
_IS_MEAN = np.isin(np.arange(len(COLUMNS)), [_POWER, _EXCESS, _OVER])


class Record:
    def __init__(
        self, sharing: str, cap_kW: float, clock: Clock, stores: Sequence[Parcel], folder: Path
    ) -> None:
        self.sharing, self._cap_kW, self._clock = sharing, cap_kW, clock
        self._stores, self._folder = stores, folder
        self._cases = np.array([parcel.scenario.store.cases for parcel in stores])
        self._totals = np.tile(np.where(_IS_PEAK, np.nan, 0.0), (len(stores), 1))
        self.rows: list[Floats] = []
        """The whole fleet's, one for each period so far."""

    def add(self, caps_kW: Floats, by_store: Floats) -> None:
        clock, period = self._clock, len(self.rows)
        row = np.where(_IS_PEAK, np.fmax.reduce(by_store), by_store.sum(axis=0))
        row[_EXCESS] = np.average(by_store[:, _EXCESS], weights=self._cases)
        row[_OVER] = by_store[:, _OVER].mean()
        opening = self.sharing, clock.time_s(period), clock.time_s(period + 1)
        caps = np.where(np.isinf(caps_kW), np.nan, caps_kW)
        numbered = enumerate(np.column_stack([caps, by_store]).tolist(), 1)
        self._append(STORE_ROWS, ([*opening, number, *values] for number, values in numbered))
        cap_kW = self._cap_kW if clock.is_capped(period) else math.nan
        self._append(FLEET_ROWS, [[*opening, cap_kW, *row.tolist()]])
        self.rows.append(row)
        if period >= clock.event.start:
            peaks = np.fmax(self._totals, by_store)
            self._totals = np.where(_IS_PEAK, peaks, self._totals + by_store)

    def column(self, name: str) -> Floats:
        return np.array([row[COLUMNS.index(name)] for row in self.rows])

    def finish(self, uncapped: "Record") -> dict[str, Any]:
        """Write each store's scores and return the fleet's, from the event's start to the end."""
        clock = self._clock
        by_store = self._totals / np.where(_IS_MEAN, clock.periods - clock.event.start, 1)
        each = enumerate(zip(self._stores, self._cases.tolist(), by_store.tolist(), strict=True), 1)
        self._append(STORES, ([self.sharing, n, p.scenario.name, c, *v] for n, (p, c, v) in each))
        worst = int(by_store[:, _EXCESS].argmax())
        rows = np.array(self.rows[clock.event.start :])
        totals = np.where(_IS_PEAK, np.fmax.reduce(rows), rows.sum(axis=0))
        return {
            **_named(totals / np.where(_IS_MEAN, len(rows), 1)),
            **self._response(uncapped),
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
        event, hours = self._clock.event, self._clock.period_s / 3600
        power, usual = self.column("mean_power_kW"), uncapped.column("mean_power_kW")
        during, after = self._metered(power[event]), self._metered(power[event.stop :])
        more_kWh, is_capped = (power - usual) * hours, self is not uncapped

        def error(kW: float) -> float | None:
            return float(kW) / self._cap_kW - 1 if is_capped and self._cap_kW else None

        return {
            "event_power_kW": float(power[event].mean()),
            "mean_tracking_error": error(power[event].mean()),
            "max_tracking_error": error(max(during)),
            "min_tracking_error": error(min(during)),
            "shed_kWh": float(-more_kWh[event].sum()) if is_capped else None,
            "rebound_kWh": float(more_kWh[event.stop :].sum()) if is_capped and after else None,
            "rebound_peak_kW": max(after, default=None),
            "event_air_excess_K": float(self.column("mean_air_excess_K")[event].mean()),
        }

    def _metered(self, power_kW: Floats) -> list[float]:
        step = math.ceil(METER_S / self._clock.period_s - 1e-9)
        return [float(power_kW[at : at + step].mean()) for at in range(0, len(power_kW), step)]

    def _append(self, name: str, rows: Iterable[Iterable[object]]) -> None:
        with (self._folder / name).open("a", encoding="utf-8", newline="") as file:
            file.write(csv_text(rows if file.tell() else [_HEADERS[name], *rows]))


def _named(values: Floats) -> dict[str, float | None]:
    return {k: None if math.isnan(v) else v for k, v in zip(COLUMNS, values.tolist(), strict=True)}
