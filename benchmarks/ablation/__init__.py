"""What each part of the search is worth. docs/benchmarks/ablation.md has the method and the figures."""
