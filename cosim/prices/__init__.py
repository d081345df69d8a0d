"""Electricity prices from the files that markets publish and the tariffs that people type."""

from cosim.prices.prices import Prices
from cosim.prices.reader import read_prices

__all__ = ["Prices", "read_prices"]
