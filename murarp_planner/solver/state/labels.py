"""The time of a route on its best headings, kept so that an insertion is priced exactly from its two neighbours alone.

The best headings are a shortest path through one layer of headings per stop (see headings.py). Each stop keeps two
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
from murarp_planner.solver.state.instance import UNFLYABLE
from murarp_planner.solver.state.travel_times import TravelTimes, table_offset

# Columns of a route's table of stops. Leg i leaves stop i.
NODE = 0
LEG_TIME = 1  # what the leg adds to the least time of arrival; their sum is the route's time
LEG_SAVING = 2  # what cutting the leg out takes from the route's time, once the headings on both sides are set free
FORWARD = INT_LANES  # the forward label starts here, and the backward one follows it. One heading needs neither.


def stop_width(lanes: int) -> int:
    return LEG_SAVING + 1 if lanes == 1 else FORWARD + 2 * lanes


@inline_kernel
def _carry_forward(cache: TravelTimes, table: int, source: Int32s, start: int, result: Int32s, end: int) -> int:
    """Carry the label at source[start] over the leg whose table is at `table`, to result[end]. Return its least."""
    heading_count = cache.instance.headings.shape[1]
    lanes = cache.instance.lanes
    lowest = broadcast(UNFLYABLE)
    for column in range(0, lanes, INT_LANES):
        arrival = broadcast(UNFLYABLE)
        for row in range(heading_count):
            arrival = minimum(arrival, load(cache.ticks, table + row * lanes + column) + source[start + row])
        store(result, end + column, arrival)
        lowest = minimum(lowest, arrival)
    return int(reduce_min(lowest))


@inline_kernel
def _least_sum(first: Int32s, first_start: int, second: Int32s, second_start: int, lanes: int) -> int:
    """The least entry of the sum of two vectors."""
    lowest = broadcast(UNFLYABLE)
    for column in range(0, lanes, INT_LANES):
        lowest = minimum(lowest, load(first, first_start + column) + load(second, second_start + column))
    return int(reduce_min(lowest))


@inline_kernel
def _carry_backward(cache: TravelTimes, table: int, source: Int32s, start: int, result: Int32s) -> int:
    """Carry the label at source[start] back over a leg, to the front of `result`. Return its least entry."""
    lanes = cache.instance.lanes
    lowest = UNFLYABLE
    store(result, lanes - INT_LANES, broadcast(UNFLYABLE))  # the padding after the last heading
    for row in range(cache.instance.headings.shape[1]):
        result[row] = _least_sum(cache.ticks, table + row * lanes, source, start, lanes)
        lowest = min(lowest, result[row])
    return lowest


@inline_kernel
def _store_label(label: Int32s, lowest: int, stop: Int32s, start: int, lanes: int) -> bool:
    """Store a label less its least entry at stop[start]. Return whether it differs from the one that was there."""
    changed = False
    for column in range(0, lanes, INT_LANES):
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
    lanes = cache.instance.lanes
    backward = FORWARD + lanes
    added_time = 0
    changed = False

    high = first
    while high < last or (changed and high < size - 1):
        table = table_offset(cache, uav, int(stops[high, NODE]), int(stops[high + 1, NODE]))
        if lanes == 1:
            leg_time = int(cache.ticks[table])
            stops[high, LEG_SAVING] = leg_time
        else:
            leg_time = _carry_forward(cache, table, stops[high], FORWARD, scratch, 0)
            changed = _store_label(scratch, leg_time, stops[high + 1], FORWARD, lanes)
        added_time += leg_time - stops[high, LEG_TIME]
        stops[high, LEG_TIME] = leg_time
        high += 1
    if lanes == 1:
        return added_time, first, last

    low = last
    while low > first or (changed and low > 0):
        low -= 1
        table = table_offset(cache, uav, int(stops[low, NODE]), int(stops[low + 1, NODE]))
        lowest = _carry_backward(cache, table, stops[low + 1], backward, scratch)
        changed = _store_label(scratch, lowest, stops[low], backward, lanes)

    for leg in range(low, high):
        # The best heading to arrive on and the best to leave on may differ. This is what their compromise costs.
        compromise = _least_sum(stops[leg + 1], FORWARD, stops[leg + 1], backward, lanes)
        stops[leg, LEG_SAVING] = stops[leg, LEG_TIME] + compromise
    return added_time, low, high


@kernel
def insertion_cost(cache: TravelTimes, uav: int, stops: Int32s2, leg: int, target: int, scratch: Int32s) -> int:
    """The ticks that a visit within `leg` adds to the route, with every heading of the route chosen anew."""
    lanes = cache.instance.lanes
    next_node = int(stops[leg + 1, NODE])
    to_target = table_offset(cache, uav, int(stops[leg, NODE]), target)
    if lanes == 1:
        via_target = int(cache.ticks[to_target])
        via_target += cache.ticks[table_offset(cache, uav, target, next_node)]
    else:
        _carry_forward(cache, to_target, stops[leg], FORWARD, scratch, 0)
        from_target = table_offset(cache, uav, target, next_node)
        _carry_forward(cache, from_target, scratch, 0, scratch, lanes)
        via_target = _least_sum(scratch, lanes, stops[leg + 1], FORWARD + lanes, lanes)
    return via_target - stops[leg, LEG_SAVING] if via_target < UNFLYABLE else UNFLYABLE
