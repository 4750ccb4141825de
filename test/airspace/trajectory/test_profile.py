import numpy as np
import pytest

from murarp_planner import Point, sample_route


def ridge(height, at=3000, width=300):
    return lambda x, y: 1000 + height * np.exp(-(((x - at) / width) ** 2))


def above_ground(route, terrain):
    path = sample_route(route, max_interval=0.2)
    return path, path.z + route.home_elevation - terrain.elevation(path.x, path.y)


def test_over_level_ground_a_route_is_the_one_without_terrain(helpers):
    uav = helpers.uav(climb_rate=3, sink_rate=2)
    places = [(3000, 0), (3000, 2000)]
    route = helpers.fly(uav, *places, terrain=helpers.terrain(ridge(0)))
    assert route.duration == pytest.approx(helpers.fly(uav, *places).duration)
    assert (route.home_elevation, max(height.z for height in route.heights)) == pytest.approx((1000, 120))


def test_the_climb_for_a_ridge_starts_early_and_costs_no_time_where_there_is_room(helpers):
    terrain = helpers.terrain(ridge(250))
    uav = helpers.uav(landing=Point(7500, 0))
    route = helpers.fly(uav, (7000, 0), terrain=terrain)
    path, height = above_ground(route, terrain)
    assert route.duration == pytest.approx(7500 / 20)
    assert height.min() >= 50 and np.interp(2000, path.x, height) > 200
    assert len(route.heights) <= 8
