"""The `mpc` controller: an economic plan, over a search of rack schedules, over the valves.

Nothing is imported here, so that a scenario can read `settings` without loading the solvers.
"""
