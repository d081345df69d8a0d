"""Compares the co-simulation with a Modelica run, signal by signal: `coldloop verify`."""
