import numpy as np
import pytest

from murarp_planner import Point, RouteStatus, Scenario, SkipReason, Target, plan, sample_route


def ridge(height, at=3000, width=300):
    return lambda x, y: 1000 + height * np.exp(-(((x - at) / width) ** 2))


def quick(uav, targets, terrain):
    return plan(Scenario([uav], targets, terrain=terrain), iterations=50, workers=1)


def above_ground(route, terrain):
    path = sample_route(route, max_interval=0.2)
    return path, path.z + route.home_elevation - terrain.elevation(path.x, path.y)


@pytest.mark.parametrize("kind", ["fixed_wing", "multirotor"])
def test_a_ridge_too_near_is_paid_for_by_circling_or_hovering(helpers, kind):
    terrain = helpers.terrain(ridge(700, at=1500))
    uav = helpers.uav(type=kind, landing=Point(7500, 0), sink_rate=4)
    route = helpers.fly(uav, (7000, 0), terrain=terrain)
    path, height = above_ground(route, terrain)
    least = (700 + 50 - 120) / 3
    assert least <= path.t[np.argmax(path.x >= 1500)] <= least + 45  # a circle takes 31 s
    assert height[path.x < 6000].min() >= 50


def test_the_search_sees_what_a_climb_costs(helpers):
    uav = helpers.uav(endurance=330, sensor_error=0)
    targets = Target("behind", Point(3000, 0), 9), Target("open", Point(-3000, 0), 1)
    assert quick(uav, targets, helpers.terrain(ridge(0))).routes[0].visits == ("behind",)
    result = quick(uav, targets, helpers.terrain(ridge(900, at=1500)))
    assert (result.routes[0].visits, result.targets[0].skipped) == (("open",), SkipReason.NO_WAY_FOUND)


def test_a_plane_in_a_pit_stays_on_the_ground_and_says_why_while_a_multirotor_climbs_out(helpers):
    pit = helpers.terrain(lambda x, y: np.clip(np.hypot(x, y) - 100, 0, 300), half=3000)
    plane, quad = (
        quick(helpers.uav(type=kind, climb_rate=3, sink_rate=2), helpers.targets((1500, 0)), pit).routes[0]
        for kind in ("fixed_wing", "multirotor")
    )
    assert (plane.status, quad.status) == (RouteStatus.IDLE, RouteStatus.FLYING)
    assert "terrain block every take-off or landing" in plane.reason


def test_a_turn_that_would_leave_the_model_is_not_flown(helpers):
    terrain = helpers.terrain(ridge(0), half=2000)
    (route,) = quick(helpers.uav(turn_radius=300), helpers.targets((1900, 0), (1900, 500)), terrain).routes
    assert route.visits and np.isfinite(above_ground(route, terrain)[1]).all()
