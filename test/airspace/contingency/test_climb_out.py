import numpy as np

from murarp_planner import Airborne, Point, RouteStatus, Scenario, plan


def way_home(uav, targets=(), **environment):
    return plan(Scenario([uav], targets, **environment), iterations=10, workers=1).routes[0]


def test_a_plane_that_has_just_taken_off_in_a_valley_climbs_straight_ahead_and_works_on(helpers):
    valley = helpers.terrain(lambda x, y: 900 + np.minimum(np.abs(y) / 3, 150), 6000)
    uav = helpers.uav(airborne=Airborne(Point(20, 0), 0.0, 3), climb_rate=3, sink_rate=2)
    route = way_home(uav, helpers.targets((2500, 0)), terrain=valley)
    assert (route.status, route.visits) == (RouteStatus.FLYING, ("t0",))
    assert route.segments[0].curvature == 0 and route.segments[0].length > 60


def test_a_climb_straight_ahead_that_would_lose_its_clearance_again_still_gets_a_valid_way_home(helpers):
    def gorge(x, y):
        """A full climb from (0, 0) is 52 m above its floor after 520 m, and 45 m after 760 m."""
        floor = 0.15 * np.clip(x, 0, 800) + 30 - np.interp(x, [0, 520, 760, 800], [30, 52, 45, 50])
        return 900 + floor + 200 * ((np.abs(y) > 20) & (x < 1000))

    uav = helpers.uav(home=Point(3000, 0), airborne=Airborne(Point(0, 0), 0.0, -70))
    assert way_home(uav, terrain=helpers.terrain(gorge, 4000)).relaxation("low_clearance").limit == 25
