"""Solver benchmarks. docs/benchmarks/solver.md has the method; `python -m benchmarks.solver --help` lists them."""
