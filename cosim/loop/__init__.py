"""The master, and what it steps with: a job, its timeline, sensors, loads and tape."""
