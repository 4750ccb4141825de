"""Where a UAV is at any time of its route."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from murarp_planner.geometry.wind import Numbers, Velocity, distance_flown, flight_time
from murarp_planner.model.plan import Route, Segment

_SAME_TIME = 1e-6  # s
_SAME_PACE = 1.001  # times the time that a segment needs
_MAX_CHORD_TURN = 0.5  # rad of arc between two samples, however large an error is allowed


class TrackPoints(NamedTuple):
    """Points of a ground track."""

    x: NDArray[np.float64]
    y: NDArray[np.float64]
    heading: NDArray[np.float64]
    distance: NDArray[np.float64]  # m from the track's start


@dataclass(frozen=True)
class Trajectory:
    """Samples of one route, as arrays of one length."""

    t: NDArray[np.float64]  # s after the plan takes effect
    x: NDArray[np.float64]
    y: NDArray[np.float64]
    z: NDArray[np.float64]  # m above the UAV's home
    heading: NDArray[np.float64]  # of the ground track, in [-pi, pi)
    distance: NDArray[np.float64]  # m along the route

    def __len__(self) -> int:
        return len(self.t)


def advance(
    x: Numbers, y: Numbers, heading: Numbers, curvature: Numbers, distance: Numbers
) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.float64]]:
    """Return x, y and heading after `distance` along an arc or a straight."""
    half_turn = np.multiply(curvature, distance) / 2
    chord = distance * np.sinc(half_turn / math.pi)
    bearing = heading + half_turn
    return x + chord * np.cos(bearing), y + chord * np.sin(bearing), bearing + half_turn


def track_at(segments: Sequence[Segment], t: NDArray[np.float64], airspeed: float, wind: Velocity) -> TrackPoints:
    """Where on its ground track a UAV is at the times `t`."""
    table = np.array([(s.x, s.y, s.heading, s.curvature, s.length, s.time, s.duration) for s in segments])
    *_, lengths, start_times, _ = table.T
    index = np.maximum(np.searchsorted(start_times, t, side="right") - 1, 0)
    x, y, heading, curvature, length, start, duration = table[index].T
    share = np.clip(t - start, 0, duration) / np.maximum(duration, 1e-300)
    along = length * share
    if any(wind):
        seconds = share * flight_time(heading, curvature, length, airspeed, wind)
        along = np.clip(distance_flown(heading, curvature, seconds, airspeed, wind), 0, length)
    before = np.cumsum(lengths) - lengths
    return TrackPoints(*advance(x, y, heading, curvature, along), before[index] + along)


def slowdowns(route: Route) -> NDArray[np.float64]:
    """For each segment, how many times longer it lasts than its length needs. A multirotor slows on slopes."""
    heading, curvature, length, duration = np.array(
        [(segment.heading, segment.curvature, segment.length, segment.duration) for segment in route.segments]
    ).T
    needed = flight_time(heading, curvature, length, route.airspeed, route.wind)
    ratio = np.divide(duration, needed, out=np.ones(len(duration)), where=needed > _SAME_TIME)
    return np.where(ratio > _SAME_PACE, ratio, 1.0)


def durations_in(route: Route, airspeed: float, wind: Velocity) -> NDArray[np.float64]:
    """How long each segment lasts in another wind. One that is slowed for a slope gets no quicker."""
    heading, curvature, length, duration = np.array(
        [(segment.heading, segment.curvature, segment.length, segment.duration) for segment in route.segments]
    ).T
    needed = flight_time(heading, curvature, length, airspeed, wind)
    return np.where(slowdowns(route) > 1, np.maximum(needed, duration), needed)


def route_at(route: Route, times: ArrayLike) -> Trajectory:
    """Sample a route that has waypoints. Before its start and after its end, the UAV is there."""
    t = np.atleast_1d(np.asarray(times, float))
    x, y, heading, distance = track_at(route.segments, t, route.airspeed, route.wind)
    z = np.interp(t, [height.time for height in route.heights], [height.z for height in route.heights])
    return Trajectory(t, x, y, z, (heading + math.pi) % math.tau - math.pi, distance)


def sample_route(route: Route, *, max_interval: float = 1.0, max_error: float = 0.5) -> Trajectory:
    """Sample from launch to landing, with a sample on every waypoint and at every change of turn or climb.

    Samples are at most `max_interval` seconds apart, and no chord strays more than `max_error` metres from its arc.
    """
    if not route.waypoints:
        return Trajectory(*np.empty((6, 0)))
    starts = np.array([segment.time for segment in route.segments])
    ends = starts + [segment.duration for segment in route.segments]
    limits = [route.launch_delay, route.launch_delay + route.duration]
    # Knots are the times that must be sampled. Each span between two is then cut into equal steps.
    knots = np.unique(np.concatenate([starts, ends, limits, [height.time for height in route.heights]]))
    knots = knots[np.append(np.diff(knots) > _SAME_TIME, True)]
    intervals = np.full(len(starts), max_interval)
    for i, segment in enumerate(route.segments):
        if segment.curvature and segment.length:
            chord = min(math.sqrt(8 * max_error / abs(segment.curvature)), _MAX_CHORD_TURN / abs(segment.curvature))
            fastest = route.airspeed + math.hypot(*route.wind) or segment.length / segment.duration
            intervals[i] = min(max_interval, chord / fastest)
    spans = np.diff(knots)
    middles = knots[:-1] + spans / 2
    segment_of = np.maximum(np.searchsorted(starts, middles, side="right") - 1, 0)
    steps = np.where(middles < ends[segment_of], intervals[segment_of], max_interval)
    counts = np.maximum(1, np.ceil(spans / steps)).astype(int)
    within = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    times = np.repeat(knots[:-1], counts) + within * np.repeat(spans / counts, counts)
    return route_at(route, np.append(times, knots[-1]))
