"""What the kernels need from Numba: decorators, a cache, structs and SIMD. See docs/maintainers/kernels.md."""
