"""The poses at which a leg's curves start and end: at a target, or beyond a plane's take-off or final straight."""

import math

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.legs.curves import complete_pose, phase_and_pace
from murarp_planner.airspace.legs.vehicle_data import (
    COSINE,
    DELAY,
    HEADING,
    LAP_SIDE,
    LEVEL,
    MARGIN,
    RUNWAY,
    SINE,
    Flyer,
    X,
    Y,
)
from murarp_planner.airspace.obstacles.collision import straight_blocked
from murarp_planner.airspace.obstacles.terrain_bounds import elevation
from murarp_planner.jit.kernels import inline_kernel, kernel

Array = NDArray[np.float64]

START = 0
END = 1
MIN_TAKEOFF_RUN = 200.0  # m
GLIDE_SLOPE = math.tan(math.radians(4.8))  # PX4 refuses more than 5 degrees

_GROUND_SHARE = 0.8  # of the height gained on a straight that the ground may rise by
_HALVINGS = 4  # of the first step along a straight: beside the depot there is no height to spare for a bump


@inline_kernel
def place(flyer: Flyer, node: int, end: int) -> tuple[float, float]:
    if node < len(flyer.positions):
        return flyer.positions[node, 0], flyer.positions[node, 1]
    return flyer.depots[end, X], flyer.depots[end, Y]


@kernel
def _add_runway(flyer: Flyer, end: int, pose: Array) -> None:
    height = flyer.turn_heights[end]
    clock = phase_and_pace(flyer.clock, pose[HEADING])[1]
    if end == START:
        length = max(MIN_TAKEOFF_RUN, height / flyer.climb / clock)
        height = flyer.climb * length * clock
    else:
        length = max(height / GLIDE_SLOPE, height / flyer.sink / clock)
    signed = length if end == START else -length
    dx = signed * pose[COSINE]
    dy = signed * pose[SINE]
    blocked = straight_blocked(flyer.obstacles, pose[X], pose[Y], dx, dy, 0.0)
    if len(flyer.relief.grids) and not flyer.desperate:
        count = 16 + int(2 * length / flyer.relief.spacing)
        gain = min(height, flyer.turn_heights[end])
        for step in range(1 - _HALVINGS, count + 1):
            share = (float(step) if step > 0 else 0.5 ** (1 - step)) / count
            ground = elevation(flyer.relief, pose[X] + dx * share, pose[Y] + dy * share)
            blocked |= not ground <= pose[LEVEL] + _GROUND_SHARE * gain * share
    pose[X], pose[Y], pose[RUNWAY], pose[LEVEL] = pose[X] + dx, pose[Y] + dy, length, pose[LEVEL] + height
    pose[DELAY] += math.inf if blocked else length * phase_and_pace(flyer.pace, pose[HEADING])[1]


@kernel
def fill_poses(flyer: Flyer, node: int, end: int, headings: Array, poses: Array) -> None:
    """Fill a row of `poses` for each heading, but for what `complete_poses` adds."""
    depot = flyer.depots[end]
    is_target = node < len(flyer.positions)
    for row in range(len(headings)):
        pose = poses[row]
        heading = headings[row] if is_target or math.isnan(depot[HEADING]) else depot[HEADING]
        heading = heading if flyer.radius else 0.0
        pose[X], pose[Y] = place(flyer, node, end)
        pose[HEADING], pose[SINE], pose[COSINE] = heading, math.sin(heading), math.cos(heading)
        pose[RUNWAY] = 0.0
        pose[LAP_SIDE] = math.nan
        if is_target:
            pose[DELAY], pose[LEVEL], pose[MARGIN] = flyer.corner_time * end, flyer.levels[node], flyer.clearance
        else:
            pose[DELAY], pose[LEVEL], pose[MARGIN] = depot[DELAY], depot[LEVEL], depot[MARGIN]
            if flyer.turn_heights[end]:
                _add_runway(flyer, end, pose)


@kernel
def complete_poses(flyer: Flyer, poses: Array, crowded: bool) -> None:
    near = False
    if crowded and flyer.radius:
        near = poses[0, RUNWAY] > 0 or straight_blocked(
            flyer.obstacles, poses[0, X], poses[0, Y], 0.0, 0.0, 2 * flyer.radius
        )
    for row in range(len(poses)):
        complete_pose(flyer, poses[row], near)
