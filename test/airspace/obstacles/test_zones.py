from murarp_planner import (
    Scenario,
    SkipReason,
    plan,
)


def quick(uav, targets, *zones):
    return plan(Scenario([uav], targets, no_fly_zones=zones), iterations=50, workers=1)


def test_a_polygon_that_crosses_itself_is_closed_in_both_lobes(helpers):
    bow = helpers.polygon((1000, -500), (2000, 500), (2000, -500), (1000, 500))
    result = quick(helpers.uav(), helpers.targets((1100, 0), (1900, 0), (1500, 900)), bow)
    assert [target.skipped for target in result.targets] == [SkipReason.IN_NO_FLY_ZONE] * 2 + [None]


def test_a_target_in_a_zone_or_its_clearance_is_reported_and_one_just_outside_is_visited(helpers):
    zone = helpers.box(1000, -500, 2000, 500, clearance=50)
    result = quick(helpers.uav(), helpers.targets((1500, 0), (960, 0), (948, 200)), zone)
    assert [target.skipped for target in result.targets] == [SkipReason.IN_NO_FLY_ZONE] * 2 + [None]
