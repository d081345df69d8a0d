"""Electricity prices from the files that markets publish and the tariffs that people type."""

from cosim.prices.reader import read_prices
from cosim.prices.series import Prices

__all__ = ["Prices", "read_prices"]
