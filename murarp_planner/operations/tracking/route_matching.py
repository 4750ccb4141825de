"""Finding a UAV on a route from its reported position, height and heading."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from murarp_planner.geometry.trajectory import Trajectory, route_at
from murarp_planner.model.plan import Route
from murarp_planner.model.uav import Airborne, Uav
from murarp_planner.operations.tracking.route_parts import end_time, state_at

ON_ROUTE = 50.0  # m; farther from its route than this, a UAV is not flying it
BETTER_FIT = 10.0  # m nearer to one route than to another, which shows that it is the one being flown
_FASTEST = 1.5  # times the planned pace
_CATCH_UP = 5.0  # s that a UAV may gain on its route between two reports, as by cutting a corner
_JOINING_ANGLE = math.pi / 4  # rad; a UAV that meets a later leg more steeply is only crossing it
_SOON = np.arange(1.0, 11.0)  # s ahead, within which a plan that is begun now takes effect
_SAMPLE_SPACING = 5.0  # m between the places that are tried first
_MAX_SAMPLES = 20_000
_FINE_SAMPLES = 201  # that are tried next, about the best of those
_WRONG_WAY = 30.0  # m; what a place on the route counts as being off by, if the route runs the other way there
_WRONG_TIME = 0.05  # the same for each metre that it lies ahead of or behind where the UAV is expected


class RouteMatch(NamedTuple):
    time: float  # of the route, at the place that fits best
    on_route: bool
    unbroken: bool  # it has flown all of the route since its last report, and so has made the visits on the way


def match_report(
    route: Route, uav: Uav, *, progress: float, elapsed: float, expected: float, was_on_route: bool
) -> RouteMatch:
    """Find an airborne UAV on its route, of which it had reached the time `progress`, `elapsed` seconds ago.

    It is sought first as far as it can have flown since, near the time `expected`, and then on the whole rest.
    """
    state = uav.airborne
    assert state
    latest = progress + _FASTEST * max(0.0, elapsed) + _CATCH_UP + uav.corner_time
    time, offset = locate(route, state, uav.speed, progress, latest, expected)
    not_begun = route.waypoints[0].eta >= max(0.0, progress)
    if not_begun and time >= route.segments[-1].time:  # after a late launch, its climb looks like its descent
        time, offset = locate(route, state, uav.speed, progress, latest, progress)
    if was_on_route and offset <= ON_ROUTE:
        return RouteMatch(time, on_route=True, unbroken=True)
    if offset > ON_ROUTE:
        time, offset = locate(route, state, uav.speed, progress, math.inf, expected)
    aligned = math.cos(state_at(route, time).heading - state.heading) > math.cos(_JOINING_ANGLE)
    return RouteMatch(time, on_route=offset <= ON_ROUTE and aligned, unbroken=False)


def routes_part_soon(route: Route, progress: float, other: Route, other_progress: float) -> bool:
    """Whether two routes that fit a UAV now would put it in different places by the time of another plan."""
    here = route_at(route, progress + _SOON)
    there = route_at(other, other_progress + _SOON)
    apart = np.linalg.norm([here.x - there.x, here.y - there.y, here.z - there.z], axis=0)
    return bool(apart.max() > BETTER_FIT)


def misfit(route: Route, time: float, state: Airborne) -> float:
    """How badly a route's place, height and heading at a time fit `state`, in metres."""
    return float(_misfits(route, route_at(route, time), state)[0])


def _misfits(route: Route, samples: Trajectory, state: Airborne) -> NDArray[np.float64]:
    across = np.hypot(samples.x - state.position.x, samples.y - state.position.y)
    # Added to it, so that a UAV which is low on a gentle climb is not moved back along its route.
    above = 0.0 if state.height is None else np.abs(samples.z - state.height)
    wrong_way = (1 - np.cos(samples.heading - state.heading)) / 2
    # While it waits on the spot, as for a climb, a UAV may face any way. Only its height shows how far it has come.
    return np.asarray(across + above + _WRONG_WAY * wrong_way * _is_moving(route, samples.t))


def _is_moving(route: Route, times: NDArray[np.float64]) -> NDArray[np.bool_]:
    starts = np.array([segment.time for segment in route.segments])
    ends = np.array([segment.time + segment.duration for segment in route.segments])
    index = np.searchsorted(starts, times, side="right") - 1
    return np.asarray((index >= 0) & (times <= ends[index]))


def locate(
    route: Route, state: Airborne, speed: float, earliest: float, latest: float, expected: float
) -> tuple[float, float]:
    """Return the time between `earliest` and `latest` at which the route best fits `state`, and the metres off.

    A route may cross itself, or come back along the same line. Heading, height and `expected` then decide.
    """
    latest = max(earliest, min(latest, end_time(route)))
    expected = min(max(expected, earliest), latest)

    def best(times: NDArray[np.float64]) -> tuple[float, float]:
        samples = route_at(route, np.append(expected, np.clip(times, earliest, latest)))
        wrong_time = np.minimum(_WRONG_TIME * speed * np.abs(samples.t - expected), _WRONG_WAY)
        index = np.argmin(_misfits(route, samples, state) + wrong_time)
        offset = math.hypot(samples.x[index] - state.position.x, samples.y[index] - state.position.y)
        return float(samples.t[index]), offset

    count = min(_MAX_SAMPLES, 2 + int((latest - earliest) * speed / _SAMPLE_SPACING))
    time, _ = best(np.linspace(earliest, latest, count))
    return best(time + np.linspace(-1, 1, _FINE_SAMPLES) * (latest - earliest) / (count - 1))
