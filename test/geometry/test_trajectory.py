import math

import numpy as np
import pytest

from murarp_planner import Route, RouteStatus, Waypoint, sample_route
from murarp_planner.geometry.trajectory import advance, route_at
from murarp_planner.geometry.wind import flight_time
from murarp_planner.model.plan import Height, Segment

LENGTH = 1003.7 + 50 * math.pi + 400  # no multiple of any step


def hairpin(wind=(0.0, 0.0), delay=0.0, hold=0.0):
    """East to a target, a hold there, half a left turn of radius 50, and back west."""
    shapes = [(0, 0, 0, 1003.7, 0), (1003.7, 0, 0, 50 * math.pi, 1 / 50), (1003.7, 100, math.pi, 400, 0)]
    out, turn, back = (float(flight_time(heading, bend, length, 20, wind)) for *_, heading, length, bend in shapes)
    starts = (delay, delay + out + hold, delay + out + hold + turn)
    end = delay + out + hold + turn + back
    return Route(
        uav="uav",
        status=RouteStatus.FLYING,
        duration=end - delay,
        length=LENGTH,
        airspeed=20,
        wind=wind,
        launch_delay=delay,
        waypoints=(
            Waypoint(None, 0, 0, 0, delay, 0),
            Waypoint("target", 1003.7, 0, 0, delay + out, 1003.7),
            Waypoint(None, 603.7, 100, math.pi, end, LENGTH),
        ),
        segments=tuple(Segment(*s, t, d) for s, t, d in zip(shapes, starts, (out, turn, back), strict=True)),
        heights=(Height(delay, 0, 0), Height(delay + 33.3, 666, 99.9), Height(end, LENGTH, 99.9)),
    )


def test_advance_follows_arcs_and_straights():
    x, y, heading = advance(1, 2, math.pi / 2, np.array([0.1, -0.1, 0]), 5 * math.pi)
    assert x + 1j * y == pytest.approx([-9 + 12j, 11 + 12j, 1 + (2 + 5 * math.pi) * 1j])
    assert heading == pytest.approx([math.pi, 0, math.pi / 2])


@pytest.mark.parametrize("interval", [0.37, 1.0, 1000.0])
@pytest.mark.parametrize("route", [hairpin(), hairpin((4.0, -7.0), delay=12, hold=3)], ids=["plain", "windy"])
def test_samples_fall_on_every_waypoint_and_the_last_is_the_goal(route, interval):
    path = sample_route(route, max_interval=interval)
    assert 0 < np.diff(path.t).min() <= np.diff(path.t).max() <= interval * (1 + 1e-9)
    at = [0, int(np.abs(path.t - route.waypoints[1].eta).argmin()), -1]
    found = np.array([path.t[at], path.x[at], path.y[at], path.distance[at]]).T
    assert found == pytest.approx(np.array([(w.eta, w.x, w.y, w.distance) for w in route.waypoints]), abs=1e-6)
    assert (np.diff(path.z) / np.diff(path.t)).max() == pytest.approx(3)
    assert -math.pi <= path.heading.min() <= path.heading.max() < math.pi


@pytest.mark.parametrize("error", [0.01, 0.5])
@pytest.mark.parametrize("wind", [(0.0, 0.0), (0.0, 12.0)])
def test_no_chord_strays_farther_from_its_arc_than_asked(wind, error):
    path = sample_route(hairpin(wind), max_interval=math.inf, max_error=error)
    middles = ((path.x + 1j * path.y)[1:] + (path.x + 1j * path.y)[:-1]) / 2 - (1003.7 + 50j)
    assert error / 2 < (50 - np.abs(middles[middles.real > 0])).max() <= error


def test_in_wind_the_speed_through_the_air_is_constant_around_a_turn():
    path = sample_route(hairpin((4.0, -7.0)), max_interval=0.02)
    velocity = np.diff(path.x + 1j * path.y) / np.diff(path.t)
    assert np.abs(velocity - (4 - 7j)) == pytest.approx(20, rel=1e-4)


def test_a_uav_holds_its_place_before_launch_between_segments_and_after_landing():
    route = hairpin(delay=10, hold=5)
    path = route_at(route, [0, route.waypoints[1].eta + 2.5, 1e6])
    assert (*path.x, *path.y, *path.z) == pytest.approx((0, 1003.7, 603.7, 0, 0, 100, 0, 99.9, 99.9), abs=1e-9)


def test_a_uav_on_the_ground_has_no_samples():
    assert len(sample_route(Route(uav="uav", status=RouteStatus.IDLE))) == 0
