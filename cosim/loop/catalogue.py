"""Finds a controller by name: one of ours, `package.module:Class`, or `file.py:Class`."""

import importlib
import importlib.util
import inspect
import sys
from collections.abc import Callable, Sequence
from copy import deepcopy
from functools import partial
from pathlib import Path
from types import ModuleType

from cosim.errors import InputError
from cosim.files.complaints import suggest
from cosim.loop.actions import ControllerError
from cosim.loop.panel import Panel, takes_whole_store
from cosim.loop.playback import Recording
from cosim.loop.routine import Almanac
from cosim.scenario.groups import Group
from cosim.scenario.schema import Scenario
from cosim.weather import Calendar
from optimizers import Controller, Setup
from optimizers.boundary.interface import StoreController
from optimizers.boundary.settings import Control
from optimizers.controllers.factory import NAMES, make_for_store

ControllerLike = str | Controller | StoreController | Callable[..., Controller | StoreController]

REPLAY = "replay"


def locate(controller: ControllerLike) -> str:
    """The name under which a scenario can find this controller again. No user code is run."""
    if isinstance(controller, Recording):
        return REPLAY
    if not isinstance(controller, str):
        named = controller if hasattr(controller, "__qualname__") else type(controller)
        return f"{getattr(named, '__module__', '')}:{getattr(named, '__qualname__', '')}"
    if controller in NAMES:
        return controller
    if controller == REPLAY:
        raise InputError(
            "This scenario is that of a replay. Use `coldloop replay` with its trajectory.csv as "
            "--actions, or choose a --controller."
        )
    place, name = _split(controller)
    if place.endswith(".py"):
        if not Path(place).is_file():
            raise InputError(f"There is no controller file at {place}. Check the path.")
        return f"{Path(place).resolve()}{':' if name else ''}{name}"
    if not name or not all(part.isidentifier() for part in place.split(".")):
        raise InputError(
            f"There is no controller called {controller!r}. {suggest(controller, NAMES)} "
            "Give your own as package.module:Class or file.py:Class."
        )
    return controller


def label(name: str) -> str:
    """What tables and folders call the controller."""
    place, attribute = _split(name)
    return attribute.rpartition(".")[2] or Path(place).stem


def setup_of(
    scenario: Scenario, group: Group | None = None, calendar: Calendar | None = None
) -> Setup:
    """All that a controller is told about its group, by default the first."""
    keys, sensors, group = scenario.controller, scenario.sensors, group or scenario.groups[0]
    shared = {key: getattr(keys, key) for key in Control.model_fields}
    routine, error = None, keys.conductance_error
    if scenario.supermarket and calendar:
        routine = Almanac(scenario.supermarket, group, calendar, scenario.duration_s, error)
    return Setup(
        group.design.with_conductances_times(1 + error),
        group.limits.model_copy(update={"power_cap_kW": scenario.limits.power_cap_kW}),
        sensors.noise_K,
        sensors.noise_bar,
        keys.sample_s,
        deepcopy(keys.settings),
        suction_tolerance_bar=sensors.tolerance_bar,
        control=Control.model_construct(**shared),
        group=group.name,
        routine=routine,
    )


def create(
    controller: ControllerLike,
    scenario: Scenario,
    sets_condensing: bool = False,
    calendar: Calendar | None = None,
) -> Panel:
    """The store's controllers, ready for their first step."""
    groups = scenario.groups
    setups = tuple(setup_of(scenario, group, calendar) for group in groups)
    made: Sequence[object]
    if isinstance(controller, Recording):
        made = [controller.of(group, at) for at, group in enumerate(groups)]
    elif isinstance(controller, str) and controller in NAMES:
        made = make_for_store(controller, setups)
    else:
        given = _import(controller) if isinstance(controller, str) else controller
        made = _instances(given, setups)
    samples_s = [getattr(each, "sample_s", scenario.controller.sample_s) for each in made]
    for each, sample_s in zip(made, samples_s, strict=True):
        if not isinstance(each, Controller):
            raise _no_controller(type(each))
        if not (isinstance(sample_s, int | float) and 0.1 <= sample_s <= 1e9):
            raise InputError(f"The controller's sample_s is {sample_s!r}. Make it 0.1 s or more.")
    return Panel(made, list(map(float, samples_s)), groups, sets_condensing)


def _instances(given: object, setups: Sequence[Setup]) -> list[object]:
    """`given` is a class, a function that makes a controller, or a controller."""
    if inspect.isclass(given) and not hasattr(given, "step"):
        raise _no_controller(given)
    is_whole = takes_whole_store(given.func if isinstance(given, partial) else given)
    told: Sequence[object] = [setups] if is_whole else setups
    made: list[object] = [given] * len(told)
    if callable(given) and (inspect.isclass(given) or not hasattr(given, "step")):
        try:
            made = [
                given(each) if inspect.signature(given).parameters else given() for each in told
            ]
        except (Exception, SystemExit) as error:
            raise ControllerError.raised(error) from error
    if is_whole != takes_whole_store(made[0]):
        raise InputError(
            "Set whole_store = True both on the controller's class and on what makes it, or on "
            "neither."
        )
    if len(set(map(id, made))) < len(made):
        raise InputError(
            f"One ready-made {type(made[0]).__name__} cannot control {len(made)} suction groups. "
            "Give its class, or a function that makes a new one from each group's Setup."
        )
    return made


def _no_controller(kind: type) -> InputError:
    return InputError(f"{kind.__name__} is no controller. Give it a method step(measured).")


def _split(name: str) -> tuple[str, str]:
    if name.endswith(".py") or ":" not in name:
        return name, ""
    place, _, attribute = name.rpartition(":")
    return place, attribute


def _import(name: str) -> object:
    place, attribute = _split(name)
    try:
        module = _load_file(Path(place)) if place.endswith(".py") else _load_module(place)
    except (Exception, SystemExit) as error:
        raise InputError(
            f"The controller's module {place} cannot be imported: {type(error).__name__}: {error}. "
            "Mend it, install it, or run from the folder that holds it."
        ) from error
    classes = [
        key
        for key, value in vars(module).items()
        if inspect.isclass(value) and hasattr(value, "step") and value.__module__ == module.__name__
    ]
    if not attribute and len(classes) != 1:
        raise InputError(
            f"{place} has {len(classes)} classes with a step method. Name one as {place}:Class."
        )
    if attribute and not hasattr(module, attribute):
        raise InputError(f"{place} has no {attribute}. {suggest(attribute, classes)}")
    return getattr(module, attribute or classes[0])


def _load_module(name: str) -> ModuleType:
    sys.path.append(str(Path.cwd()))
    return importlib.import_module(name)


def _load_file(path: Path) -> ModuleType:
    sys.path.append(str(path.parent))
    spec = importlib.util.spec_from_file_location("coldloop_user_controller", path)
    assert spec is not None
    assert spec.loader is not None
    sys.modules[spec.name] = module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
