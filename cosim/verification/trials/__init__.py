"""Third, the co-simulations that repeat what the reference did."""
