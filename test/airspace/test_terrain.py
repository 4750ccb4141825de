import math
import re

import numpy as np
import pytest

from murarp_planner import Airborne, InputError, Point, RouteStatus, Scenario, SkipReason, Target, plan, sample_route
from murarp_planner.airspace.obstacles.terrain_bounds import build_relief, ground_bounds


def ridge(height, at=3000, width=300):
    return lambda x, y: 1000 + height * np.exp(-(((x - at) / width) ** 2))


def quick(uav, targets, terrain):
    return plan(Scenario([uav], targets, terrain=terrain), iterations=50, workers=1)


def above_ground(route, terrain):
    path = sample_route(route, max_interval=0.2)
    return path, path.z + route.home_elevation - terrain.elevation(path.x, path.y)


@pytest.mark.parametrize("radius", [0, 35, 400])
def test_the_bound_of_the_ground_about_a_place_is_never_below_it_nor_far_above(skies, radius):
    random = np.random.default_rng(radius)
    terrain = skies.random_terrain(random, 2000, 1200)
    places = random.uniform(-1000, 1000, (60, 2))
    disc = np.outer(np.linspace(0, 1, 30), np.exp(1j * np.linspace(0, math.tau, 90))).ravel()

    def highest(reach):
        return terrain.elevation(places[:, :1] + reach * disc.real, places[:, 1:] + reach * disc.imag).max(axis=1)

    bound = ground_bounds(build_relief(terrain), places, radius)
    assert (highest(radius) <= bound + 1e-3).all() and (bound <= highest(1.5 * radius + 130) + 1).all()


def test_over_level_ground_a_route_is_the_one_without_terrain(skies):
    uav, places = skies.uav(climb_rate=3, sink_rate=2), [(3000, 0), (3000, 2000)]
    route = skies.fly(uav, *places, terrain=skies.terrain(ridge(0)))
    assert route.duration == pytest.approx(skies.fly(uav, *places).duration)
    assert (route.home_elevation, max(height.z for height in route.heights)) == pytest.approx((1000, 120))


def test_the_climb_for_a_ridge_starts_early_and_costs_no_time_where_there_is_room(skies):
    terrain, uav = skies.terrain(ridge(250)), skies.uav(landing=Point(7500, 0))
    route = skies.fly(uav, (7000, 0), terrain=terrain)
    path, height = above_ground(route, terrain)
    assert route.duration == pytest.approx(7500 / 20)
    assert height.min() >= 50 and np.interp(2000, path.x, height) > 200
    assert len(route.heights) <= 8


@pytest.mark.parametrize("kind", ["fixed_wing", "multirotor"])
def test_a_ridge_too_near_is_paid_for_by_circling_or_hovering(skies, kind):
    terrain, uav = skies.terrain(ridge(700, at=1500)), skies.uav(type=kind, landing=Point(7500, 0), sink_rate=4)
    route = skies.fly(uav, (7000, 0), terrain=terrain)
    path, height = above_ground(route, terrain)
    least = (700 + 50 - 120) / 3
    assert least <= path.t[np.argmax(path.x >= 1500)] <= least + 45  # a circle takes 31 s
    assert height[path.x < 6000].min() >= 50


def test_the_search_sees_what_a_climb_costs(skies):
    uav = skies.uav(endurance=330, sensor_error=0)
    targets = Target("behind", Point(3000, 0), 9), Target("open", Point(-3000, 0), 1)
    assert quick(uav, targets, skies.terrain(ridge(0))).routes[0].visits == ("behind",)
    result = quick(uav, targets, skies.terrain(ridge(900, at=1500)))
    assert (result.routes[0].visits, result.targets[0].skipped) == (("open",), SkipReason.OUT_OF_REACH)


def test_a_plane_in_a_pit_stays_on_the_ground_and_says_why_while_a_multirotor_climbs_out(skies):
    pit = skies.terrain(lambda x, y: np.clip(np.hypot(x, y) - 100, 0, 300), half=3000)
    plane, quad = (
        quick(skies.uav(type=kind, climb_rate=3, sink_rate=2), skies.targets((1500, 0)), pit).routes[0]
        for kind in ("fixed_wing", "multirotor")
    )
    assert (plane.status, quad.status) == (RouteStatus.IDLE, RouteStatus.FLYING)
    assert "terrain block every take-off or landing" in plane.reason


def test_a_broken_ceiling_is_reported_with_its_time_height_and_place(skies):
    def warnings(height):
        uav = skies.uav(landing=Point(7500, 0))
        return quick(uav, skies.targets((7000, 0)), skies.terrain(ridge(height), ceiling=150)).warnings

    assert warnings(0) == ()
    (warning,) = warnings(250)
    assert warning.startswith("uav is above the ceiling of 150 m over the ground for ")
    stretches = np.array(re.findall(r"from (\d+) to (\d+) s, up to (\d+) m at x (\d+)", warning), float)
    assert (stretches[:, 3] < 3000).tolist() == [True, False]  # the early climb, and the late descent
    assert ((stretches[:, 0] < stretches[:, 3] / 20) & (stretches[:, 3] / 20 < stretches[:, 1])).all()


@pytest.mark.parametrize(
    ("target", "gap", "message"),
    [
        ((3100, 0), (0, 2000), "targets: t0: it is outside the terrain model, or in a gap of it, at x 3100, y 0"),
        ((2000, 0), (0, 0), "fleet: uav: its home is outside the terrain model, or in a gap of it"),
        ((2000, 0), (1000, 0), "the terrain model has a gap between the scenario's places, at x 1000, y 0"),
    ],
)
def test_unknown_ground_is_an_error(skies, target, gap, message):
    terrain = skies.terrain(lambda x, y: np.where((x == gap[0]) & (y == gap[1]), np.nan, 500), half=3000)
    with pytest.raises(InputError, match=re.escape(message)):
        quick(skies.uav(), skies.targets(target), terrain)


def test_a_turn_that_would_leave_the_model_is_not_flown(skies):
    terrain = skies.terrain(ridge(0), half=2000)
    (route,) = quick(skies.uav(turn_radius=300), skies.targets((1900, 0), (1900, 500)), terrain).routes
    assert route.visits and np.isfinite(above_ground(route, terrain)[1]).all()


def test_a_uav_below_the_clearance_climbs_out_and_one_off_the_model_gets_an_alarm(skies):
    terrain = skies.terrain(ridge(0), half=3000)
    low, lost = (
        quick(skies.uav(airborne=Airborne(Point(x, 0), math.pi, 20)), (), terrain).routes[0] for x in (2000, 4000)
    )
    assert (low.status, low.heights[0].z, low.heights[-1].z) == (RouteStatus.FLYING, 20, 120)
    assert lost.status == RouteStatus.ALARM and "it may hit the ground" in lost.reason


def test_targets_on_a_valleys_walls_are_reached_by_way_of_others(skies):
    """The depot has no room for climbing circles, so most of them have no direct trip."""
    valley = skies.terrain(lambda x, y: 900 + np.minimum(np.abs(y) / 3, 700), 7000, 30)
    targets = skies.targets(*np.random.default_rng(0).uniform([-5000, -1200], [5000, 1200], (25, 2)))
    uav = skies.uav(turn_radius=80, endurance=2400, climb_rate=3, sink_rate=2, sensor_error=0)
    assert plan(Scenario([uav], targets, terrain=valley), iterations=100, workers=1).expected_profit == 25
