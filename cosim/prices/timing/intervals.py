"""From time labels to intervals in UTC: clock changes, lengths, gaps and duplicates."""

from dataclasses import dataclass, replace
from datetime import tzinfo

import numpy as np
from numpy.typing import NDArray

from cosim.prices.cells.stamps import ABSENT
from cosim.prices.cells.timezones import DAY_S, HOUR_S, Seconds, local_text, offsets_at, to_utc
from cosim.prices.choices import Reading
from cosim.prices.layout.long_form import Table
from cosim.prices.timing.labels import NOMINAL_DAY, Labels

Mask = NDArray[np.bool_]
_FIXED_HINT = "Check --timezone; for a clock with no summer time, give an offset such as UTC-05:00."


@dataclass(frozen=True)
class Timeline:
    """Places the rows of one series in time."""

    table: Table
    prices: NDArray[np.float64]
    zone: tzinfo
    reading: Reading

    def intervals(self, labels: Labels) -> tuple[Seconds, Seconds, NDArray[np.float64]]:
        """Starts, ends and prices, in time order, without blanks and duplicates."""
        length = labels.length or 60 * (self.reading.interval_min or 0)
        if labels.marks_end and (step := self._borrowed_step(labels)):
            labels, length = replace(labels, wall=labels.wall - step, marks_end=False), step
        instants, exists = self._instants(labels)
        rows = np.flatnonzero(exists)
        if labels.end is not None:
            start, end = instants[rows], self._ends(labels, labels.end, instants)[rows]
        elif labels.marks_end:
            end = instants[rows]
            start = end - (length or self._lengths(-end, labels))
        else:
            start = instants[rows]
            end = start + (length or self._lengths(start, labels))
        priced = ~np.isnan(self.prices[rows])
        rows, start, end = rows[priced], start[priced], end[priced]
        if labels.is_daily:
            rows, start, end = self._within_a_day(rows, start, end)
        return self._ordered(rows, start, end)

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

    def _instants(self, labels: Labels) -> tuple[Seconds, Mask]:
        """Each label in UTC, and whether there is such a time. Only blank rows may lack one."""
        early, late, skipped = to_utc(labels.wall, self.zone)
        is_open = labels.offset == ABSENT
        utc = np.where(is_open, early, labels.wall - labels.offset)
        if labels.midnight is not None:
            is_open &= ~self._count_through_changes(labels, labels.midnight, utc, skipped & is_open)
            beyond = is_open & (labels.wall - labels.midnight >= DAY_S)
            self._fault(beyond, f"this day has no 25th hour in {self.zone}. {_FIXED_HINT}")
            skipped |= beyond
        skipped &= is_open
        self._fault(skipped, f"the clocks of {self.zone} skip this time. {_FIXED_HINT}")
        repeated = is_open & (early != late)
        if repeated.any():
            is_late = self._second_passes(labels, repeated)
            utc[is_late] = late[is_late]
        return utc, ~skipped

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
            elif missing.size and not np.isin(missing - HOUR_S, found).any():
                # The hour before the jump is numbered by its end on the new clock.
                utc[rows & skipped] -= HOUR_S
                settled |= rows & skipped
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
        self.reading.note(
            "The hour that autumn repeats is not flagged, so its rows count in the file's order."
            if is_late.any()
            else "The hour that autumn repeats appears once, and is taken as its first pass."
        )
        return is_late

    def _ends(self, labels: Labels, wall: Seconds, start: Seconds) -> Seconds:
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
        self._fault(end <= start, "this interval does not end after it starts. Correct the row.")
        return end

    def _lengths(self, instants: Seconds, labels: Labels) -> Seconds:
        """How long each price holds: up to the next, but in a regular series for one step only."""
        times, which = np.unique(instants, return_inverse=True)
        if len(times) == 1 and labels.is_daily:
            return np.full(len(instants), DAY_S)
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
            last = times[0] + DAY_S - times[-1]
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

    def _within_a_day(
        self, rows: NDArray[np.intp], start: Seconds, end: Seconds
    ) -> tuple[NDArray[np.intp], Seconds, Seconds]:
        """Move what a daily tariff has after midnight to the morning of the same day."""
        begin = to_utc(np.array([NOMINAL_DAY]), self.zone)[0][0]
        start, end = (
            np.concatenate([edge - DAY_S, edge, edge + DAY_S]).clip(begin, begin + DAY_S)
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
            raise self.reading.error(
                f"both give a price for {local_text(start[at + 1], self.zone)}. Remove one, add a "
                "column that tells their zones apart, or check --timezone if clocks changed then.",
                f"{self.table.place(rows[at])} and {self.table.place(rows[at + 1])}",
            )
        return start, end, self.prices[rows]


def _regular(gaps: Seconds) -> Mask:
    """The gaps that are a step of the series: the commonest, and any that comes four in a row."""
    sizes, counts = np.unique(gaps, return_counts=True)
    runs = np.cumsum(np.append(0, np.diff(gaps) != 0))
    is_commonest = (gaps == sizes[counts.argmax()]) & (counts.max() > 1 or len(gaps) == 1)
    regular: Mask = is_commonest | (np.bincount(runs)[runs] >= 4)
    return regular
