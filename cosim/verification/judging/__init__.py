"""Fourth, the two compared inside bands, and the verdict as a table and a page."""
