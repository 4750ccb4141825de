"""A way on for a plane that is too low over the terrain to turn, as just after take-off: straight ahead, climbing."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.legs.ends import START
from murarp_planner.airspace.legs.vehicle import Flight
from murarp_planner.airspace.legs.vehicle_data import DELAY, LEVEL, MARGIN, X, Y
from murarp_planner.airspace.obstacles.collision import straight_blocked
from murarp_planner.geometry.wind import ground_speed

_GAINS = (10.0, 20.0, 30.0, 45.0, 70.0, 100.0, 150.0, 220.0, 330.0, 500.0)  # m
_GROUND_SHARE = 0.8  # of the height gained that the ground may rise by, as on take-off
_UNSEEN = 1.0  # m by which the ground between two samples may differ from them


def climb_out(flight: Flight, gets_home: Callable[[Flight], bool]) -> bool:
    """Give the flight the shortest straight lead-in that clears the ground and after which it `gets_home`, if any."""
    uav = flight.uav
    flyer = flight.flyer
    terrain = flight.surroundings.scenario.terrain
    assert terrain and uav.airborne
    start = flyer.depots[START]
    x = uav.start.x
    y = uav.start.y
    heading = uav.airborne.heading
    original = start.copy()
    speed, slowest = (float(ground_speed(heading, uav.speed - error, flight.wind)) for error in (0, flight.margin))
    for gain in _GAINS:
        length = speed * gain / flyer.climb
        dx = length * math.cos(heading)
        dy = length * math.sin(heading)
        share = np.linspace(0, 1, 17 + int(4 * length / terrain.spacing))
        gained = gain * share
        above = original[LEVEL] + gained - terrain.elevation(x + share * dx, y + share * dy)
        if not _clears_ground(above, gained, flight.rules.clearance) or straight_blocked(
            flyer.obstacles, x, y, dx, dy, 0.0
        ):
            break
        margin = min(gain / 2, flight.rules.clearance)
        start[[X, Y, LEVEL, MARGIN, DELAY]] = x + dx, y + dy, original[LEVEL] + gain, margin, length / slowest
        if gets_home(flight):
            flight.lead_in = np.array([(x, y, heading, length, 0, 0)])
            return True
    start[:] = original
    return False


def _clears_ground(above: NDArray[np.float64], gained: NDArray[np.float64], clearance: float) -> bool:
    """Once it has had its clearance, a climb may be below it again only where it is above half the height gained."""
    rising = (above >= (1 - _GROUND_SHARE) * gained)[1:]
    was_clear = np.logical_or.accumulate(above >= clearance - _UNSEEN)
    sank_back = np.logical_or.accumulate(was_clear & (np.diff(above, prepend=above[0]) < 0))
    too_low = sank_back & (above < np.minimum(clearance, gained / 2) + _UNSEEN)
    return bool(rising.all() and not too_low.any())
