"""A plan written by hand, so that every exported figure is known."""

import math

import pytest

from murarp_planner.formats.export.briefing import Briefing
from murarp_planner.model.environment import NoFlyZone
from murarp_planner.model.place import GeoPoint, Point
from murarp_planner.model.plan import Height, Plan, Route, RouteStatus, Segment, SkipReason, TargetOutcome, Waypoint
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.target import Target
from murarp_planner.model.uav import Uav

NANAO = GeoPoint(37.0, 137.0)


def _briefing(origin=NANAO, name="school", label=""):
    """After a wait of 30 s, the UAV flies at 10 m/s from (-1000, 0) east to (1000, 0), and north to (1000, 500)."""
    uav = Uav(name, Point(-1000, 0), 10, 0, 900, 0.25, landing=Point(1000, 500), endurance_left=600)
    square = (Point(-200, 1000), Point(-200, 1400), Point(200, 1400), Point(200, 1000))  # clockwise
    scenario = Scenario(
        (uav, Uav("spare", Point(0, -50), 10, 0, 1, 0)),
        (Target(name, Point(1000, 0), 8, name=label), Target("far", Point(0, 9000), 2)),
        origin=origin,
        no_fly_zones=(NoFlyZone(id=name, polygon=square), NoFlyZone(id="pad", center=Point(900, 3000), radius=300)),
    )
    route = Route(
        uav=name,
        status=RouteStatus.FLYING,
        duration=250,
        length=2500,
        launch_delay=30,
        waypoints=(
            Waypoint(None, -1000, 0, 0, 30, 0),
            Waypoint(name, 1000, 0, 0, 230, 2000),
            Waypoint(None, 1000, 500, math.pi / 2, 280, 2500),
        ),
        segments=(Segment(-1000, 0, 0, 2000, 0, 30, 200), Segment(1000, 0, math.pi / 2, 500, 0, 230, 50)),
        heights=(Height(30, 0, 0), Height(280, 2500, 100)),
    )
    outcomes = (TargetOutcome(name, 1, 0.75), TargetOutcome("far", 0, 0.0, SkipReason.OUT_OF_REACH))
    routes = (route, Route(uav="spare", status=RouteStatus.IDLE))
    return Briefing(scenario, Plan(expected_profit=6, routes=routes, targets=outcomes, origin=origin), name)


@pytest.fixture
def briefing():
    """`name` is the title, and the id of a UAV, a target and a zone. `label` is that target's name."""
    return _briefing
