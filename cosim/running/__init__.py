"""From a scenario to a job, and the supervised process that runs it."""
