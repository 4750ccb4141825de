"""What the compiled layers need from Numba: decorators, a cache that never goes stale, and data passed by pointer."""
