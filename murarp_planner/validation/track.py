"""A route's ground track.

- It runs unbroken from the UAV's start to its landing point, and is as long as the route reports.
- With a turn radius, it has no kink and no tighter turn, and keeps any fixed start and landing heading.
  LANDING_HEADING waives the last.
- The waypoints are at the start, the targets and the landing point, in order of time from launch to landing.
- At each waypoint's eta the UAV is there, with the waypoint's heading and distance flown.
"""

import math
from collections.abc import Sequence

import numpy as np

from murarp_planner.geometry.trajectory import advance
from murarp_planner.model.place import Point
from murarp_planner.model.plan import Route
from murarp_planner.model.relaxations import RelaxationKind
from murarp_planner.model.uav import Uav
from murarp_planner.validation.faults import Floats, Indices, finite_columns, require, require_all

_ANGLE_SLACK = 1e-6  # rad
_MAX_SWEEP = 1e6  # rad in one route, climbing circles included; bounds the work that a damaged plan can ask for


class Track:
    """A route's segments as arrays, and the rounding that is forgiven at their scale."""

    def __init__(self, uav: Uav, route: Route) -> None:
        require(route.segments, "it has waypoints but no segments")
        self.x, self.y, self.heading, self.length, self.curvature, self.time, self.duration = finite_columns(
            "segment", route.segments, "x", "y", "heading", "length", "curvature", "time", "duration"
        )
        self.sweep = self.curvature * self.length  # rad turned, positive to the left
        require_all(
            (self.length >= 0) & (self.duration >= 0) & (np.cumsum(np.abs(self.sweep)) <= _MAX_SWEEP),
            lambda i: f"segment {i + 1} has an impossible length, duration or curvature",
        )
        self.end_time = self.time + self.duration
        self.distance_before = np.cumsum(self.length) - self.length  # m flown when each segment begins
        self.time_slack = 1e-9 * route.duration + 1e-14 * route.launch_delay  # s
        size = self.length.max() + uav.turn_radius
        self.slack = 1e-6 * size + 1e-14 * math.hypot(uav.start.x, uav.start.y) + self.time_slack * uav.speed  # m

    def locate(self, times: Floats) -> tuple[Indices, Floats]:
        """Return the segment flown at each time, and the distance along it at a steady ground speed."""
        segment = np.maximum(np.searchsorted(self.time, times, side="right") - 1, 0)
        share = np.clip((times - self.time[segment]) / self.duration[segment], 0, 1)
        share = np.where(times >= self.end_time[segment], 1.0, share)  # also where the segment takes no time
        return segment, share * self.length[segment]

    def pose(self, segment: Indices, along: Floats) -> tuple[Floats, Floats, Floats]:
        """Return x, y and the heading at `along` metres into each of these segments."""
        return advance(self.x[segment], self.y[segment], self.heading[segment], self.curvature[segment], along)

    def place(self, index: int) -> str:
        """How a message names the beginning of a segment."""
        return f"at {self.time[index]:.1f} s near ({self.x[index]:.1f}, {self.y[index]:.1f})"


def check_continuity(uav: Uav, route: Route, track: Track) -> None:
    end_x, end_y, end_heading = advance(track.x, track.y, track.heading, track.curvature, track.length)
    # There is a joint before each segment, and one after the last.
    jump_x = np.append(uav.start.x, end_x) - np.append(track.x, uav.end.x)
    jump_y = np.append(uav.start.y, end_y) - np.append(track.y, uav.end.y)
    jump = np.hypot(jump_x, jump_y)
    require(jump[0] <= track.slack, f"the track begins {jump[0]:.4g} m from its start")
    require_all(jump[1:-1] <= track.slack, lambda i: f"the track jumps {jump[i + 1]:.4g} m {track.place(i + 1)}")
    require(jump[-1] <= track.slack, f"the track ends {jump[-1]:.4g} m from its landing point")
    flown = track.length.sum()
    require(math.isclose(flown, route.length, rel_tol=1e-6), f"it reports {route.length} m but flies {flown} m")
    if not uav.turn_radius:
        return  # it turns on the spot, so any heading can be had anywhere
    kink = _angle_between(end_heading[:-1], track.heading[1:])
    require_all(kink <= _ANGLE_SLACK, lambda i: f"the heading jumps {kink[i]:.4g} rad {track.place(i + 1)}")
    require_all(
        np.abs(track.curvature) * uav.turn_radius <= 1 + 1e-9,
        lambda i: f"it turns at {1 / abs(track.curvature[i]):.6g} m, inside its turn radius, {track.place(i)}",
    )
    start_heading = uav.airborne.heading if uav.airborne else uav.takeoff_heading
    _check_heading("start", start_heading, track.heading[0])
    if not route.relaxation(RelaxationKind.LANDING_HEADING):
        _check_heading("landing", uav.landing_heading, end_heading[-1])


def _check_heading(name: str, fixed: float | None, actual: float) -> None:
    if fixed is not None:
        require(_angle_between(fixed, actual) <= _ANGLE_SLACK, f"its {name} heading is {actual:.6g}, not {fixed}")


def check_waypoints(uav: Uav, route: Route, track: Track, places: Sequence[Point]) -> None:
    """`places` are where the waypoints belong: the start, the targets, and the landing point."""
    x, y, heading, eta, distance = finite_columns("waypoint", route.waypoints, "x", "y", "heading", "eta", "distance")

    def name(index: int) -> str:
        target = route.waypoints[index].target
        return f"waypoint {index + 1}" + ("" if target is None else f" ({target})")

    place_x, place_y = finite_columns("place", places, "x", "y")
    miss = np.hypot(x - place_x, y - place_y)
    require_all(miss <= track.slack, lambda i: f"{name(i)} is {miss[i]:.4g} m off its place")
    require_all(np.diff(eta) >= -track.time_slack, lambda i: f"{name(i + 1)} comes before the one ahead of it")
    require(abs(eta[0] - route.launch_delay) <= track.time_slack, "its first waypoint is not at the time of launch")
    landed = route.launch_delay + route.duration
    require(abs(eta[-1] - landed) <= track.time_slack, "its last waypoint is not at the time of landing")

    segment, along = track.locate(eta)
    true_x, true_y, true_heading = track.pose(segment, along)
    away = np.hypot(x - true_x, y - true_y)
    require_all(away <= 2 * track.slack, lambda i: f"the UAV is {away[i]:.4g} m from {name(i)} at its eta")
    require_all(
        np.abs(track.distance_before[segment] + along - distance) <= 2 * track.slack,
        lambda i: f"{name(i)} reports a wrong distance along the route",
    )
    if uav.turn_radius:
        heading_slack = 2 * _ANGLE_SLACK + track.time_slack * uav.speed / uav.turn_radius
        require_all(
            _angle_between(heading, true_heading) <= heading_slack,
            lambda i: f"{name(i)} has a heading that is not the track's",
        )


def _angle_between(first: Floats | float, second: Floats | float) -> Floats:
    return np.abs((np.subtract(first, second) + math.pi) % math.tau - math.pi)
