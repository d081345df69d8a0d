"""The Python API: a comparison, its scores as a table, and one run's rows and figure."""

import cosim

comparison = cosim.compare("detailed", ["conventional", "greedy"], overrides={"duration_s": 1800})
print(comparison.table[["mean_power_kW", "max_food_degC", "suction_excess_fraction"]])
greedy = comparison.results["greedy"]
print(greedy.trajectory[["time_s", "air_1_degC", "suction_bar"]].tail(3))
greedy.plot().savefig(greedy.folder / "figure.png")
