"""Cuts routes into steps of constant velocity, on which conflicts can be solved for exactly."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from murarp_planner.geometry.trajectory import sample_route
from murarp_planner.model.plan import Route
from murarp_planner.model.uav import Uav

Floats = NDArray[np.float64]

_HALF_COLUMN = 1e5  # m; half the height of a column of air that reaches the ground from any height
_MIN_STEADINESS = 0.01


class Steps(NamedTuple):
    """The last axis of each array runs over the steps."""

    start_time: Floats
    duration: Floats
    half_height: Floats  # of the air that the UAV takes up; 0 but in a column
    position: Floats  # x, y and height above the DEM's datum, at the start time
    velocity: Floats


def join_steps(parts: Sequence[Steps]) -> Steps:
    return Steps(*(np.concatenate(arrays, axis=-1) for arrays in zip(*parts, strict=True)))


def route_steps(uav: Uav, route: Route, max_error: float) -> Steps:
    """The steps stay within about `max_error` metres of where the UAV is at each time."""
    if not route.waypoints:
        return Steps(np.empty(0), np.empty(0), np.empty(0), np.empty((3, 0)), np.empty((3, 0)))
    # In wind a UAV's speed changes along an arc, so it also runs ahead of its chord, or behind it.
    steadiness = math.sqrt(max(1 - (math.hypot(*route.wind) / uav.speed) ** 2, _MIN_STEADINESS**2))
    samples = sample_route(route, max_interval=math.inf, max_error=max_error * steadiness)
    time = np.append(samples.t, samples.t[-1]) if len(samples) == 1 else samples.t
    position = np.broadcast_to([samples.x, samples.y, samples.z + (route.home_elevation or 0.0)], (3, len(time)))
    duration = np.diff(time)
    velocity = np.diff(position) / np.maximum(duration, 1e-9)
    parts = [Steps(time[:-1], duration, np.zeros(len(duration)), position[:, :-1], velocity)]
    # A route with no climb or descent in it still has to get off the ground and back, so it takes all the air below.
    if not uav.airborne and uav.climb_rate is None:
        parts.insert(0, _column(position[:, 0], time[0], route.segments[0].time))
    if uav.sink_rate is None:
        last = route.segments[-1]
        parts.append(_column(position[:, -1], last.time + last.duration, time[-1]))
    return join_steps(parts)


def _column(top: Floats, begin: float, end: float) -> Steps:
    """One step that stands still, and fills all the air below `top`."""
    x, y, height = top
    return Steps(
        start_time=np.array([begin]),
        duration=np.array([max(end - begin, 0.0)]),
        half_height=np.array([_HALF_COLUMN]),
        position=np.array([[x], [y], [height - _HALF_COLUMN]]),
        velocity=np.zeros((3, 1)),
    )
