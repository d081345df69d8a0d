"""Second, which of its variables are the store's signals and parameters."""
