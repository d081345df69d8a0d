"""Runs the FMU and the controller in a process of their own, which may crash or hang."""
