"""A worker's cache of leg tables. A leg's table holds its ticks for every pair of start and end heading.

A table is computed when it is first asked for. The search only joins near targets, so the number of tables grows with
the number of targets, and not with its square. A full cache is emptied, and fills again.
"""

import numpy as np

from murarp_planner.jit.kernels import inline_kernel, kernel
from murarp_planner.jit.struct import Floats, Int32s, Ints, Struct
from murarp_planner.solver.leg_function import leg_times
from murarp_planner.solver.state.instance import UNFLYABLE_TICKS, Instance

_MOST_LEGS_UNHASHED = 2**21  # up to this many, every possible leg has a slot of its own
_TABLES_PER_NODE = 400
_FEWEST_TABLES = 16
_SLOT_BYTES = 48  # the most that the hash table takes for each leg table
_CACHE_LINE = 16  # int32s
_HASH_FACTOR = 0x2545F4914F6CDD1D


class TravelTimes(Struct):
    instance: Instance
    keys: Ints  # the leg in each slot of a hash table with linear probing; empty where legs are not hashed
    offsets: Int32s  # per slot, where the leg's table starts in `ticks`; 0 for an empty slot
    ticks: Int32s
    first_offset: int  # on a cache line, and never 0
    next_offset: int
    seconds: Floats  # scratch space for one table


def make_travel_times(instance: Instance, max_bytes: int) -> TravelTimes:
    node_count, heading_count = instance.headings.shape
    table_size = heading_count * instance.padded_headings
    possible_legs = (int(instance.kind.max()) + 1) * node_count**2
    hashed = possible_legs > _MOST_LEGS_UNHASHED
    expected_tables = _TABLES_PER_NODE * node_count if hashed else possible_legs
    affordable_tables = max_bytes // (4 * table_size + _SLOT_BYTES)
    capacity = max(_FEWEST_TABLES, min(expected_tables, affordable_tables))
    slots = 2 ** (3 * capacity // 2).bit_length() if hashed else possible_legs  # a third of a hash table stays empty

    ticks = np.empty(capacity * table_size + _CACHE_LINE, np.int32)
    first_offset = _CACHE_LINE - ticks.ctypes.data // ticks.itemsize % _CACHE_LINE
    return TravelTimes(
        instance=instance,
        keys=np.zeros(slots if hashed else 0, np.int64),
        offsets=np.zeros(slots, np.int32),
        ticks=ticks,
        first_offset=first_offset,
        next_offset=first_offset,
        seconds=np.empty(heading_count**2),
    )


@kernel
def clear_travel_times(cache: TravelTimes) -> None:
    for slot in range(len(cache.offsets)):
        cache.offsets[slot] = 0
    cache.next_offset = cache.first_offset


@inline_kernel
def _slot(cache: TravelTimes, key: int) -> int:
    """The slot that holds the leg, or the empty one where it belongs."""
    if len(cache.keys) == 0:
        return key
    mask = len(cache.keys) - 1
    slot = (key * _HASH_FACTOR >> 32) & mask
    while cache.offsets[slot] and cache.keys[slot] != key:
        slot = (slot + 1) & mask
    return slot


@kernel
def _add_table(cache: TravelTimes, key: int, uav: int, origin: int, goal: int) -> int:
    instance = cache.instance
    heading_count = instance.headings.shape[1]
    padded_headings = instance.padded_headings
    if cache.next_offset + heading_count * padded_headings > len(cache.ticks):
        clear_travel_times(cache)
    offset = cache.next_offset
    slot = _slot(cache, key)
    cache.next_offset += heading_count * padded_headings
    cache.offsets[slot] = offset
    if len(cache.keys):
        cache.keys[slot] = key

    leg_times(instance.legs, uav, origin, goal, instance.headings[origin], instance.headings[goal], cache.seconds)
    per_second = 1 / instance.tick
    for row in range(heading_count):
        for column in range(padded_headings):
            is_padding = column >= heading_count
            ticks = UNFLYABLE_TICKS if is_padding else cache.seconds[row * heading_count + column] * per_second + 0.5
            cache.ticks[offset + row * padded_headings + column] = (
                int(ticks) if ticks < UNFLYABLE_TICKS else UNFLYABLE_TICKS
            )
    return offset


@inline_kernel
def table_offset(cache: TravelTimes, uav: int, origin: int, goal: int) -> int:
    """Return where the leg's table starts in `cache.ticks`. It has a padded row for each start heading.

    Use the table at once: the next call may empty the cache.
    """
    node_count = len(cache.instance.headings)
    key = (cache.instance.kind[uav] * node_count + origin) * node_count + goal
    offset = int(cache.offsets[_slot(cache, key)])
    return offset if offset else _add_table(cache, key, uav, origin, goal)
