"""Tariffs that recur: seasons, tiers, demand charges, and the bills that follow from them."""
