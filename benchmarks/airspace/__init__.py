"""Benchmarks of wind, zones, terrain and separation. docs/benchmarks/airspace.md has the method and the figures."""
