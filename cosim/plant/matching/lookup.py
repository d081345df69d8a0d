"""Finds order among an FMU's names, fast enough for a hundred thousand of them."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable

from cosim.files.complaints import suggest
from cosim.plant.unpacking.printable import printable

_NUMBER = re.compile(r"(?<![0-9])[0-9]{1,9}(?![0-9])")
_SHORTLIST = 100


def families(names: Iterable[str]) -> dict[str, dict[int, str]]:
    """The names that differ in one number, counted from 0 or 1: by pattern, then by number."""
    found: defaultdict[str, dict[int, str]] = defaultdict(dict)
    for name in names:
        for number in _NUMBER.finditer(name):
            found[f"{name[: number.start()]}{{i}}{name[number.end() :]}"][int(number[0])] = name
    return {
        pattern: dict(sorted(members.items()))
        for pattern, members in found.items()
        if (first := min(members)) <= 1 and max(members) - first + 1 == len(members)
    }


def near(name: str, options: Collection[str]) -> str:
    """`suggest`, over those options that share the most runs of three letters with `name`."""
    if len(options) > _SHORTLIST:
        folded = {option.casefold(): option for option in options}
        wanted, shared = name.casefold()[:60], Counter[str]()
        for run in sorted({wanted[k : k + 3] for k in range(max(len(wanted) - 2, 1))}):
            shared.update([option for option in folded if run in option])
        ranked = sorted(shared, key=lambda option: -shared[option] / (len(option) + len(wanted)))
        options = [folded[option] for option in (ranked or list(folded))[:_SHORTLIST]]
    return printable(suggest(name[:200], options), 1000)
