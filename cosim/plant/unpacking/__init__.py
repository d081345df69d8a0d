"""First, what an FMU says about itself: its archive, its variables and their units."""
