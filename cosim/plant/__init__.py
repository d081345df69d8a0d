"""An FMU, anyone's, seen as a store: valves and compressors in, °C, bar and kW out."""
