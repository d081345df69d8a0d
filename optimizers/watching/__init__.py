"""The watch over sensors and actuators that our controllers share."""
