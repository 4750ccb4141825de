import numpy as np

from murarp_planner.jit.rng import random_index, seeded_rng, uniform


def test_draws_are_even_and_repeat_by_seed():
    rng, twin, other = seeded_rng(1, 0), seeded_rng(1, 0), seeded_rng(1, 1)
    assert uniform(rng) == uniform(twin) != uniform(other)
    counts = np.bincount([random_index(rng, 10) for _ in range(10_000)])
    assert len(counts) == 10
    assert ((counts - 1000) ** 2 / 1000).sum() < 27.9  # chi-squared, 9 degrees of freedom, p = 0.001
