"""Electricity prices from the files that markets publish and the tariffs that people type."""

from typing import TYPE_CHECKING

from cosim.prices.series import Prices

__all__ = ["Prices", "read_prices"]

if TYPE_CHECKING:
    from cosim.prices.reader import read_prices
else:

    def __getattr__(name):
        """The reader is slow to load, and a run without prices needs only the time zones."""
        if name != "read_prices":
            raise AttributeError(f"module 'cosim.prices' has no attribute {name!r}")
        from cosim.prices.reader import read_prices

        return read_prices
