"""One reading of a price file: the user's options, what was inferred, and what is still open."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from cosim.errors import InputError
from cosim.files.rows import Row

LIMIT_BYTES = 250_000_000
_LISTED = 40


@dataclass(frozen=True)
class Reading:
    """A step that meets an open choice records it and goes on with a stand-in.

    That way one message can list every open choice. A stand-in never reaches a result.
    """

    path: Path
    zone: str | None = None
    timezone: str | None = None
    unit: str | None = None
    date_order: str | None = None
    labels: str | None = None
    column: str | None = None
    sheet: str | None = None
    decimal: str | None = None
    interval_min: int | None = None
    notes: list[str] = field(default_factory=list)
    questions: list[str] = field(default_factory=list)
    what: str = "price"
    store_timezone: str | None = None
    """The clock of a tariff with no dates, if neither it nor an option names one."""
    limit_bytes: int = field(default_factory=lambda: LIMIT_BYTES)

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def ask(self, question: str) -> None:
        """Record an open choice, but only the first about the unit, as it lists most."""
        if not any("--unit" in question and "--unit" in other for other in self.questions):
            self.questions.append(question)

    def opening(self, head: list[Row]) -> list[Row]:
        """The first rows of a sheet, as the search for its header is to see them."""
        return head

    def error(self, message: str, place: str = "") -> InputError:
        return InputError(f"The {self.what} file {self.path}{place and ', ' + place}: {message}")

    def open_choices(self) -> InputError:
        lines = "".join(f"\n  {question}" for question in self.questions)
        return InputError(f"The {self.what} file {self.path} leaves this open:{lines}")


def quote(text: str) -> str:
    """A cell for a message: short, and with control characters escaped."""
    return repr(text if len(text) <= 80 else text[:77] + "...")


def listing(options: Sequence[str]) -> str:
    more = f" and {len(options) - _LISTED:,} more" if len(options) > _LISTED else ""
    return ", ".join(map(quote, options[:_LISTED])) + more
