"""The poses at which a leg's paths start and end.

At a target that is the target itself. At a depot, a plane with a climb or sink rate must fly straight while it is below
its turn height, so the pose lies beyond its take-off run, or before its final approach.
"""

import math

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.band.heights import has_band
from murarp_planner.airspace.legs.columns import (
    CLEARANCE,
    COSINE,
    DEPOT_STRAIGHT,
    END,
    EXTRA_TIME,
    HEADING,
    HEIGHT,
    LOITER_SIDE,
    SINE,
    START,
    X,
    Y,
)
from murarp_planner.airspace.legs.paths import complete_pose
from murarp_planner.airspace.legs.timing import seconds_per_metre
from murarp_planner.airspace.legs.vehicle_data import VehicleData
from murarp_planner.airspace.obstacles.collision import straight_blocked
from murarp_planner.airspace.obstacles.terrain_bounds import elevation, has_terrain
from murarp_planner.jit.kernels import inline_kernel, kernel
from murarp_planner.model.flight_model import GLIDE_SLOPE

Array = NDArray[np.float64]

GROUND_RISE_SHARE = 0.8  # of the height gained on a straight climb, the most that the ground under it may rise

_MIN_TAKEOFF_RUN = 200.0  # m
_MIN_GROUND_SAMPLES = 16  # along a depot's straight
_HALVINGS = 4  # of the first step along that straight: beside the depot there is no height to spare for a bump


@inline_kernel
def is_target(vehicle: VehicleData, node: int) -> bool:
    return node < len(vehicle.target_positions)


@inline_kernel
def node_position(vehicle: VehicleData, node: int, end: int) -> tuple[float, float]:
    """`end` is START or END, and says which depot a node that is no target stands for."""
    if is_target(vehicle, node):
        return vehicle.target_positions[node, X], vehicle.target_positions[node, Y]
    return vehicle.depots[end, X], vehicle.depots[end, Y]


@kernel
def _add_depot_straight(vehicle: VehicleData, end: int, pose: Array) -> None:
    """Move a depot's pose to the far end of its straight, and charge for that. It is infinite if blocked."""
    height = vehicle.turn_heights[end]
    per_metre = seconds_per_metre(vehicle.nominal_turn_times, pose[HEADING])
    if end == START:
        length = max(_MIN_TAKEOFF_RUN, height / vehicle.climb_rate / per_metre)
        height = vehicle.climb_rate * length * per_metre
    else:
        length = max(height / GLIDE_SLOPE, height / vehicle.sink_rate / per_metre)
    ahead = length if end == START else -length
    dx = ahead * pose[COSINE]
    dy = ahead * pose[SINE]
    blocked = straight_blocked(vehicle.zone_edges, pose[X], pose[Y], dx, dy, 0.0)
    if has_terrain(vehicle.terrain) and not vehicle.risks_ground:
        count = _MIN_GROUND_SAMPLES + int(2 * length / vehicle.terrain.spacing)
        gain = min(height, vehicle.turn_heights[end])
        ground = pose[HEIGHT]
        for step in range(1 - _HALVINGS, count + 1):
            share = (float(step) if step > 0 else 0.5 ** (1 - step)) / count
            ground = elevation(vehicle.terrain, pose[X] + dx * share, pose[Y] + dy * share)
            blocked |= not ground <= pose[HEIGHT] + GROUND_RISE_SHARE * gain * share  # unknown ground is NaN
            if has_band(vehicle.band):
                blocked |= pose[HEIGHT] + gain * share > ground + vehicle.band.max_height - vehicle.band.margin
        if has_band(vehicle.band):  # it flies exactly this line, and keeps half of the clearance that it has at its end
            height = gain
            pose[CLEARANCE] = (pose[HEIGHT] + gain - ground) / 2
    pose[X] += dx
    pose[Y] += dy
    pose[HEIGHT] += height
    pose[DEPOT_STRAIGHT] = length
    pose[EXTRA_TIME] += math.inf if blocked else length * seconds_per_metre(vehicle.budget_turn_times, pose[HEADING])


@kernel
def fill_end_poses(vehicle: VehicleData, node: int, end: int, headings: Array, poses: Array) -> None:
    """Fill a row of `poses` for each heading, but for what `complete_end_poses` adds. `end` is START or END."""
    depot = vehicle.depots[end]
    at_target = is_target(vehicle, node)
    for row in range(len(headings)):
        pose = poses[row]
        heading = headings[row] if at_target or math.isnan(depot[HEADING]) else depot[HEADING]
        heading = heading if vehicle.radius else 0.0
        pose[X], pose[Y] = node_position(vehicle, node, end)
        pose[HEADING] = heading
        pose[SINE] = math.sin(heading)
        pose[COSINE] = math.cos(heading)
        pose[DEPOT_STRAIGHT] = 0.0
        pose[LOITER_SIDE] = math.nan
        if at_target:
            pose[EXTRA_TIME] = vehicle.corner_time if end == END else 0.0  # the leg that arrives pays for the corner
            pose[HEIGHT] = vehicle.target_heights[node]
            pose[CLEARANCE] = vehicle.clearance
        else:
            pose[EXTRA_TIME] = depot[EXTRA_TIME]
            pose[HEIGHT] = depot[HEIGHT]
            pose[CLEARANCE] = depot[CLEARANCE]
            if vehicle.turn_heights[end]:
                _add_depot_straight(vehicle, end, pose)


@kernel
def complete_end_poses(vehicle: VehicleData, poses: Array, leg_near_zones: bool) -> None:
    """Complete the poses of one node. Their turn circles are tested only if a zone is near enough to touch one."""
    near_zones = False
    if leg_near_zones and vehicle.radius:
        first = poses[0]
        near_zones = first[DEPOT_STRAIGHT] > 0 or straight_blocked(
            vehicle.zone_edges, first[X], first[Y], 0.0, 0.0, 2 * vehicle.radius
        )
    for row in range(len(poses)):
        complete_pose(vehicle, poses[row], near_zones)
