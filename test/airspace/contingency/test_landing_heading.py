import math

import pytest

from murarp_planner import Airborne, Point, Scenario, Wind, plan


def quick(*fleet, targets, **environment):
    return plan(Scenario(fleet, targets, **environment), iterations=50, workers=1)


@pytest.mark.parametrize(("runway", "heading"), [(None, math.radians(60)), (-2.0, -2.0)])
@pytest.mark.parametrize("settings", [{}, {"sink_rate": 2}, {"airborne": Airborne(Point(500, 0), 0)}])
def test_a_plane_lands_into_the_wind_unless_it_has_a_runway(helpers, settings, runway, heading):
    uav = helpers.uav(landing_heading=runway, **settings)
    (route,) = quick(uav, targets=helpers.targets((2000, 0)), wind=Wind(5, 30)).routes
    assert math.remainder(route.waypoints[-1].heading - heading, math.tau) == pytest.approx(0, abs=1e-9)


def test_a_zone_under_the_approach_turns_the_landing_off_the_wind_and_the_route_says_so(helpers):
    environment = {"wind": Wind(3, 270), "no_fly_zones": [helpers.box(150, -30, 250, 30)]}
    (route,) = quick(helpers.uav(sink_rate=2), targets=helpers.targets((0, 2000)), **environment).routes
    assert route.reason == "zones or terrain make it land 15 degrees off the wind"
