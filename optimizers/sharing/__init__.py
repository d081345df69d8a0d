"""One power cap, shared between the stores of a fleet."""
