"""ENTSO-E's curves (IEC 62325), whose points have a position in a period and no time."""

import re
from datetime import datetime, timedelta
from itertools import pairwise

from cosim.files.trees import Tree
from cosim.prices.choices import Reading, quote

_LONGEST_RUN = timedelta(days=1)


def curve_points(period: dict[str, Tree], curve_type: str, reading: Reading) -> list[Tree]:
    """The points with their starts and ends.

    A missing position is a gap under curve type A01, and repeats the price before it under A03.
    """
    resolution = re.fullmatch(r"PT([1-9]\d{0,3})([MH])", str(period["resolution"]))
    if curve_type not in ("", "A01", "A03") or not resolution:
        raise reading.error(
            f"curve type {quote(curve_type)} at the resolution {quote(str(period['resolution']))} "
            "is not read. Download prices of type A01 or A03, for minutes or hours."
        )
    step = timedelta(minutes=int(resolution[1]) * (60 if resolution[2] == "H" else 1))
    points = period["Point"] if isinstance(period["Point"], list) else [period["Point"]]
    rows: list[Tree] = []
    try:
        span = _fields(period.get("timeInterval", {}))
        begin, finish = (datetime.fromisoformat(str(span[edge])) for edge in ("start", "end"))
        starts = [begin + (int(str(_fields(point)["position"])) - 1) * step for point in points]
        if min(starts) < begin or max(starts) + step > finish:
            raise ValueError("a position lies outside the period")
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        raise reading.error(
            f"a Period's timeInterval or positions are unsound ({error}). Download it again."
        ) from None
    following = dict(pairwise(sorted({*starts, finish})))
    for point, start in zip(points, starts, strict=True):
        values = {name: cell for name, cell in _fields(point).items() if name != "position"}
        held = following[start] - start if curve_type == "A03" else step
        length = step if held <= _LONGEST_RUN else held  # so that a small file gives few rows
        for at in (start + i * length for i in range(held // length)):
            rows.append({"start": at.isoformat(), "end": (at + length).isoformat(), **values})
    return rows


def _fields(node: Tree) -> dict[str, Tree]:
    return node if isinstance(node, dict) else {}
