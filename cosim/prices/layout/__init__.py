"""Step 1: a file as one long table, with its header found and a role for each column."""
