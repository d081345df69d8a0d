"""The plant as a Gymnasium environment. It runs on the same master, and gets the same scores."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from cosim.errors import InputError
from cosim.loop.actions import ControllerError, check
from cosim.running.launch import Launcher
from cosim.running.session import Session
from cosim.running.single import Outside
from cosim.scenario.load import ScenarioLike
from optimizers import Action, Measurement
from optimizers.boundary.arrays import Floats

try:
    import gymnasium
    from gymnasium import spaces
except ImportError as error:
    raise ImportError(
        "Gymnasium is missing. Install coldloop with its gym extra: [gym]."
    ) from error

__all__ = ["StoreEnv"]

Observation = dict[str, Floats]
Info = dict[str, Any]

_BY_CASE = ("air_degC", "food_degC", "valves_open", "defrosting")


class StoreEnv(gymnasium.Env[Observation, Any]):
    """One step is one `controller.sample_s`, and one episode is the scenario's `duration_s`.

    An action is the valves, then the compressors. The reward is minus the step's cost (its kWh
    where there are no prices), minus `penalty` times its share of γ_con integrated over time.
    The last step's `info["kpis"]` is what kpis.json would hold.

    With faults in the scenario, an observation also has `valves_open`, `compressors_on` and
    `air_lost`. A lost sensor repeats its last reading, since NaN lies in no space.

    Cases and compressors go by store-wide number, and pressures by group. `power_kW` and
    `power_cap_kW` are the whole meter's. Condensers keep the scenario's set points.
    """

    def __init__(
        self,
        scenario: ScenarioLike = "detailed",
        *,
        overrides: Mapping[str, object] | None = None,
        penalty: float = 0.01,
    ) -> None:
        self._launcher, self._penalty = Launcher(), penalty
        self._scenario = loaded = self._launcher.load(scenario, overrides)
        self._session: Session | None = None
        self._lost = 0.0
        cases, self._groups = loaded.store.cases, loaded.groups
        # An FMU need not have food temperatures, and only a started one tells.
        first, groups = self._start(loaded.seed)[0], len(self._groups)
        has_food, is_priced = first.food_degC is not None, first.price_per_kWh is not None
        self.close()
        bounds: dict[str, tuple[float, float, int]]
        bounds = {"time_s": (0, loaded.duration_s, 1), "air_degC": (-200, 250, cases)}
        bounds |= {"food_degC": (-200, 250, cases)} if has_food else {}
        bounds |= {"suction_bar": (-2, 202, groups), "power_kW": (-1e7, 1e7, 1)}
        further = {"outdoor_degC": (-200, 250, 1), "defrosting": (0, 1, cases)}
        further |= {"condensing_degC": (-200, 250, groups)}
        bounds |= {key: box for key, box in further.items() if getattr(first, key) is not None}
        bounds |= {"price_per_kWh": (-1e6, 1e6, 1)} if is_priced else {}
        capped = min(loaded.limits.power_cap_kW.values) < math.inf
        bounds |= {"power_cap_kW": (0, 1e7, 1)} if capped else {}
        if loaded.faults:
            bounds |= {"air_lost": (0, 1, cases), "valves_open": (0, 1, cases)}
            bounds |= {"compressors_on": (0, 1, loaded.store.rack_size)}
        self._boxes = {
            key: spaces.Box(low, high, (size,), np.float64)
            for key, (low, high, size) in bounds.items()
        }
        self.observation_space = spaces.Dict(dict(self._boxes))  # type: ignore[assignment]
        self.action_space = spaces.MultiBinary(cases + loaded.store.rack_size)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, Info]:
        """`seed` is the scenario's `seed`. Without one, each episode draws new sensor noise."""
        super().reset(seed=seed)
        self.close()
        self._lost = 0.0
        scenario = self._scenario
        self._air_degC = scenario.store_limits.by_case(scenario.store.cases).air_max_degC
        drawn = int(self.np_random.integers(2**62)) if seed is None else seed
        return self._observe(self._start(drawn)), {}

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, Info]:
        session, store = self._session, self._scenario.store
        if session is None or session.kpis:
            raise InputError("No episode is running. Call reset() first.")
        flat = np.ravel(action)
        chosen = Action(flat[: store.cases], flat[store.cases :])
        try:
            valves, rack, *_ = check(chosen, store.cases, store.rack_size)
        except ControllerError as error:
            raise InputError(f"The action is not valid: {error}") from None
        measured = session.advance(
            [Action(valves[g.case_places], rack[g.rack_places]) for g in self._groups]
        )
        assert measured is not None
        if ended := measured[0].time_s >= self._scenario.duration_s:
            session.advance()
        scores = session.recorder.scores
        lost = session.recorder.cost() if session.job.tariff else scores.total("energy")
        lost += self._penalty * scores.total("violation")
        reward, self._lost = self._lost - lost, lost
        return (
            self._observe(measured),
            reward,
            False,
            ended,
            {"kpis": session.kpis} if ended else {},
        )

    def close(self) -> None:
        if self._session:
            self._session.close()
        self._session = None

    def _start(self, seed: int) -> Sequence[Measurement]:
        scenario = self._scenario.model_copy(update={"seed": seed})
        self._session = Session(self._launcher.launch(scenario, Outside))
        measured = self._session.advance()
        assert measured is not None
        return measured

    def _observe(self, measured: Sequence[Measurement]) -> Observation:
        first, seen = measured[0], {key: np.zeros(box.shape) for key, box in self._boxes.items()}
        for at, (group, own) in enumerate(zip(self._groups, measured, strict=True)):
            places: dict[str, Any] = dict.fromkeys(_BY_CASE, group.case_places)
            places |= {
                "compressors_on": group.rack_places,
                "suction_bar": at,
                "condensing_degC": at,
            }
            for key in seen.keys() - {"air_lost"}:
                seen[key][places.get(key, 0)] = getattr(own, key)
        if first.store_kW is not None:
            seen["power_kW"][0] = first.store_kW
        if "power_cap_kW" in seen:
            seen["power_cap_kW"][0] = self._scenario.limits.power_cap_kW.at(first.time_s)
        seen["air_lost"] = (lost := np.isnan(seen["air_degC"])) * 1.0
        seen["air_degC"] = self._air_degC = np.where(lost, self._air_degC, seen["air_degC"])
        return {key: np.clip(seen[key], box.low, box.high) for key, box in self._boxes.items()}


gymnasium.register("coldloop/Store-v0", StoreEnv)  # type: ignore[arg-type]
