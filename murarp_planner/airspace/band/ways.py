"""Prices a plane's leg along the links of its network, for every pair of headings.

A *way* is the quickest chain of links from one of the origin's ports to one of the goal's. The solver's headings need
not be the ports', so a Dubins curve cuts across from the origin to the first link, and another from the last link to
the goal. The links' pivots make those two independent, so a table costs a row and a column of curves.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.band.curves import (
    CURVE_COLUMNS,
    CURVE_LENGTH,
    CURVE_PIECES,
    CURVE_TYPES,
    Pose,
    pieces_blocked,
    pose_of,
    solve_curves,
    write_curve,
)
from murarp_planner.airspace.band.heights import NO_EASING, Interval, carry_along, is_empty, may_reach, overlap
from murarp_planner.airspace.band.network import (
    END_NODE,
    FIRST_ROW,
    FROM_NODE,
    HIGH,
    LAST_ROW,
    LOW,
    MEMO_CHECK,
    MEMO_SLOTS,
    MEMO_TIME,
    NO_LINK,
    NO_PORT,
    PIVOT_ROW,
    PORTS_PER_TARGET,
    START_NODE,
    TO_NODE,
    Network,
    TimedLinks,
)
from murarp_planner.airspace.legs.columns import CURVATURE, END, HEADING, LENGTH, PIECE_COLUMNS, START, X, Y
from murarp_planner.airspace.legs.end_poses import is_target
from murarp_planner.airspace.legs.timing import piece_time
from murarp_planner.airspace.legs.vehicle_data import VehicleData
from murarp_planner.jit.kernels import inline_kernel, kernel
from murarp_planner.jit.memory import stack_floats, stack_table
from murarp_planner.model.legs import MAX_HEADINGS

Array = NDArray[np.float64]

_MOST_LINKS = 1024  # in one way
_CUT_SHRINK = 0.68  # each row that a curve is tried to is this much nearer to the link's end than the one before
_MEMO_MIX = 12345.678


class _Cut(NamedTuple):
    time: float  # s between the target and the link's pivot
    row: int  # at whose start the curve meets the link
    piece_count: int


@inline_kernel
def _locate(network: Network, entry: float) -> tuple[TimedLinks, int]:
    """A way lists a link between ports by its index, and one at a depot by the complement of its index."""
    index = int(entry)
    if index >= 0:
        return network.between_ports, index
    return network.at_depots, ~index


@inline_kernel
def _time_to(table: TimedLinks, link: int, column: int) -> float:
    return table.times[table.links[link, column]]


@kernel
def _find_way(network: Network, origin: int, goal: int, way: Array) -> int:
    """List the links between two nodes, the last first, and return their number."""
    depots = network.at_depots
    best = math.inf
    takeoff = NO_LINK
    landing = NO_LINK
    # The candidates at each end are the depot's links, or no link at a port.
    for first in range(len(depots.links) if origin == START_NODE else 1):
        entry = origin
        before = 0.0
        if origin == START_NODE:
            if depots.links[first, FROM_NODE] != START_NODE:
                continue
            entry = depots.links[first, TO_NODE]
            before = _time_to(depots, first, LAST_ROW)
        if entry == END_NODE:
            if goal == END_NODE and before < best:
                best = before
                takeoff = first
                landing = NO_LINK
            continue
        for last in range(len(depots.links) if goal == END_NODE else 1):
            leaving = goal
            after = 0.0
            if goal == END_NODE:
                if depots.links[last, TO_NODE] != END_NODE or depots.links[last, FROM_NODE] == START_NODE:
                    continue
                leaving = depots.links[last, FROM_NODE]
                after = _time_to(depots, last, LAST_ROW)
            time = before + network.port_times[entry, leaving] + after
            if time < best:
                best = time
                takeoff = first if origin == START_NODE else NO_LINK
                landing = last if goal == END_NODE else NO_LINK
    if best == math.inf:
        return 0
    return _list_links(network, origin, goal, takeoff, landing, way)


@inline_kernel
def _list_links(network: Network, origin: int, goal: int, takeoff: int, landing: int, way: Array) -> int:
    count = 0
    entry = origin if takeoff == NO_LINK else network.at_depots.links[takeoff, TO_NODE]
    port = goal
    if landing != NO_LINK:
        way[count] = ~landing
        count += 1
        port = network.at_depots.links[landing, FROM_NODE]
    while port != entry:
        if count + 1 == len(way):
            return 0
        link = network.last_link[entry, port]
        way[count] = link
        count += 1
        port = network.between_ports.links[link, FROM_NODE]
    if takeoff != NO_LINK:
        way[count] = ~takeoff
        count += 1
    return count


@kernel
def _cut_across(
    vehicle: VehicleData, table: TimedLinks, link: int, end: int, target: int, heading: float, best_pieces: Array
) -> _Cut:
    """The quickest way from the target to the link's pivot, or at its END from the pivot to the target."""
    band = vehicle.band
    pivot = table.links[link, PIVOT_ROW]
    outer = table.links[link, FIRST_ROW if end == START else LAST_ROW]
    pose = Pose(vehicle.target_positions[target, X], vehicle.target_positions[target, Y], heading)
    height = Interval(vehicle.target_heights[target], vehicle.target_heights[target])
    curves = stack_table(CURVE_TYPES, CURVE_COLUMNS)
    pieces = stack_table(CURVE_PIECES, PIECE_COLUMNS)
    fastest = vehicle.airspeed + math.hypot(vehicle.wind_x, vehicle.wind_y)
    best = _Cut(math.inf, pivot, 0)
    rows_cut = abs(pivot - outer)
    while rows_cut >= 0:
        row = outer + rows_cut if end == START else outer - rows_cut
        on_link = Interval(table.rows[row, LOW], table.rows[row, HIGH])
        start = pose if end == START else pose_of(table.rows[row])
        goal = pose_of(table.rows[row]) if end == START else pose
        first = height if end == START else on_link
        last = on_link if end == START else height
        along_link = abs(table.times[pivot] - table.times[row])
        solve_curves(band.radius, start, goal, curves)
        for curve_type in range(CURVE_TYPES):
            length = curves[curve_type, CURVE_LENGTH]
            if not (along_link + length / fastest < best.time and may_reach(band, first, last, length)):
                continue
            count = write_curve(band.radius, start, curves[curve_type], math.inf, pieces)
            time = along_link
            for piece in pieces[:count]:
                time += piece_time(vehicle.budget_turn_times, piece[HEADING], piece[LENGTH], piece[CURVATURE])
            if time >= best.time or is_empty(overlap(carry_along(band, pieces[:count], NO_EASING, 0.0, first), last)):
                continue
            if not pieces_blocked(band, pieces[:count]):
                best = _Cut(time, row, _copy_pieces(pieces[:count], best_pieces, 0))
        rows_cut = min(rows_cut - 1, int(rows_cut * _CUT_SHRINK + 0.5))
    return best


@kernel
def _copy_pieces(pieces: Array, out: Array, count: int) -> int:
    """Append those that have a length to the first `count` of `out`, and return the new count."""
    for row in range(len(pieces)):
        if pieces[row, LENGTH] > 0:
            for column in range(PIECE_COLUMNS):
                out[count, column] = pieces[row, column]
            count += 1
    return count


@kernel
def _end_time(vehicle: VehicleData, entry: float, end: int, node: int, heading: float) -> float:
    """The seconds between one end of the leg and the pivot of the link there."""
    table, link = _locate(vehicle.network, entry)
    if not is_target(vehicle, node):  # the link has a take-off or a landing of its own
        to_pivot = _time_to(table, link, PIVOT_ROW)
        return to_pivot if end == START else _time_to(table, link, LAST_ROW) - to_pivot
    # Workers share the memo with no lock. The check tells whether both numbers were written for this heading.
    memo = table.memo[link, end * MEMO_SLOTS + int(np.floor(heading / math.tau * MEMO_SLOTS + 0.5)) % MEMO_SLOTS]
    time = memo[MEMO_TIME]
    if memo[MEMO_CHECK] != _memo_check(heading, time):
        time = _cut_across(vehicle, table, link, end, node, heading, stack_table(CURVE_PIECES, PIECE_COLUMNS)).time
        memo[MEMO_TIME] = time
        memo[MEMO_CHECK] = _memo_check(heading, time)
    return time + (vehicle.corner_time if end == END else 0.0)


@inline_kernel
def _memo_check(heading: float, time: float) -> float:
    return heading + _MEMO_MIX * (-1.0 if time == math.inf else time)


@kernel
def lower_along_ways(
    vehicle: VehicleData, origin: int, goal: int, start_headings: Array, end_headings: Array, times: Array
) -> None:
    """Lower each cell of the flat table `times` to the quickest way's time. A cell that is lowered is recorded."""
    network = vehicle.network
    way = stack_floats(_MOST_LINKS)
    end_times = stack_floats(MAX_HEADINGS)
    for pair in range(PORTS_PER_TARGET**2):
        first_node = _node(vehicle, origin, pair // PORTS_PER_TARGET, START_NODE)
        last_node = _node(vehicle, goal, pair % PORTS_PER_TARGET, END_NODE)
        count = 0 if first_node == NO_PORT or last_node == NO_PORT else _find_way(network, first_node, last_node, way)
        if count == 0:
            continue
        between_pivots = _time_between_pivots(network, way[:count])
        for column in range(len(end_headings)):
            end_times[column] = _end_time(vehicle, way[0], END, goal, end_headings[column])
        for row in range(len(start_headings)):
            before = _end_time(vehicle, way[count - 1], START, origin, start_headings[row]) + between_pivots
            for column in range(len(end_headings)):
                cell = row * len(end_headings) + column
                if before + end_times[column] < times[cell]:
                    times[cell] = before + end_times[column]
                    if len(vehicle.record.pieces):
                        _record(vehicle, way[:count], origin, goal, start_headings[row], end_headings[column])


@inline_kernel
def _node(vehicle: VehicleData, stop: int, slot: int, depot_node: int) -> int:
    if is_target(vehicle, stop):
        return vehicle.network.target_ports[stop, slot]
    return NO_PORT if slot else depot_node


@inline_kernel
def _time_between_pivots(network: Network, way: Array) -> float:
    table, link = _locate(network, way[0])
    time = _time_to(table, link, PIVOT_ROW)
    for index in range(1, len(way)):
        table, link = _locate(network, way[index])
        time += _time_to(table, link, LAST_ROW)
    return time - _time_to(table, link, PIVOT_ROW)


@kernel
def _record(vehicle: VehicleData, way: Array, origin: int, goal: int, start_heading: float, end_heading: float) -> None:
    record = vehicle.record
    curve = stack_table(CURVE_PIECES, PIECE_COLUMNS)
    count = 0
    record.takeoff_run = 0.0
    record.final_approach = 0.0
    for index in range(len(way) - 1, -1, -1):
        table, link = _locate(vehicle.network, way[index])
        begin = table.links[link, FIRST_ROW]
        until = table.links[link, LAST_ROW]
        last_curve = 0
        if index == len(way) - 1:
            if is_target(vehicle, origin):
                cut = _cut_across(vehicle, table, link, START, origin, start_heading, curve)
                begin = cut.row
                count = _copy_pieces(curve[: cut.piece_count], record.pieces, count)
            else:
                record.takeoff_run = _straight_to_depot(vehicle, START, table.rows[begin])
        if index == 0:
            if is_target(vehicle, goal):
                cut = _cut_across(vehicle, table, link, END, goal, end_heading, curve)
                until = cut.row
                last_curve = cut.piece_count
            else:
                record.final_approach = _straight_to_depot(vehicle, END, table.rows[until])
        count = _copy_pieces(table.rows[begin:until], record.pieces, count)
        count = _copy_pieces(curve[:last_curve], record.pieces, count)
        if count == 0 and index == 0:  # even a leg that goes nowhere has a piece, to say where it is
            for column in range(PIECE_COLUMNS):
                record.pieces[0, column] = table.rows[table.links[link, LAST_ROW], column]
            count = 1
    record.piece_count = count


@inline_kernel
def _straight_to_depot(vehicle: VehicleData, end: int, row: Array) -> float:
    if not vehicle.turn_heights[end]:
        return 0.0
    return math.hypot(row[X] - vehicle.depots[end, X], row[Y] - vehicle.depots[end, Y])
