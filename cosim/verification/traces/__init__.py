"""First, any tool's result file, read as a store's signals over time."""
