"""The solver's benchmarks. docs/benchmarks/solver.md has the method; `python -m benchmarks.solver -h` lists them."""
