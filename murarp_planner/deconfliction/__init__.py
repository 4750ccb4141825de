"""Keeps UAVs apart: by cruise layers before the search, and by launch delays after it."""
