"""Twelve months for each controller, and their bills: `coldloop year`."""
