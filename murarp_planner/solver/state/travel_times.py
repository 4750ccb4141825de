"""A worker's cache of leg times. A block holds one leg's ticks for every pair of headings.

Blocks are computed when first asked for. The search only joins near targets, so their number grows linearly.
"""

import numpy as np

from murarp_planner.jit.kernels import inline_kernel, kernel
from murarp_planner.jit.struct import Floats, Int32s, Ints, Struct
from murarp_planner.solver.leg_function import leg_times
from murarp_planner.solver.state.instance import NEVER, Instance

_MAX_DIRECT_LEGS = 2**21
_BLOCKS_PER_NODE = 400
_CACHE_LINE = 16  # int32s


class Blocks(Struct):
    instance: Instance
    keys: Ints  # an open-addressed table of legs; empty where every leg has its own slot
    offsets: Int32s  # per slot, where its block is in `ticks`; 0 for none
    ticks: Int32s
    first: int
    used: int
    seconds: Floats


def make_blocks(instance: Instance, max_bytes: int) -> Blocks:
    nodes, count = instance.headings.shape
    size = count * instance.lanes
    legs = (int(instance.kind.max()) + 1) * nodes**2
    direct = legs <= _MAX_DIRECT_LEGS
    capacity = max(16, min(legs if direct else _BLOCKS_PER_NODE * nodes, max_bytes // (4 * size + 48)))
    slots = legs if direct else 1 << (3 * capacity // 2).bit_length()
    ticks = np.empty(capacity * size + _CACHE_LINE, np.int32)
    first = _CACHE_LINE - ticks.ctypes.data // 4 % _CACHE_LINE
    return Blocks(
        instance=instance,
        keys=np.zeros(0 if direct else slots, np.int64),
        offsets=np.zeros(slots, np.int32),
        ticks=ticks,
        first=first,
        used=first,
        seconds=np.empty(count * count),
    )


@kernel
def forget_blocks(blocks: Blocks) -> None:
    for slot in range(len(blocks.offsets)):
        blocks.offsets[slot] = 0
    blocks.used = blocks.first


@inline_kernel
def _slot(blocks: Blocks, key: int) -> int:
    if len(blocks.keys) == 0:
        return key
    mask = len(blocks.keys) - 1
    slot = (key * 0x2545F4914F6CDD1D >> 32) & mask
    while blocks.offsets[slot] and blocks.keys[slot] != key:
        slot = (slot + 1) & mask
    return slot


@kernel
def _compute(blocks: Blocks, key: int, uav: int, origin: int, goal: int) -> int:
    instance = blocks.instance
    count = instance.headings.shape[1]
    lanes = instance.lanes
    if blocks.used + count * lanes > len(blocks.ticks):
        forget_blocks(blocks)
    offset = blocks.used
    slot = _slot(blocks, key)
    blocks.used += count * lanes
    blocks.offsets[slot] = offset
    if len(blocks.keys):
        blocks.keys[slot] = key
    leg_times(instance.legs, uav, origin, goal, instance.headings[origin], instance.headings[goal], blocks.seconds)
    per_second = 1 / instance.tick
    for row in range(count):
        for column in range(lanes):
            ticks = blocks.seconds[row * count + column] * per_second + 0.5 if column < count else NEVER
            blocks.ticks[offset + row * lanes + column] = int(ticks) if ticks < NEVER else NEVER
    return offset


@inline_kernel
def block(blocks: Blocks, uav: int, origin: int, goal: int) -> int:
    """Return where the leg's block starts in `blocks.ticks`, a row per start heading. It lasts until the next call."""
    nodes = len(blocks.instance.headings)
    key = (blocks.instance.kind[uav] * nodes + origin) * nodes + goal
    offset = int(blocks.offsets[_slot(blocks, key)])
    return offset if offset else _compute(blocks, key, uav, origin, goal)
