"""Passes leg tables between the workers' caches, so that a small problem's tables are priced only once."""

from collections.abc import Sequence

from murarp_planner.jit.kernels import kernel
from murarp_planner.solver.state.travel_times import TravelTimes

_MOST_LEGS = 2**16  # every one is looked at, in each round of the search


def share_tables(caches: Sequence[TravelTimes]) -> None:
    """Give each cache the tables of all others. No worker may be running, and all must use the same grids."""
    first = caches[0]
    if len(first.keys) or len(first.offsets) > _MOST_LEGS:
        return
    for other in caches[1:]:
        _copy_new_tables(other, first)
    for cache in caches:  # the first too, so that the warm-up's one worker compiles this
        _copy_new_tables(first, cache)


@kernel
def _copy_new_tables(source: TravelTimes, cache: TravelTimes) -> None:
    """Add the tables that `cache` lacks, as far as it has room. Neither may be hashed."""
    size = cache.instance.headings.shape[1] * cache.instance.padded_headings
    for slot in range(len(cache.offsets)):
        if source.offsets[slot] and not cache.offsets[slot] and cache.next_offset + size <= len(cache.ticks):
            table = source.ticks[source.offsets[slot] :]
            copy = cache.ticks[cache.next_offset :]
            for cell in range(size):
                copy[cell] = table[cell]
            cache.offsets[slot] = cache.next_offset
            cache.next_offset += size
