"""Random numbers for kernels (SplitMix64). Each thread has its own generator, so that runs repeat."""

import numpy as np

from murarp_planner.jit.kernels import inline_kernel
from murarp_planner.jit.struct import Struct


class Rng(Struct):
    state: int


def seeded_rng(*seed: int) -> Rng:
    return Rng(state=int(np.random.default_rng(seed).integers(2**63)))


@inline_kernel
def uniform(rng: Rng) -> float:
    """A number in [0, 1)."""
    bits = np.uint64(rng.state) + np.uint64(0x9E3779B97F4A7C15)
    rng.state = int(np.int64(bits))
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@inline_kernel
def random_index(rng: Rng, count: int) -> int:
    """A whole number in [0, count)."""
    return int(uniform(rng) * count)
