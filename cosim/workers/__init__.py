"""Where many runs are worked on: local processes, or a Dask cluster."""
