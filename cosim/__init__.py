"""Closed-loop runs of a refrigeration plant: `run`, `compare`, `replay` and `load`."""

from importlib import import_module
from typing import TYPE_CHECKING

from cosim.errors import InputError, RunError

if TYPE_CHECKING:
    from cosim.api import compare, replay, run
    from cosim.outputs.results import Comparison, Result, load
    from cosim.scenario.load import load_scenario

__all__ = [
    "Comparison",
    "InputError",
    "Result",
    "RunError",
    "compare",
    "load",
    "load_scenario",
    "replay",
    "run",
]

# Loaded on first use, so that `coldloop --help` does not wait for NumPy.
_HOMES = {
    "Comparison": "outputs.results",
    "Result": "outputs.results",
    "compare": "api",
    "load": "outputs.results",
    "load_scenario": "scenario.load",
    "replay": "api",
    "run": "api",
}

if not TYPE_CHECKING:

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module 'cosim' has no attribute {name!r}")
        return getattr(import_module(f"cosim.{_HOMES[name]}"), name)

    def __dir__():
        return __all__
