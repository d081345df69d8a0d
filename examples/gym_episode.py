"""One episode of the Gymnasium environment, under a simple rule. Needs the gym extra."""

import numpy as np

from cosim.gym import StoreEnv

with StoreEnv("detailed", overrides={"duration_s": 1800}) as env:
    seen, info = env.reset(seed=0)
    total, ended = 0.0, False
    while not ended:
        valves = seen["air_degC"] > 4.5
        compressors = seen["suction_bar"] > 1.3 + 0.2 * np.arange(10)
        seen, reward, _, ended, info = env.step(np.concatenate([valves, compressors]))
        total += float(reward)

print(f"return {total:.2f}, mean power {info['kpis']['mean_power_kW']:.2f} kW")
