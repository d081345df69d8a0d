"""Many stores under one power cap: `coldloop fleet`."""
