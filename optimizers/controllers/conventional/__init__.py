"""`conventional`: the best of ordinary practice, with no prediction and no optimisation."""
