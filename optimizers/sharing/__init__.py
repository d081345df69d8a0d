"""A power cap: what fits under it, and how suction groups and stores share it."""
