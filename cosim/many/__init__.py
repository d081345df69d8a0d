"""Many runs at once: sweeps and fleets, in local processes or on a Dask cluster."""
