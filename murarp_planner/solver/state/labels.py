"""The time of a route on its best headings, kept so that an insertion is priced exactly from its two neighbours alone.

The best headings are a shortest path through one set of headings per stop (see headings.py). Each stop keeps two
*labels*, which are vectors with an entry per heading:

    forward[h]   the least time from the start to this stop, arriving on heading h
    backward[h]  the least time from this stop to the end, leaving on heading h

To price a visit between stops i and i + 1, carry i's forward label over the two new legs, add the backward label of
i + 1, and take the least entry. That is the new route's time with every heading chosen anew.

Each label is stored less its own least entry. It then says only which headings are better than others at that stop.
A change to the route alters this for only a few stops either way, so an update ends at the first unchanged label.
"""

from murarp_planner.jit.kernels import inline_kernel, kernel
from murarp_planner.jit.simd import INT_LANES, broadcast, first_true, load, minimum, reduce_min, store
from murarp_planner.jit.struct import Int32s, Int32s2
from murarp_planner.solver.state.instance import UNFLYABLE_TICKS
from murarp_planner.solver.state.travel_times import TravelTimes, table_offset

# Columns of a route's table of stops. Leg i leaves stop i.
NODE = 0
LEG_TIME = 1  # what the leg adds to the least time of arrival; their sum is the route's time
LEG_SAVING = 2  # the route's time, less the best times of its two parts if this leg were cut out
FORWARD = INT_LANES  # the forward label starts here, and the backward one follows it. One heading needs neither.


def stop_width(padded_headings: int) -> int:
    return LEG_SAVING + 1 if padded_headings == 1 else FORWARD + 2 * padded_headings


@inline_kernel
def _carry_forward(
    cache: TravelTimes, offset: int, source: Int32s, start: int, result: Int32s, result_start: int
) -> int:
    """Carry the label at source[start] over the leg table at `offset`, to result[result_start]. Return its least."""
    heading_count = cache.instance.headings.shape[1]
    padded_headings = cache.instance.padded_headings
    lowest = broadcast(UNFLYABLE_TICKS)
    for column in range(0, padded_headings, INT_LANES):
        arrival = broadcast(UNFLYABLE_TICKS)
        for row in range(heading_count):
            arrival = minimum(arrival, load(cache.ticks, offset + row * padded_headings + column) + source[start + row])
        store(result, result_start + column, arrival)
        lowest = minimum(lowest, arrival)
    return int(reduce_min(lowest))


@inline_kernel
def _least_sum(first: Int32s, first_start: int, second: Int32s, second_start: int, padded_headings: int) -> int:
    """The least entry of the sum of two vectors."""
    lowest = broadcast(UNFLYABLE_TICKS)
    for column in range(0, padded_headings, INT_LANES):
        lowest = minimum(lowest, load(first, first_start + column) + load(second, second_start + column))
    return int(reduce_min(lowest))


@inline_kernel
def _carry_backward(cache: TravelTimes, offset: int, source: Int32s, start: int, result: Int32s) -> int:
    """Carry the label at source[start] back over a leg, to the front of `result`. Return its least entry."""
    padded_headings = cache.instance.padded_headings
    lowest = UNFLYABLE_TICKS
    store(result, padded_headings - INT_LANES, broadcast(UNFLYABLE_TICKS))  # the padding after the last heading
    for row in range(cache.instance.headings.shape[1]):
        result[row] = _least_sum(cache.ticks, offset + row * padded_headings, source, start, padded_headings)
        lowest = min(lowest, result[row])
    return lowest


@inline_kernel
def _store_label(label: Int32s, lowest: int, stop: Int32s, start: int, padded_headings: int) -> bool:
    """Store a label less its least entry at stop[start]. Return whether it differs from the one that was there."""
    changed = False
    for column in range(0, padded_headings, INT_LANES):
        relative = load(label, column) - lowest
        changed |= first_true(relative != load(stop, start + column)) < INT_LANES
        store(stop, start + column, relative)
    return changed


@kernel
def update_labels(
    cache: TravelTimes, uav: int, stops: Int32s2, size: int, first: int, last: int, scratch: Int32s
) -> tuple[int, int, int]:
    """Update a route of `size` stops, whose legs from stop `first` to stop `last` are new.

    Return how much the sum of LEG_TIME grew, and the first and last stop between which LEG_SAVING may have changed.
    """
    padded_headings = cache.instance.padded_headings
    backward = FORWARD + padded_headings
    added_time = 0
    changed = False

    high = first  # ends at the last stop whose forward label was worked out anew
    while high < last or (changed and high < size - 1):
        offset = table_offset(cache, uav, int(stops[high, NODE]), int(stops[high + 1, NODE]))
        if padded_headings == 1:
            leg_time = int(cache.ticks[offset])
            stops[high, LEG_SAVING] = leg_time
        else:
            leg_time = _carry_forward(cache, offset, stops[high], FORWARD, scratch, 0)
            changed = _store_label(scratch, leg_time, stops[high + 1], FORWARD, padded_headings)
        added_time += leg_time - stops[high, LEG_TIME]
        stops[high, LEG_TIME] = leg_time
        high += 1
    if padded_headings == 1:
        return added_time, first, last

    low = last  # ends at the first stop whose backward label was
    while low > first or (changed and low > 0):
        low -= 1
        offset = table_offset(cache, uav, int(stops[low, NODE]), int(stops[low + 1, NODE]))
        lowest = _carry_backward(cache, offset, stops[low + 1], backward, scratch)
        changed = _store_label(scratch, lowest, stops[low], backward, padded_headings)

    for leg in range(low, high):
        # The best heading to arrive on and the best to leave on may differ. This is what their compromise costs.
        compromise = _least_sum(stops[leg + 1], FORWARD, stops[leg + 1], backward, padded_headings)
        stops[leg, LEG_SAVING] = stops[leg, LEG_TIME] + compromise
    return added_time, low, high


@kernel
def insertion_cost(cache: TravelTimes, uav: int, stops: Int32s2, leg: int, target: int, scratch: Int32s) -> int:
    """The ticks that a visit within `leg` adds to the route, with every heading of the route chosen anew."""
    padded_headings = cache.instance.padded_headings
    next_node = int(stops[leg + 1, NODE])
    to_target = table_offset(cache, uav, int(stops[leg, NODE]), target)
    if padded_headings == 1:
        via_target = int(cache.ticks[to_target])
        via_target += cache.ticks[table_offset(cache, uav, target, next_node)]
    else:
        _carry_forward(cache, to_target, stops[leg], FORWARD, scratch, 0)
        from_target = table_offset(cache, uav, target, next_node)
        _carry_forward(cache, from_target, scratch, 0, scratch, padded_headings)
        via_target = _least_sum(scratch, padded_headings, stops[leg + 1], FORWARD + padded_headings, padded_headings)
    return via_target - stops[leg, LEG_SAVING] if via_target < UNFLYABLE_TICKS else UNFLYABLE_TICKS
