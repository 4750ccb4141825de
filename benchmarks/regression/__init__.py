"""Compares two checkouts: whether they make the same plans, and which is faster."""
