"""An escape for a plane that is too low over the terrain to turn, as just after take-off: straight ahead, climbing."""

import math

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.contingency.landing_heading import choose_landing
from murarp_planner.airspace.legs.columns import CLEARANCE, EXTRA_TIME, HEIGHT, START, X, Y
from murarp_planner.airspace.legs.end_poses import GROUND_RISE_SHARE
from murarp_planner.airspace.legs.vehicle import VehicleModel
from murarp_planner.airspace.obstacles.collision import straight_blocked
from murarp_planner.geometry.wind import ground_speed

_HEIGHT_GAINS = (10.0, 20.0, 30.0, 45.0, 70.0, 100.0, 150.0, 220.0, 330.0, 500.0)  # m, tried in turn
_MIN_SAMPLES = 17
_SAMPLES_PER_CELL = 4  # of the DEM
_SAMPLING_ERROR = 1.0  # m by which the ground between two samples may differ from them


def try_climb_out(vehicle: VehicleModel) -> bool:
    """Give the vehicle the shortest straight climb that is clear and after which it can land. Return whether any is."""
    uav = vehicle.uav
    terrain = vehicle.map.scenario.terrain
    assert terrain and uav.airborne
    start_pose = vehicle.data.depots[START]
    original = start_pose.copy()
    x = uav.start.x
    y = uav.start.y
    heading = uav.airborne.heading
    speed = float(ground_speed(heading, uav.speed, vehicle.wind))
    budget_speed = float(ground_speed(heading, vehicle.budget_airspeed, vehicle.wind))
    for gain in _HEIGHT_GAINS:
        length = speed * gain / vehicle.climb_rate
        dx = length * math.cos(heading)
        dy = length * math.sin(heading)
        share = np.linspace(0, 1, _MIN_SAMPLES + int(_SAMPLES_PER_CELL * length / terrain.spacing))
        gained = gain * share
        agl = original[HEIGHT] + gained - terrain.elevation(x + share * dx, y + share * dy)
        if not _clears_ground(agl, gained, vehicle.rules.clearance):
            break
        if straight_blocked(vehicle.data.zone_edges, x, y, dx, dy, 0.0):
            break
        # The first leg now starts where the climb ends.
        start_pose[X] = x + dx
        start_pose[Y] = y + dy
        start_pose[HEIGHT] = original[HEIGHT] + gain
        start_pose[CLEARANCE] = min(gain / 2, vehicle.rules.clearance)
        start_pose[EXTRA_TIME] = length / budget_speed
        if choose_landing(vehicle):
            vehicle.escape_pieces = np.array([(x, y, heading, length, 0, 0)])
            return True
    start_pose[:] = original
    return False


def _clears_ground(agl: NDArray[np.float64], gained: NDArray[np.float64], clearance: float) -> bool:
    """The climb must draw away from the ground, as a take-off does.

    Once it has had its clearance, it may be below that again only where it is above half of the height gained.
    """
    draws_away = (agl >= (1 - GROUND_RISE_SHARE) * gained)[1:]
    was_clear = np.logical_or.accumulate(agl >= clearance - _SAMPLING_ERROR)
    sank_back = np.logical_or.accumulate(was_clear & (np.diff(agl, prepend=agl[0]) < 0))
    too_low = sank_back & (agl < np.minimum(clearance, gained / 2) + _SAMPLING_ERROR)
    return bool(draws_away.all() and not too_low.any())
