"""Scores and plots for people: the table in the terminal, and the offline HTML report."""
