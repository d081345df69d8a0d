"""Readers of the files that users write, download and save again: text, TOML, tables and trees."""
