import math
from dataclasses import replace

import pytest


def test_take_off_corners_climb_and_landing_are_charged_only_where_described(helpers):
    bare = helpers.uav(type="multirotor", turn_radius=0)
    described = replace(bare, takeoff_time=7, landing_time=11, corner_time=5, climb_rate=4, sink_rate=2)
    assert helpers.fly(bare, (1000, 0)).duration == pytest.approx(100)
    assert helpers.fly(described, (1000, 0)).duration == pytest.approx(100 + 7 + 11 + 5 + 120 / 4 + 120 / 2)


def test_a_plane_takes_off_and_lands_on_straights_along_its_runway(helpers):
    route = helpers.fly(helpers.uav(climb_rate=3, sink_rate=2, takeoff_heading=1, landing_heading=-2), (3000, 0))
    first = route.segments[0]
    last = route.segments[-1]
    assert (first.heading, first.curvature, first.length) == pytest.approx((1, 0, 200))
    assert (last.heading, last.curvature) == pytest.approx((-2, 0))
    assert math.degrees(math.atan(30 / last.length)) == pytest.approx(4.8)
    assert [height.z for height in route.heights] == pytest.approx([0, 120, 120, 30, 0], abs=1e-9)
