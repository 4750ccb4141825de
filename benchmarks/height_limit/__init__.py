"""Benchmarks of `max_height` over real elevation models."""
