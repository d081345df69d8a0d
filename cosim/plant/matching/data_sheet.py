"""Squares `[store]` with the FMU, and says what was told, what is changed and what is assumed."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from cosim.plant.matching import layout, parameters
from cosim.plant.matching.wiring import Wiring
from cosim.plant.unpacking.variables import Variable
from cosim.scenario.schema import Scenario
from cosim.scenario.store import parameter_keys

Variables = Mapping[str, Variable]

_MOST_SHOWN = 6


def settle(
    scenario: Scenario, description: Any, variables: Variables, wiring: Wiring, name: str
) -> tuple[Scenario, list[str]]:
    """The scenario completed from the FMU called `name`, and what the user should know."""
    notes, pairs = [], None
    if not parameters.is_from_library(variables):
        if keys := parameters.physical_keys(scenario):
            notes.append(
                f"{name} is not built on coldloop's library, so these keys do not change it: "
                f"{', '.join(keys)}. Set its own parameters under [fmu.parameters]."
            )
    elif scenario.fmu.is_given:
        found = layout.neighbours(description, variables)
        pairs = None if found is None else layout.as_wired(found, wiring)
        notes += _library_notes(scenario, variables, pairs, name)
        if pairs is not None and pairs != layout.ordered(scenario.store.pairs):
            store = scenario.store.model_copy(update={"neighbours": pairs})
            scenario = scenario.model_copy(update={"store": store})
    if parameters.is_from_library(variables):
        scenario = parameters.completed(scenario, variables)

    if scenario.fmu.model:
        notes.append(
            f"The controllers take its evaporators for the {scenario.store.plant} plant's."
        )
    if assumed := [*_assumed(scenario, scenario.fmu.is_given and pairs is None)]:
        notes.append(
            f"The controllers' data sheet assumes what {name} does not tell: "
            f"{', '.join(assumed)}. Set any that differ under [store]."
        )
    return scenario, notes


def overrides(scenario: Scenario, variables: Variables) -> tuple[str, ...]:
    """Each key that changes a user's plant from our library, with both its values."""
    if not (scenario.fmu.is_given and parameters.is_from_library(variables)):
        return ()
    return tuple(
        f"{key} = {_shown(given)} in place of {_shown(own)}"
        for key, given, own in _given(scenario, variables)
        if own is not None and _differ(given, own)
    )


def acting(scenario: Scenario, variables: Variables, *, changing: bool = False) -> Scenario:
    """Without the keys of `[store]` that the user's plant has no settable parameter for.

    `changing` also leaves out the keys that only repeat its own values.
    """
    if not scenario.fmu.is_given:
        return scenario
    idle = [
        key
        for key, given, own in _given(scenario, variables)
        if (key.startswith("store.") if own is None else changing and not _differ(given, own))
    ]
    return _without(scenario, idle)


def _library_notes(
    scenario: Scenario, variables: Variables, pairs: layout.Pairs | None, name: str
) -> Iterator[str]:
    store = scenario.store
    joined = "" if pairs is None else f", neighbours = {_shown_pairs(pairs)}"
    yield f"From {name}: cases = {store.cases}, compressors = {store.rack_size}{joined}."
    is_stated = "neighbours" in store.model_fields_set
    if is_stated and pairs is not None and pairs != layout.ordered(store.pairs):
        yield (
            f"Its layout is fixed, so the controllers get that, and not store.neighbours "
            f"({_shown_pairs(layout.ordered(store.pairs))})."
        )
    if changes := overrides(scenario, variables):
        yield (
            f"{name} is built on coldloop's library, so these keys change the plant itself, and "
            f"not only the data sheet: {'; '.join(changes)}."
        )
    given = _given(scenario, variables)
    if idle := [key for key, _, own in given if own is None and key.startswith("store.")]:
        yield f"{name} has no parameter for these, so they are data sheet only: {', '.join(idle)}."


def _given(scenario: Scenario, variables: Variables) -> list[tuple[str, Any, Any]]:
    """Each physical key that is set, with its value and the FMU's own, if that can be set."""
    keys = parameters.physical_keys(scenario)
    fmu = scenario.fmu.model_copy(update={"parameters": {}})
    own = parameters.completed(_without(scenario, keys).model_copy(update={"fmu": fmu}), variables)
    return [(key, _value(scenario, key), _value(own, key)) for key in keys]


def _without(scenario: Scenario, keys: list[str]) -> Scenario:
    for table, _, name in (key.partition(".") for key in keys):
        section = getattr(scenario, table).model_copy(update={name: None})
        scenario = scenario.model_copy(update={table: section})
    return scenario


def _assumed(scenario: Scenario, with_layout: bool) -> Iterator[str]:
    store = scenario.store
    unset = [
        key
        for key, sets in parameter_keys(store)
        if getattr(store, key) is None and sets.plant in (None, store.plant)
    ]
    design = store.design() if unset else None
    yield from (f"{key} = {_shown(getattr(design, key))}" for key in unset if hasattr(design, key))
    if with_layout and store.cases > 1:
        yield f"the neighbours {_shown_pairs(layout.ordered(store.pairs))}"


def _value(scenario: Scenario, key: str) -> Any:
    table, _, name = key.partition(".")
    return getattr(getattr(scenario, table), name)


def _differ(one: Any, other: Any) -> bool:
    return not np.allclose(one, other, rtol=1e-10, atol=1e-10)


def _shown(value: Any) -> str:
    texts = [f"{number:g}" for number in np.atleast_1d(value)]
    return texts[0] if len(set(texts)) == 1 else f"[{_few(texts)}]"


def _shown_pairs(pairs: layout.Pairs) -> str:
    return _few([f"{a}–{b}" for a, b in pairs]) or "none"


def _few(texts: list[str]) -> str:
    more = len(texts) - _MOST_SHOWN
    return ", ".join(texts[:_MOST_SHOWN]) + f" and {more} more" * (more > 0)
