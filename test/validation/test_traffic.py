"""Validation among UAVs that the plan cannot steer, and with the terrain no longer at hand."""

import math
from dataclasses import replace

import pytest

from murarp_planner import (
    Airborne,
    Conflict,
    InvalidPlanError,
    NoFlyZone,
    Point,
    Scenario,
    Separation,
    Terrain,
    Uav,
    validate,
)
from murarp_planner.validation.validate import validate_among

OURS = Uav("ours", Point(0, 0), 20, 0, 500, 0, landing=Point(2000, 0))
THEIRS = Uav("theirs", Point(0, 0), 20, 0, 500, 0, airborne=Airborne(Point(2000, 0), math.pi))
SCENARIO = Scenario((OURS,), (), separation=Separation())
PLATEAU = Terrain(elevations=[[900, 900], [900, 900]], corner=Point(-3000, -3000), spacing=6000)


@pytest.fixture
def oncoming(fly):
    """It meets a UAV that leaves (0, 0) at once after 50 s, and is within 60 m of it for 3 s."""
    return THEIRS, fly(THEIRS, [(2000, 0)], heading=math.pi)


def test_a_launch_into_traffic_is_refused_and_cannot_be_reported_away(fly, plan_of, oncoming):
    plan = plan_of(SCENARIO, fly(OURS, [(2000, 0)]))
    validate(SCENARIO, plan)
    with pytest.raises(InvalidPlanError, match=r"ours and theirs are .* apart"):
        validate_among(SCENARIO, plan, [oncoming])
    with pytest.raises(InvalidPlanError, match="launch delay would resolve"):
        validate_among(
            SCENARIO, replace(plan, conflicts=(Conflict("ours", "theirs", 48, 52, 960, 0, 120),)), [oncoming]
        )
    validate_among(SCENARIO, plan_of(SCENARIO, fly(OURS, [(2000, 0)], delay=101)), [oncoming])


def test_a_uav_in_the_air_must_report_its_conflict_with_traffic(fly, plan_of, oncoming):
    flying = replace(OURS, airborne=Airborne(Point(0, 0), 0))
    scenario = replace(SCENARIO, fleet=[flying])
    plan = plan_of(scenario, fly(flying, [(2000, 0)]))
    with pytest.raises(InvalidPlanError, match="apart"):
        validate_among(scenario, plan, [oncoming])
    validate_among(scenario, replace(plan, conflicts=(Conflict("ours", "theirs", 48, 52, 960, 0, 120),)), [oncoming])


def test_a_conflict_within_the_traffic_is_not_the_plans(fly, plan_of, oncoming):
    twin = replace(THEIRS, id="twin"), replace(oncoming[1], uav="twin")
    plan = plan_of(SCENARIO, fly(OURS, [(2000, 0)], delay=101))
    validate_among(SCENARIO, plan, [oncoming, twin])
    with pytest.raises(InvalidPlanError, match="not between"):
        validate_among(
            SCENARIO, replace(plan, conflicts=(Conflict("theirs", "twin", 0, 9, 2000, 0, 120),)), [oncoming, twin]
        )


def test_traffic_with_no_home_elevation_is_measured_from_its_home_on_the_terrain(fly, plan_of, oncoming):
    plan = plan_of(SCENARIO, replace(fly(OURS, [(2000, 0)]), home_elevation=900.0))
    with pytest.raises(InvalidPlanError, match="apart"):
        validate_among(replace(SCENARIO, terrain=PLATEAU), plan, [oncoming])
    with pytest.raises(InvalidPlanError, match="cannot be compared"):
        validate_among(SCENARIO, plan, [oncoming], terrain_known=False)


def test_traffic_that_is_nowhere_is_not_taken_to_be_clear(fly, plan_of, oncoming):
    lost = replace(oncoming[1], segments=(replace(oncoming[1].segments[0], x=math.nan),))
    with pytest.raises(InvalidPlanError, match="theirs 1 has no finite x"):
        validate_among(SCENARIO, plan_of(SCENARIO, fly(OURS, [(2000, 0)])), [(THEIRS, lost)])


def test_without_its_terrain_a_plan_is_spared_only_the_checks_that_need_the_ground(fly, plan_of):
    uav = replace(OURS, sink_rate=2)
    scenario = replace(SCENARIO, fleet=[uav])
    level = fly(uav, [(2000, 0)])
    into_a_valley = (level.heights[0], replace(level.heights[1], z=-70))
    plan = plan_of(scenario, replace(level, home_elevation=900.0, heights=into_a_valley))
    validate_among(scenario, plan, terrain_known=False)
    with pytest.raises(InvalidPlanError, match="no terrain"):
        validate_among(scenario, plan)
    for changes, message in (
        ({"no_fly_zones": [NoFlyZone(id="z", center=Point(900, 0), radius=50)]}, "zone z"),
        ({"fleet": [replace(uav, sink_rate=1)]}, "sinks at"),
        ({"fleet": [replace(uav, climb_rate=3)]}, "starts 120.00 m off the ground"),
        ({"fleet": [replace(uav, endurance=99)]}, "endurance"),
    ):
        with pytest.raises(InvalidPlanError, match=message):
            validate_among(replace(scenario, **changes), plan, terrain_known=False)
