"""What a verification found, as data, as JSON and as a table."""

from dataclasses import dataclass
from importlib.metadata import version
from typing import Any, NamedTuple

import numpy as np

from cosim.verification.judging.bands import Bands, Match
from cosim.verification.references.provenance import Reference
from cosim.verification.traces.trace import UNITS

HEADINGS = ("signal", "worst", "at, s", "difference", "band", "band used", "result")
_FILES_NAMED = 5


class Line(NamedTuple):
    """The table's row for one quantity, which shows the worst of its signals."""

    cells: tuple[str, ...]
    passed: bool


@dataclass(frozen=True)
class Check:
    name: str
    bands: Bands
    reference: Reference | None
    """None if the check failed before it had one."""
    matches: list[Match]
    differences: list[str]
    """Settings in which the run differs from the reference."""
    notes: list[str]
    error: str | None = None

    @property
    def passed(self) -> bool:
        return bool(self.matches) and all(match.passed for match in self.matches)

    @property
    def summary(self) -> list[str]:
        """What was compared with what, and all that bears on the result."""
        lines = [f"Reference: {self.reference.description}."] if self.reference else []
        if self.matches:
            time_s = self.matches[0].time_s
            signals = sum(match.actual.shape[1] for match in self.matches)
            lines.append(
                f"Compared: {signals} signals at {len(time_s):,} instants from 0 to "
                f"{time_s[-1]:.10g} s, with a time band of {self.bands.time_s:g} s."
            )
        if self.reference and (stale := self.reference.stale_files):
            lines.append(
                f"The reference is stale: the library has changed since, in {named(stale)}. "
                "With omc on PATH, verify makes a fresh one."
            )
        lines += [f"Differs from the reference: {text}." for text in self.differences]
        return lines + self.notes

    @property
    def lines(self) -> list[Line]:
        return [_line(match) for match in self.matches]

    def content(self) -> dict[str, Any]:
        reference = self.reference
        return {
            "name": self.name,
            "passed": self.passed,
            "error": self.error,
            "reference_source": reference and reference.source,
            "reference": reference and reference.description,
            "stale_files": list(reference.stale_files) if reference else [],
            "differences": self.differences,
            "notes": self.notes,
            "end_s": float(self.matches[0].time_s[-1]) if self.matches else None,
            "instants": len(self.matches[0].time_s) if self.matches else 0,
            "time_band_s": self.bands.time_s,
            "signals": {name: facts for m in self.matches for name, facts in _signals(m).items()},
        }


@dataclass(frozen=True)
class Verification:
    subject: str
    checks: list[Check]

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)

    @property
    def verdict(self) -> str:
        if failed := [check.name for check in self.checks if not check.passed]:
            return f"FAIL: {', '.join(failed)}."
        caveats = {
            "the reference is stale": any(
                c.reference and c.reference.stale_files for c in self.checks
            ),
            "settings differ from the reference's": any(c.differences for c in self.checks),
        }
        but = " and ".join(text for text, holds in caveats.items() if holds)
        return f"PASS: every signal is inside its bands{f', but {but}' if but else ''}."

    def content(self) -> dict[str, Any]:
        return {
            "passed": self.passed,
            "subject": self.subject,
            "coldloop_version": version("coldloop"),
            "checks": [check.content() for check in self.checks],
        }

    def __str__(self) -> str:
        text = []
        for check in self.checks:
            text += [f"{self.subject}: {check.name}", *check.summary, *filter(None, [check.error])]
            rows = [HEADINGS, *(line.cells for line in check.lines)] if check.matches else []
            widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
            for row in rows:
                left, right = map(str.ljust, row[:2], widths), map(str.rjust, row[2:], widths[2:])
                text.append("  " + "  ".join([*left, *right]))
            text.append("")
        return "\n".join([*text, self.verdict])


def named(files: tuple[str, ...]) -> str:
    more = len(files) - _FILES_NAMED
    return ", ".join(files[:_FILES_NAMED]) + (f" and {more} more" if more > 0 else "")


def label(key: str) -> str:
    unit = UNITS.get(key, "").replace("degC", "°C")
    return f"{key}, {unit}" if unit else key


def _line(match: Match) -> Line:
    row, column = match.worst
    outside = match.outside.any(axis=0)
    cells = (
        label(match.key),
        match.name(column),
        f"{match.time_s[row]:.10g}",
        f"{match.actual[row, column] - match.reference[row, column]:.2g}",
        f"{match.width:.3g}",
        f"{match.gap.max() / match.width:.0%}" if match.width else "-",
        "pass" if match.passed else f"FAIL ({outside.sum()} of {outside.size})",
    )
    return Line(cells, match.passed)


def _signals(match: Match) -> dict[str, dict[str, Any]]:
    differences = np.abs(match.actual - match.reference).max(axis=0)
    return {
        match.name(column): {
            "passed": not outside.any(),
            "band": match.width,
            "max_difference": float(difference),
            "max_gap": float(gap),
            "first_outside_s": float(match.time_s[outside.argmax()]) if outside.any() else None,
        }
        for column, (outside, difference, gap) in enumerate(
            zip(match.outside.T, differences, match.gap.max(axis=0), strict=True)
        )
    }
