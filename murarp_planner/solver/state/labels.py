"""The best headings along a route, kept as labels so that an insertion is priced exactly without a look at the rest.

A stop's forward label gives, for each heading, the least time to arrive; its backward label, the least time to finish.
Both are stored less their minimum. A change then fades within a few stops, and the update ends there.
"""

from murarp_planner.jit.kernels import inline_kernel, kernel
from murarp_planner.jit.simd import INT_LANES, broadcast, first_true, load, minimum, reduce_min, store
from murarp_planner.jit.struct import Int32s, Int32s2
from murarp_planner.solver.state.instance import NEVER
from murarp_planner.solver.state.travel_times import Blocks, block

# Columns of a route's table of stops. The labels follow: forward, then backward. With one heading there are none.
NODE = 0
STEP = 1  # what the leg that leaves this stop adds to the route's time
CREDIT = 2  # what cutting that leg out takes from it
LABELS = INT_LANES


def stop_width(lanes: int) -> int:
    return CREDIT + 1 if lanes == 1 else LABELS + 2 * lanes


@inline_kernel
def _arrive(blocks: Blocks, offset: int, before: Int32s, start: int, after: Int32s, end: int) -> int:
    """Carry the label at before[start] over a block, to after[end]. Return its minimum."""
    count = blocks.instance.headings.shape[1]
    lanes = blocks.instance.lanes
    lowest = broadcast(NEVER)
    for column in range(0, lanes, INT_LANES):
        best = broadcast(NEVER)
        for row in range(count):
            best = minimum(best, load(blocks.ticks, offset + row * lanes + column) + before[start + row])
        store(after, end + column, best)
        lowest = minimum(lowest, best)
    return int(reduce_min(lowest))


@inline_kernel
def _least_sum(first: Int32s, first_start: int, second: Int32s, second_start: int, lanes: int) -> int:
    lowest = broadcast(NEVER)
    for column in range(0, lanes, INT_LANES):
        lowest = minimum(lowest, load(first, first_start + column) + load(second, second_start + column))
    return int(reduce_min(lowest))


@inline_kernel
def _keep(label: Int32s, lowest_time: int, stop: Int32s, start: int, lanes: int) -> bool:
    """Store a label less its minimum. Return whether it differs from the one that was there."""
    changed = False
    for column in range(0, lanes, INT_LANES):
        fresh = load(label, column) - lowest_time
        changed |= first_true(fresh != load(stop, start + column)) < INT_LANES
        store(stop, start + column, fresh)
    return changed


@kernel
def relabel(
    blocks: Blocks, uav: int, stops: Int32s2, size: int, first: int, last: int, scratch: Int32s
) -> tuple[int, int, int]:
    """Update a route whose legs from stop `first` to stop `last` are new.

    Return what its steps gained in all, and the range of legs whose credit may have changed.
    """
    count = blocks.instance.headings.shape[1]
    lanes = blocks.instance.lanes
    gained = 0
    high = first
    changed = False
    while high < last or (changed and high < size - 1):
        offset = block(blocks, uav, int(stops[high, NODE]), int(stops[high + 1, NODE]))
        if lanes == 1:
            step = stops[high, CREDIT] = int(blocks.ticks[offset])
        else:
            step = _arrive(blocks, offset, stops[high], LABELS, scratch, 0)
            changed = _keep(scratch, step, stops[high + 1], LABELS, lanes)
        gained += step - stops[high, STEP]
        stops[high, STEP] = step
        high += 1
    if lanes == 1:
        return gained, first, last

    low = last
    backward = LABELS + lanes
    while low > first or (changed and low > 0):
        low -= 1
        offset = block(blocks, uav, int(stops[low, NODE]), int(stops[low + 1, NODE]))
        lowest_time = NEVER
        store(scratch, lanes - INT_LANES, broadcast(NEVER))
        for row in range(count):
            scratch[row] = _least_sum(blocks.ticks, offset + row * lanes, stops[low + 1], backward, lanes)
            lowest_time = min(lowest_time, scratch[row])
        changed = _keep(scratch, lowest_time, stops[low], backward, lanes)
    for leg in range(low, high):
        stops[leg, CREDIT] = stops[leg, STEP] + _least_sum(stops[leg + 1], LABELS, stops[leg + 1], backward, lanes)
    return gained, low, high


@kernel
def insertion_cost(blocks: Blocks, uav: int, stops: Int32s2, leg: int, target: int, scratch: Int32s) -> int:
    """The ticks that a visit within `leg` adds, with every heading of the route chosen anew."""
    lanes = blocks.instance.lanes
    offset = block(blocks, uav, int(stops[leg, NODE]), target)
    if lanes == 1:
        through = int(blocks.ticks[offset])
        through += blocks.ticks[block(blocks, uav, target, int(stops[leg + 1, NODE]))]
    else:
        _arrive(blocks, offset, stops[leg], LABELS, scratch, 0)
        _arrive(blocks, block(blocks, uav, target, int(stops[leg + 1, NODE])), scratch, 0, scratch, lanes)
        through = _least_sum(scratch, lanes, stops[leg + 1], LABELS + lanes, lanes)
    return through - stops[leg, CREDIT] if through < NEVER else NEVER
