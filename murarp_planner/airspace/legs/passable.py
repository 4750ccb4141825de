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
_WAY_OUT = math.pi / 2  # turn radii that a plane must be able to fly on for
_TURN_STEPS = 6  # the way out is a turn by some of these, and then a straight


def passable_headings(vehicle: VehicleData, targets: NDArray[np.intp]) -> dict[int, Array]:
    """For those of `targets` that are at a tight place, a weight for each of evenly spaced headings. They sum to 1."""
    is_at_tight_place = np.zeros(len(targets), bool)
    can_leave = np.zeros((len(targets), _HEADINGS), bool)
    _try_headings(vehicle, vehicle.target_positions[targets], is_at_tight_place, can_leave)
    can_leave = can_leave[is_at_tight_place]
    can_arrive = np.roll(can_leave, _HEADINGS // 2, axis=1)  # by a way out that is flown backwards
    passable = can_leave & can_arrive
    passable[~passable.any(axis=1)] = True  # a way that winds more may still exist
    weights = passable / passable.sum(axis=1, keepdims=True)
    return dict(zip(targets[is_at_tight_place].tolist(), weights, strict=True))


@kernel
def _try_headings(
    vehicle: VehicleData, places: Array, is_at_tight_place: NDArray[np.bool_], can_leave: NDArray[np.bool_]
) -> None:
    for index in range(len(places)):
        x = places[index, X]
        y = places[index, Y]
        is_at_tight_place[index] = is_tight(vehicle, x, y)
        if is_at_tight_place[index]:
            for step in range(_HEADINGS):
                can_leave[index, step] = _has_way_out(vehicle, x, y, step * math.tau / _HEADINGS)


@kernel
def _has_way_out(vehicle: VehicleData, x: float, y: float, heading: float) -> bool:
    radius = vehicle.radius
    for side in (LEFT, RIGHT):
        centre_x = x - side * radius * math.sin(heading)
        centre_y = y + side * radius * math.cos(heading)
        start = (math.cos(heading), math.sin(heading))
        for step in range(_TURN_STEPS + 1):
            turn = step * _WAY_OUT / _TURN_STEPS
            east = math.cos(heading + side * turn)
            north = math.sin(heading + side * turn)
            if turn_blocked(vehicle, (centre_x, centre_y), side, start, (east, north), turn):
                break
            turn_end_x = centre_x + side * radius * north
            turn_end_y = centre_y - side * radius * east
            straight = (_WAY_OUT - turn) * radius
            if not straight_blocked(vehicle.zone_edges, turn_end_x, turn_end_y, straight * east, straight * north, 0.0):
                return True
    return False
