"""Third stage: from explicit equations to C, a binary and a model description."""
