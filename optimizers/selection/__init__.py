"""The paper's algorithms for choosing valves, on any linear thermal model."""
