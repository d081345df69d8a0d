"""From time labels to intervals in UTC: clock changes, lengths, gaps and duplicates."""

from dataclasses import dataclass, replace
from datetime import tzinfo

import numpy as np
from numpy.typing import NDArray

from cosim.prices.cells import vocabulary as says
from cosim.prices.cells.money import is_amount
from cosim.prices.cells.stamps import ABSENT, parse_span
from cosim.prices.cells.timezones import (
    DAY_S,
    HOUR_S,
    NOMINAL_DAY,
    Seconds,
    local_text,
    offsets_at,
    to_utc,
)
from cosim.prices.choices import Reading, listing
from cosim.prices.layout.long_form import Table
from cosim.prices.timing.changes import Mask, evened, find_filler, mended_ends
from cosim.prices.timing.labels import Labels


@dataclass(frozen=True)
class Timeline:
    """Places the rows of one series in time."""

    table: Table
    prices: NDArray[np.float64]
    zone: tzinfo
    reading: Reading

    def intervals(self, labels: Labels) -> tuple[Seconds, Seconds, NDArray[np.float64]]:
        """Starts, ends and prices, in time order, without blanks and duplicates."""
        length = labels.length
        if length is None and self.reading.interval_min:
            length = np.full(len(labels.wall), 60 * self.reading.interval_min)
        if labels.marks_end and (step := self._borrowed_step(labels)):
            labels = replace(labels, wall=labels.wall - step, marks_end=False)
            length = np.full(len(labels.wall), step)
        instants, exists = self.instants(labels)
        rows = np.flatnonzero(exists)
        start = end = instants[rows]
        if labels.end is not None:
            end = self._ends(labels, labels.end, instants, rows)
        elif labels.marks_end:
            start = end - (self._lengths(-end, labels) if length is None else length[rows])
        else:
            end = start + (self._lengths(start, labels) if length is None else length[rows])
        priced = ~np.isnan(self.prices[rows])
        rows, start, end = rows[priced], start[priced], end[priced]
        if labels.is_daily:
            rows, start, end = self._wrapped(rows, start, end, labels)
        return self._ordered(rows, start, end)

    @property
    def _cycle(self) -> int:
        return DAY_S * (7 if self.table.is_weekly else 1)

    def _fault(self, rows: Mask, message: str) -> None:
        if (priced := rows & ~np.isnan(self.prices)).any():
            raise self.reading.error(message, self.table.place(int(priced.argmax())))

    def _borrowed_step(self, labels: Labels) -> int:
        """The step, if ends are written on the clock that held when their interval began.

        Such a file has an end at 02:00 on the night when clocks jump from 02:00 to 03:00.
        """
        times, counts = np.unique(labels.wall, return_counts=True)
        if len(times) < 2 or (labels.offset != ABSENT).all():
            return 0
        step = int(np.median(np.diff(times)))
        early, late, skipped = to_utc(times, self.zone)
        before_early, before_late, _ = to_utc(times - step, self.zone)
        is_doubled = (counts > 1) & (early == late) & (before_early != before_late)
        return step if step <= HOUR_S and (skipped.any() or is_doubled.any()) else 0

    def instants(self, labels: Labels) -> tuple[Seconds, Mask]:
        """Each label in UTC, and whether there is such a time. Only blank rows may lack one."""
        early, late, skipped = to_utc(labels.wall, self.zone)
        is_open = labels.offset == ABSENT
        utc = np.where(is_open, early, labels.wall - labels.offset)
        if labels.midnight is not None:
            is_open &= ~self._count_through_changes(labels, labels.midnight, utc, skipped & is_open)
            beyond = is_open & (labels.wall - labels.midnight >= DAY_S)
            self._fault(beyond, f"this day has no 25th hour in {self.zone}. Check --timezone.")
            skipped |= beyond
        skipped &= is_open
        repeated = is_open & (early != late)
        if repeated.any():
            is_late = self._second_passes(labels, repeated)
            utc[is_late] = late[is_late]
        rows = np.flatnonzero(~(skipped & np.isnan(self.prices)))
        even, settled = evened(utc[rows], labels.wall[rows], skipped[rows])
        self._note_mended(rows[(even != utc[rows]) | (settled & skipped[rows])])
        utc[rows], skipped[rows[settled]] = even, False
        unread = skipped & ~np.isnan(self.prices)
        for day in np.unique(labels.wall[unread] // DAY_S).tolist():
            rows = np.flatnonzero(labels.wall // DAY_S == day)
            self._drop_filler(labels, rows, utc, skipped)
        return utc, ~skipped

    def _note_mended(self, rows: NDArray[np.intp]) -> None:
        if rows.size:
            self.reading.note(
                f"Odd times at a clock change are set by their neighbours: {rows.size:,}, "
                f"first at {self.table.place(int(rows[0]))}."
            )

    def _drop_filler(self, labels: Labels, day: NDArray[np.intp], utc: Seconds, lost: Mask) -> None:
        """Correct `utc` and `lost` for a day in spring that has one hour too many."""
        wall, row = labels.wall[day], int(day[(lost & ~np.isnan(self.prices))[day]][0])
        hour = int(labels.wall[row]) // HOUR_S * HOUR_S
        # Where hours are named by their ends, the one that ends at 02:00 may be the filler.
        order = -1 if says.END(labels.columns[-1].name) or "24" in labels.columns[-1].values else 1
        filler = find_filler(wall, self.prices[day], [hour, hour - HOUR_S][::order])
        if filler is None:
            raise self.reading.error(
                f"the clocks of {self.zone} skip this time, yet it has a price of its own. If "
                "that hour or the one before only fills the day up, empty its price. Do not give "
                "--timezone a fixed offset unless the publisher says that its times have no "
                "summer time: that moves all summer by an hour.",
                self.table.place(row),
            )
        utc[day[lost[day]]] -= HOUR_S  # They stand for the hour before, if that is the filler.
        lost[day] = filler
        if (dropped := day[filler & ~np.isnan(self.prices[day])]).size:
            place = self.table.place(int(dropped[0]))
            self.reading.note(f"The day of 23 hours has 24. Left out as a filler: {place}.")

    def _count_through_changes(
        self, labels: Labels, midnight: Seconds, utc: Seconds, skipped: Mask
    ) -> Mask:
        """Correct `utc` on days of 23 or 25 hours whose numbers count on and ignore the clock."""
        days = np.unique(midnight)
        begins, ends = to_utc(days, self.zone)[0], to_utc(days + DAY_S, self.zone)[0]
        priced, seconds = ~np.isnan(self.prices), labels.wall - midnight
        settled = np.zeros(len(utc), bool)
        for at in np.flatnonzero(ends - begins != DAY_S):
            rows, length = (midnight == days[at]) & priced, ends[at] - begins[at]
            found, missing = seconds[rows], seconds[rows & skipped]
            if not found.size or found.max() >= length > DAY_S:
                continue
            if (hour := self._hour_25_as_repeat(labels, rows, seconds)) is not None:
                extra = rows & (seconds >= DAY_S)
                utc[extra] = begins[at] + hour + seconds[extra] - DAY_S
                settled |= rows
                continue
            is_counted = labels.counts_periods and len(np.unique(found)) == len(found)
            if found.max() < length and (is_counted or missing.size or found.max() >= DAY_S):
                rows = (midnight == days[at]) & (seconds < length)
                utc[rows] = begins[at] + seconds[rows]
                self.reading.note("When clocks change, the numbers count on from midnight.")
                settled |= rows
        return settled

    def _hour_25_as_repeat(self, labels: Labels, day: Mask, seconds: Seconds) -> int | None:
        """Seconds from midnight to hour 25, if it stands right after the hour that it repeats."""
        found = seconds[day]
        at = int((found >= DAY_S).argmax())
        early, late, _ = to_utc(labels.wall[day], self.zone)
        if at and early[at - 1] != late[at - 1] and (np.diff(found[found < DAY_S]) > 0).all():
            self.reading.note("Hour 25 is the repeated hour, since it stands right after it.")
            return int(found[at - 1] // HOUR_S + 1) * HOUR_S
        return None

    def _second_passes(self, labels: Labels, repeated: Mask) -> Mask:
        """Which rows of the repeated hour come after the clocks went back."""
        if (labels.flag & repeated).any():
            # A flag that is also set on other prices marks summer time, and not the repeat.
            marks_summer = (labels.flag & ~repeated & ~np.isnan(self.prices)).any()
            return repeated & (~labels.flag if marks_summer else labels.flag)
        steps = np.sign(np.diff(labels.wall))
        # Days may run backwards while the hours of each run forwards, so look nearby.
        near = np.convolve(repeated, np.ones(5), "full")[2 : len(steps) + 2] > 0
        rows = np.flatnonzero(repeated)[:: -1 if steps[near].sum() < 0 < -steps.sum() else 1]
        is_late, seen = np.zeros(len(repeated), bool), set[int]()
        for row, wall in zip(rows.tolist(), labels.wall[rows].tolist(), strict=True):
            is_late[row] = wall in seen
            seen ^= {wall}
        for day in np.unique(labels.wall[rows] // DAY_S):  # The passes may have different times.
            night = rows[labels.wall[rows] // DAY_S == day]
            if (goes_back := np.diff(labels.wall[night]) < 0).sum() == 1:
                is_late[night[0]], is_late[night[1:]] = False, np.cumsum(goes_back) > 0
        self.reading.note(
            "The hour that autumn repeats is not flagged, so its rows count in the file's order."
            if is_late.any()
            else "The hour that autumn repeats appears once, and is taken as its first pass."
        )
        return is_late

    def _ends(
        self, labels: Labels, wall: Seconds, start: Seconds, rows: NDArray[np.intp]
    ) -> Seconds:
        early, late, _ = to_utc(wall, self.zone)
        end = np.where(early > start, early, late)
        # The first pass of 02:00 - 03:00 ends when the clocks go back, not an hour later.
        first, second, _ = to_utc(labels.wall, self.zone)
        span = wall - labels.wall
        is_first_pass = (first != second) & (span > 0) & (span <= HOUR_S)
        keeps_offset = is_first_pass | ((labels.offset != ABSENT) & (labels.offset != ABSENT).all())
        end = np.where(keeps_offset, start + span, end)
        if labels.end_offset is not None:
            end = np.where(labels.end_offset == ABSENT, end, wall - labels.end_offset)
        mended = mended_ends(start[rows], end[rows], (labels.wall - start)[rows])
        self._note_mended(rows[mended != end[rows]])
        is_bad = np.isin(np.arange(len(end)), rows[mended <= start[rows]])
        self._fault(is_bad, "this interval does not end after it starts. Correct the row.")
        return mended

    def _lengths(self, instants: Seconds, labels: Labels) -> Seconds:
        """How long each price holds: up to the next, but in a regular series for one step only."""
        times, which = np.unique(instants, return_inverse=True)
        if len(times) == 1 and labels.is_daily:
            return np.full(len(instants), self._cycle)
        if len(times) == 1:
            self.reading.ask("How long does the only price hold? Give --interval-min, such as 60.")
            return np.full(len(instants), HOUR_S)
        gaps = np.diff(times)
        regular = _regular(gaps)
        if 2 * regular.sum() > len(gaps) and not (labels.is_daily and gaps.min() > HOUR_S):
            at = np.maximum.accumulate(np.where(regular, np.arange(len(gaps)), regular.argmax()))
            step = gaps[at]
            # A day of 25 hours, or a month of 31 days, is no gap.
            lengths = np.where((step >= DAY_S) & (gaps < 1.5 * step), gaps, np.minimum(gaps, step))
            return np.append(lengths, step[-1])[which]
        if labels.is_daily:
            last = times[0] + self._cycle - times[-1]
            self.reading.note("Each price holds until the next.")
        else:
            last = gaps[-1]
            if not labels.marks_end and last < DAY_S:
                last = min(last, DAY_S - (times + offsets_at(times, self.zone))[-1] % DAY_S)
            self.reading.note(
                "The times have no regular step, so each price holds until the next, and the "
                f"{'first' if labels.marks_end else 'last'} for {last / 60:g} minutes."
            )
        return np.append(gaps, last)[which]

    def _wrapped(
        self, rows: NDArray[np.intp], start: Seconds, end: Seconds, labels: Labels
    ) -> tuple[NDArray[np.intp], Seconds, Seconds]:
        """Move what a repeating tariff has after its last midnight to its first morning."""
        begin, cycle = np.full(len(rows), NOMINAL_DAY), self._cycle
        if labels.end is not None and self.table.is_weekly:
            begin, cycle = np.maximum(labels.wall[rows], begin) // DAY_S * DAY_S, DAY_S
            if (labels.end[rows] > begin + DAY_S).any():
                self.reading.note(
                    "Hours over midnight are the morning and evening of each day named."
                )
        begin = np.tile(to_utc(begin, self.zone)[0], 3)
        start, end = (
            np.concatenate([edge - cycle, edge, edge + cycle]).clip(begin, begin + cycle)
            for edge in (start, end)
        )
        kept = end > start
        return np.tile(rows, 3)[kept], start[kept], end[kept]

    def _ordered(
        self, rows: NDArray[np.intp], start: Seconds, end: Seconds
    ) -> tuple[Seconds, Seconds, NDArray[np.float64]]:
        if not rows.size:
            raise self.reading.error("none of its prices holds for any time. Check its times.")
        order = np.lexsort((end, start))
        rows, start, end = rows[order], start[order], end[order]
        is_copy = (np.diff(start) == 0) & (np.diff(end) == 0) & (np.diff(self.prices[rows]) == 0)
        if is_copy.any():
            self.reading.note(f"Rows that only repeat another are left out: {is_copy.sum():,}.")
            kept = np.append(True, ~is_copy)
            rows, start, end = rows[kept], start[kept], end[kept]
        if (overlaps := start[1:] < end[:-1]).any():
            at = int(overlaps.argmax())
            one, other = rows[at : at + 2].tolist()
            labels = (
                [c.cell(one), c.cell(other)] for c in [*self.table.columns, self.table.sheets]
            )
            apart = [
                pair
                for pair in labels
                if pair[0] != pair[1] and not any(is_amount(c) or parse_span(c) for c in pair)
            ]
            raise self.reading.error(
                f"both give a price for {local_text(start[at + 1], self.zone)}. "
                + (
                    f"Add one of {listing(apart[0])} to --zone, or remove one row."
                    if apart
                    else "Remove one, or add a column that tells their zones apart."
                ),
                f"{self.table.place(one)} and {self.table.place(other)}",
            )
        return start, end, self.prices[rows]


def _regular(gaps: Seconds) -> Mask:
    """The gaps that are a step of the series: the commonest, and any that comes four in a row."""
    sizes, counts = np.unique(gaps, return_counts=True)
    runs = np.cumsum(np.append(0, np.diff(gaps) != 0))
    is_commonest = (gaps == sizes[counts.argmax()]) & (counts.max() > 1 or len(gaps) == 1)
    regular: Mask = is_commonest | (np.bincount(runs)[runs] >= 4)
    return regular
