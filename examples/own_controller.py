"""A controller of your own.

coldloop compare detailed --controller conventional \\
    --controller examples/own_controller.py:TakeTurns
"""

import numpy as np

from optimizers import Action, Measurement, Setup


class TakeTurns:
    """Cools the warmest cases, a few at a time, and stages the rack on pressure."""

    sample_s = 10.0

    def __init__(self, setup: Setup) -> None:
        self.warm = setup.limits.air_max_degC - 0.3
        self.start_bar = 1.25 + 0.25 * np.arange(setup.design.compressors)

    def step(self, measured: Measurement) -> Action:
        air = measured.air_degC
        valves = (air > self.warm) & (air >= np.quantile(air, 0.6))
        return Action(valves, measured.suction_bar > self.start_bar)
