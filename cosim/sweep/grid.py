"""The grid of a sweep: every combination of the values of its axes, each a checked scenario."""

import math
import re
from collections.abc import Mapping, Sequence
from itertools import product
from typing import NamedTuple

from cosim.errors import InputError
from cosim.files.complaints import listing
from cosim.scenario.load import parse_assignment
from cosim.workers.parcel import Packer, Parcel

MAX_RUNS = 10_000
CONTROLLER, SEED = "controller.name", "seed"

# A quoted text, or any one character.
_TOKENS = re.compile(r""""(?:\\.|[^"\\])*"|'[^']*'|.""", re.DOTALL)


class Axis(NamedTuple):
    key: str
    values: dict[str, object]
    """By the text that the user typed."""


class Point(NamedTuple):
    settings: dict[str, str]
    """The text of its value on each axis."""
    parcel: Parcel


def read_axes(vary: Sequence[str], controllers: Sequence[str], seeds: int | None) -> list[Axis]:
    axes = [_parse(text) for text in vary]
    if controllers:
        axes.append(_axis(CONTROLLER, [(name, name) for name in controllers]))
    _check_size(math.prod(len(axis.values) for axis in axes) * (seeds or 1))
    if seeds:
        axes.append(Axis(SEED, {str(seed): seed for seed in range(seeds)}))
    if not axes:
        raise InputError(
            "There is nothing to sweep. Give --vary KEY=A,B,C, --controller or --seeds."
        )
    keys = [axis.key for axis in axes]
    if twice := [key for key in keys if keys.count(key) > 1]:
        raise InputError(f"{twice[0]} is varied twice. Give all its values in one option.")
    return axes


def points(
    source: str, overrides: Mapping[str, object], axes: Sequence[Axis], packer: Packer
) -> list[Point]:
    """The last axis changes fastest. Every scenario is read before anything runs."""
    if fixed := [axis.key for axis in axes if axis.key in overrides]:
        raise InputError(f"{fixed[0]} is both varied and set. Drop one of the two.")
    scenarios, problems = [], dict[str, str]()
    for texts in product(*(axis.values for axis in axes)):
        settings = {axis.key: text for axis, text in zip(axes, texts, strict=True)}
        values = {axis.key: axis.values[settings[axis.key]] for axis in axes}
        try:
            scenarios.append((settings, packer.load(source, {**overrides, **values})))
        except InputError as error:
            problems.setdefault(str(error), describe(settings))
    if problems:
        lines = (f"With {where}: {why}".replace("\n", "\n  ") for why, where in problems.items())
        raise InputError(listing("The grid is not valid, so nothing was run:", lines))
    grid = []
    for settings, scenario in scenarios:
        try:
            grid.append(Point(settings, packer.pack(scenario)))
        except InputError as error:
            raise InputError(f"With {describe(settings)}: {error}") from None
    return grid


def describe(settings: Mapping[str, str]) -> str:
    return ", ".join(f"{key}={text}" for key, text in settings.items())


def _parse(option: str) -> Axis:
    """Commas part the values, except within brackets, braces or quotes."""
    key, _, listed = (part.strip() for part in option.partition("="))
    texts, depth = [""], 0
    for token in _TOKENS.findall(listed):
        depth += (token in ("[", "{")) - (token in ("]", "}"))
        if token == "," and not depth:
            texts.append("")
        else:
            texts[-1] += token
    texts = [text.strip() for text in texts]
    if not key or not all(texts) or depth:
        raise InputError(
            f"--vary takes KEY=A,B,C, such as controller.sample_s=20,40,60, not {option!r}."
        )
    return _axis(key, [(text, parse_assignment(f"{key}={text}")[1]) for text in texts])


def _axis(key: str, values: Sequence[tuple[str, object]]) -> Axis:
    seen = set()
    for text, _ in values:
        if text in seen:
            raise InputError(f"{key} has the value {text} twice. Give each value once.")
        seen.add(text)
    return Axis(key, dict(values))


def _check_size(runs: int) -> None:
    if runs > MAX_RUNS:
        raise InputError(
            f"This grid has {runs:,} runs, and the limit is {MAX_RUNS:,}. Vary less, or split it "
            "into several sweeps."
        )
