"""The headings on which a plane can pass a target at a tight place.

Beside a zone's edge they are two narrow ranges, which an even grid of headings would miss. So the search's grid is
spread over these. They are only advice: a leg is still priced on any heading.
"""

import math

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.legs.columns import X, Y
from murarp_planner.airspace.legs.paths import turn_blocked
from murarp_planner.airspace.legs.ramps import is_tight
from murarp_planner.airspace.legs.vehicle_data import VehicleData
from murarp_planner.airspace.obstacles.collision import straight_blocked
from murarp_planner.geometry.dubins import LEFT, RIGHT
from murarp_planner.jit.kernels import kernel

Array = NDArray[np.float64]

_HEADINGS = 120  # that are tried
_RANGE_BONUS = 12  # a range weighs as much as if it had this many more of them
# Turn radii that a plane must be able to fly on for. The shorter is for a place where no heading allows the longer.
_WAYS_OUT = (math.pi / 2, math.pi / 8)
_TURN_STEPS = 6  # the way out is a turn by some of these, and then a straight


def passable_headings(vehicle: VehicleData, targets: NDArray[np.intp]) -> dict[int, Array]:
    """For those of `targets` that are at a tight place, a weight for each of evenly spaced headings. They sum to 1."""
    is_at_tight_place = np.zeros(len(targets), bool)
    _find_tight(vehicle, vehicle.target_positions[targets], is_at_tight_place)
    tight_targets = targets[is_at_tight_place]
    passable = np.zeros((len(tight_targets), _HEADINGS), bool)
    for way_out in _WAYS_OUT:
        undecided = np.flatnonzero(~passable.any(axis=1))
        can_leave = np.zeros((len(undecided), _HEADINGS), bool)
        _try_headings(vehicle, vehicle.target_positions[tight_targets[undecided]], way_out, can_leave)
        can_arrive = np.roll(can_leave, _HEADINGS // 2, axis=1)  # by a way out that is flown backwards
        passable[undecided] = can_leave & can_arrive
    passable[~passable.any(axis=1)] = True  # a way that winds more may still exist
    return dict(zip(tight_targets.tolist(), map(_weights, passable), strict=True))


def _weights(passable: NDArray[np.bool_]) -> Array:
    """Each range of passable headings is another way through, so even a narrow one must get a heading of the grid."""
    begins_range = passable & ~np.roll(passable, 1)
    range_number = np.cumsum(begins_range) % max(begins_range.sum(), 1)  # the last may run on into the first
    widths = np.bincount(range_number[passable])
    weights = passable * (1 + _RANGE_BONUS / widths[range_number])
    return np.asarray(weights / weights.sum())


@kernel
def _find_tight(vehicle: VehicleData, places: Array, is_at_tight_place: NDArray[np.bool_]) -> None:
    for index in range(len(places)):
        is_at_tight_place[index] = is_tight(vehicle, places[index, X], places[index, Y])


@kernel
def _try_headings(vehicle: VehicleData, places: Array, way_out: float, can_leave: NDArray[np.bool_]) -> None:
    for index in range(len(places)):
        for step in range(_HEADINGS):
            heading = step * math.tau / _HEADINGS
            can_leave[index, step] = _has_way_out(vehicle, places[index, X], places[index, Y], heading, way_out)


@kernel
def _has_way_out(vehicle: VehicleData, x: float, y: float, heading: float, way_out: float) -> bool:
    radius = vehicle.radius
    for side in (LEFT, RIGHT):
        centre_x = x - side * radius * math.sin(heading)
        centre_y = y + side * radius * math.cos(heading)
        start = (math.cos(heading), math.sin(heading))
        for step in range(_TURN_STEPS + 1):
            turn = step * way_out / _TURN_STEPS
            east = math.cos(heading + side * turn)
            north = math.sin(heading + side * turn)
            if turn_blocked(vehicle, (centre_x, centre_y), side, start, (east, north), turn):
                break
            turn_end_x = centre_x + side * radius * north
            turn_end_y = centre_y - side * radius * east
            straight = (way_out - turn) * radius
            if not straight_blocked(vehicle.zone_edges, turn_end_x, turn_end_y, straight * east, straight * north, 0.0):
                return True
    return False
