"""The kernels that change routes: ruin, recreate, and the annealing loop around them."""
