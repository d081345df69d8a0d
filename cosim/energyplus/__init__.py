"""An EnergyPlus store as a scenario."""
