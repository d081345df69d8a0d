"""Measurements that the docs quote. `make bench` runs them."""
