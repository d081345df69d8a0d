"""The controllers' own models of the cases, and the observer."""
