import math

import numpy as np
import pytest

from murarp_planner import Airborne, Point, Scenario, Wind, plan

WESTERLY = Wind(4, 270)


def way_home(uav, targets=(), **environment):
    return plan(Scenario([uav], targets, **environment), iterations=10, workers=1).routes[0]


@pytest.mark.parametrize("sloping", [False, True])
def test_a_plane_on_its_approach_that_cannot_go_round_lands_ahead(helpers, sloping):
    uav = helpers.uav(airborne=Airborne(Point(200, 3), math.pi + 0.05, 17), sink_rate=2, endurance_left=30)
    route = way_home(uav, wind=WESTERLY, terrain=helpers.terrain(lambda x, y: 900 + y / 5, 2000) if sloping else None)
    assert route.reason == "it is on its final approach, and has not the endurance to go round"
    assert (route.duration, route.heights[-1].z) == pytest.approx((200 / 16, 0), abs=0.01)


def test_it_does_not_land_ahead_through_a_hill_or_a_zone(helpers):
    uav = helpers.uav(airborne=Airborne(Point(300, 0), math.pi, 25), sink_rate=2, endurance_left=20)
    hill = helpers.terrain(lambda x, y: 20 * (np.hypot(x - 120, y) < 30), 2000)
    for environment in ({"terrain": hill}, {"no_fly_zones": [helpers.box(60, -5, 70, 5)]}):
        assert "is on its final approach" not in way_home(uav, **environment).reason


def test_a_multirotor_that_is_coming_down_over_its_pad_does_not_climb_again(helpers):
    state = Airborne(Point(2, 1), 0.0, 15)
    uav = helpers.uav(type="multirotor", turn_radius=0, airborne=state, sink_rate=1.5, endurance_left=12)
    assert way_home(uav, terrain=helpers.terrain(lambda x, y: 900 + y / 5, 2000)).duration == pytest.approx(10)
