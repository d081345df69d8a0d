"""What a controller is told, what it measures and what it returns."""
