"""Our controllers by name. Each is imported when it is asked for, since some load solvers."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from importlib import import_module
from typing import Any

from optimizers.boundary.interface import Controller, Setup, StoreController
from optimizers.controllers.rescaling import OnRealGroup, rescaled

_OURS: dict[str, tuple[str, Callable[[Any, Setup], Any]]] = {
    "conventional": (
        "conventional.pack",
        lambda module, setup: module.Conventional(setup, setup.control.conventional),
    ),
    "pi": ("pi", lambda module, setup: module.Pi(setup, setup.control.pi)),
    "pi-tuned": ("pi", lambda module, setup: module.Pi(setup, setup.control.pi_tuned)),
    "linear": ("bilevel", lambda module, setup: module.Bilevel(setup, setup.control, "linear")),
    "greedy": ("bilevel", lambda module, setup: module.Bilevel(setup, setup.control, "greedy")),
    "exact": ("bilevel", lambda module, setup: module.Bilevel(setup, setup.control, "exact")),
}
# These take the whole store, and all its `Setup`s.
_WHOLE: dict[str, tuple[str, Callable[[Any, Sequence[Setup]], Any]]] = {
    "mpc": ("mpc.hierarchy", lambda module, s: module.StoreMpc(s, s[0].control.mpc, s[0].control)),
    "ideal": ("mpc.hierarchy", lambda module, setups: module.Ideal(setups)),
}
NAMES = (*_OURS, *_WHOLE)


def make(name: str, setup: Setup) -> Controller:
    """One of our controllers, with the scenario's settings. Step it every `sample_s` of its own."""
    if name not in NAMES:
        raise ValueError(f"there is no controller called {name!r}; choose from {', '.join(NAMES)}")
    module = import_module(*modules([name]))
    if name in _WHOLE:
        alone: Controller = module.OneGroup(_WHOLE[name][1](module, [setup]))
        return alone
    build = partial(_OURS[name][1], module)
    if setup.design.suction_bar is None:
        controller: Controller = build(setup)
        return controller
    setup, unit_bar = rescaled(setup)
    return OnRealGroup(inner := build(setup), inner.sample_s, setup, unit_bar)


def make_for_store(name: str, setups: Sequence[Setup]) -> Sequence[Controller | StoreController]:
    """One controller for each suction group, or a single one whose `whole_store` is true."""
    if name in _WHOLE and len(setups) > 1:
        return [_WHOLE[name][1](import_module(*modules([name])), setups)]
    return [make(name, setup) for setup in setups]


def modules(names: Iterable[str]) -> list[str]:
    """The modules of those among these controllers that are ours."""
    return [f"{__package__}.{(_OURS | _WHOLE)[name][0]}" for name in names if name in NAMES]
