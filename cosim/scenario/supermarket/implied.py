"""The keys of `[store]` and `[limits]` that follow from a real store's own tables."""

from collections.abc import Iterator
from typing import Any

from cosim.scenario.supermarket.outfit import Supermarket
from optimizers.boundary.arrays import Each
from optimizers.boundary.settings import Bands, Section

KEYS = {"cases", "compressors", "neighbours", "suction_max_bar", *Bands._fields}
STATED = {"plant", "air_degC", "food_degC", "power_cap_kW", *Bands._fields}
"""The keys of those two and of `[start]` that a supermarket may have."""


def filled_in(table: Section, market: Supermarket) -> Section:
    """`[store]` or `[limits]` with those keys, which still count as unset."""
    sheets = [case.sheet for case in market.each_case]
    ends = zip(*((*sheet.air_band, *sheet.food_band) for sheet in sheets), strict=True)
    values: dict[str, Any] = {
        "cases": len(sheets),
        "compressors": sum(len(group.compressors) for group in market.groups.values()),
        "neighbours": [],
        **{key: Each(map(float, end)) for key, end in zip(Bands._fields, ends, strict=True)},
    }
    unset = type(table).model_fields.keys() - table.model_fields_set
    own = {key: value for key, value in values.items() if key in unset}
    filled = type(table).model_construct(table.model_fields_set, **dict(table) | own)
    type(table).model_validate(filled.model_dump())  # A limit may be on the wrong side of a case's.
    return filled


def misplaced(
    market: Supermarket | None, store: Section, start: Section, limits: Section
) -> Iterator[str]:
    """What is said in those tables, but belongs under `[supermarket]`."""
    plant = dict(store)["plant"]
    if market is None and plant == "supermarket":
        yield (
            'store.plant = "supermarket" needs the tables under [supermarket]; write them with '
            '`coldloop init --base supermarket`, or add base = "supermarket"'
        )
    if market and plant != "supermarket":
        yield f'the {plant} plant has no [supermarket]; set store.plant = "supermarket"'
    elif market:
        for name, table in (("store", store), ("start", start), ("limits", limits)):
            for key in sorted(table.model_fields_set - STATED):
                if getattr(table, key) is not None:
                    yield (
                        f"{name}.{key} follows from the cases and groups of a supermarket; "
                        "remove it, and change those under [supermarket]"
                    )
