"""`optimizers` alone, with no FMU: which of three cold rooms in a row should be cooled?"""

import numpy as np

from optimizers import Predictor, exact, greedy, linear

a = np.array([[-3, 2, 0], [2, -5, 2], [0, 2, -3]]) / 1000  # 1/s: walls between and around
b = -0.04 * np.eye(3)  # K/s from each cooler
c = np.full(3, 0.02)  # K/s from outside
predictor = Predictor(a, b, c, outputs=[0, 1, 2], sample_s=60)

problem = predictor.problem(state=[4.9, 3.0, 4.6], upper=5.0)
for select in (linear, greedy, exact):
    chosen = select(problem, threshold=1.0)
    print(f"{select.__name__}: cool {chosen.valves}, J = {chosen.violation:.2f} K²·s")
