"""Outdoor temperature from the files that people have, and the calendar of a run."""

from cosim.weather.outdoors import Calendar, Weather

__all__ = ["Calendar", "Weather"]
