"""What a UAV gets when the set-up must stop."""

import itertools
import math

import numpy as np
import pytest

from murarp_planner import Airborne, NoFlyZone, Point, RouteStatus, Scenario, plan
from murarp_planner.airspace import roadmaps
from murarp_planner.airspace.airspace import Airspace
from murarp_planner.airspace.contingency import escape
from murarp_planner.solver.monitor import SearchMonitor


@pytest.fixture(autouse=True)
def no_kept_roadmaps(monkeypatch):
    monkeypatch.setattr(roadmaps, "_kept", {})


def ponds():
    """80 corners, between x = 300 and 700."""
    return [NoFlyZone(id=f"pond{x}", center=Point(x, 100), radius=30) for x in range(300, 800, 100)]


def ways_of(airspace):
    return airspace._fleet[0].vehicle.ways


def test_a_stop_at_any_step_leaves_a_small_roadmap_whose_routes_are_valid(helpers):
    scenario = Scenario([helpers.uav()], helpers.targets((1000, 200)), no_fly_zones=ponds())
    for steps in (0, 2, 5):
        asked = itertools.count()
        airspace = Airspace(scenario, should_stop=lambda: next(asked) >= steps)  # noqa: B023
        assert ways_of(airspace).is_stopgap
        assert len(ways_of(airspace).roadmap.portals) == 2 * roadmaps.STOPGAP_CORNERS
        helpers.validate(scenario, airspace.route(0, [0], helpers.best_tour(airspace, [0])[0]))


def test_a_roadmap_is_kept_for_a_later_plan_with_the_same_zones_only(helpers):
    first = Airspace(Scenario([helpers.uav()], helpers.targets((1000, 200)), no_fly_zones=ponds()))
    later = Scenario([helpers.uav()], helpers.targets((-900, 0)), no_fly_zones=ponds())
    assert ways_of(Airspace(later, should_stop=lambda: True)).roadmap is ways_of(first).roadmap
    changed = Scenario([helpers.uav()], helpers.targets((-900, 0)), no_fly_zones=ponds()[1:])
    assert ways_of(Airspace(changed, should_stop=lambda: True)).is_stopgap


def test_a_cancelled_plan_takes_a_uav_home_round_corners_that_the_small_roadmap_lacks(helpers):
    wall = helpers.box(900, -3000, 1000, 3000, id="wall")
    uav = helpers.uav(airborne=Airborne(Point(2000, 0), math.pi))
    (route,) = plan(Scenario([uav], (), no_fly_zones=[*ponds(), wall]), cancel=lambda: True).routes
    assert (route.status, route.relaxations) == (RouteStatus.FLYING, ())
    assert route.length > 6000


def test_a_cancelled_plan_still_leads_out_of_a_zone(helpers):
    uav = helpers.uav(airborne=Airborne(Point(2000, 800), 0.0))
    zones = [*ponds(), helpers.box(1000, -1000, 5000, 1000)]
    (route,) = plan(Scenario([uav], (), no_fly_zones=zones), cancel=lambda: True).routes
    assert [(entry.kind, entry.zone) for entry in route.relaxations] == [("zone_exit", "zone")]


def escapes_tried(monkeypatch, scenario, hurried):
    """Where they end, in the order tried, if none leads home."""
    ends = []
    monkeypatch.setattr(escape, "choose_landing", lambda vehicle: ends.append(tuple(vehicle.data.depots[0, :3])))
    Airspace(scenario, should_stop=lambda: hurried)
    return ends


def test_a_hurried_search_tries_unlike_escapes_first_but_leaves_none_out(helpers, monkeypatch):
    monkeypatch.setattr(escape, "_MAX_TRIED", 40)
    uav = helpers.uav(airborne=Airborne(Point(2000, 800), 0.0))
    scenario = Scenario([uav], (), no_fly_zones=[helpers.box(1000, -1000, 5000, 1000)])
    in_order = escapes_tried(monkeypatch, scenario, hurried=False)
    hurried = escapes_tried(monkeypatch, scenario, hurried=True)
    assert sorted(hurried) == sorted(in_order)
    assert in_order.index(hurried[12]) > 16


def test_no_escape_is_tried_that_ends_where_zones_shut_the_uav_in(helpers, monkeypatch):
    centres = [Point(5000 + 600 * math.cos(i * math.pi / 6), 600 * math.sin(i * math.pi / 6)) for i in range(12)]
    ring = [NoFlyZone(id=f"ring{i}", center=centre, radius=250) for i, centre in enumerate(centres)]
    uav = helpers.uav(airborne=Airborne(Point(5000, 0), 0.0))
    assert escapes_tried(monkeypatch, Scenario([uav], (), no_fly_zones=ring), hurried=False) == []


def test_the_set_up_ends_by_the_clock_only_under_a_time_limit_and_until_it_is_done():
    long_ago = -np.finfo(float).max / 2
    assert not SearchMonitor(started=long_ago).set_up_must_end()
    assert SearchMonitor(cancel=lambda: True).set_up_must_end()
    late = SearchMonitor(1.0, started=long_ago)
    assert late.set_up_must_end()
    late.end_set_up()
    assert late.set_up_must_end()
    done = SearchMonitor(1.0, started=long_ago)
    done.end_set_up()
    assert not done.set_up_must_end()
