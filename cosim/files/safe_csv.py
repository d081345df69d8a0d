"""Rows of a CSV file in which no user's text becomes a spreadsheet's formula."""

import csv
import math
import re
from collections.abc import Iterable
from io import StringIO

_NUMBER = re.compile(r"[+-]?[\d.]+(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """None and NaN are empty cells."""
    csv.writer(text := StringIO()).writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return None if math.isnan(value) else f"{value:.10g}"
    if isinstance(value, str) and value.lstrip()[:1] in tuple("=+-@"):
        return value if _NUMBER.fullmatch(value) else f"'{value}"
    return value
