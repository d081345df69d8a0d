"""A grid of runs, gathered into one table: `coldloop sweep`."""
