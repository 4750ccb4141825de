import re

import numpy as np
import pytest

from murarp_planner import (
    InputError,
    Point,
    Scenario,
    plan,
)


def plan_over_terrain(uav, targets, terrain):
    return plan(Scenario([uav], targets, terrain=terrain), iterations=50, workers=1)


@pytest.mark.parametrize(
    ("target", "gap", "message"),
    [
        ((3100, 0), (0, 2000), "targets: t0: it is outside the terrain model, or in a gap of it, at x 3100, y 0"),
        ((2000, 0), (0, 0), "fleet: uav: its home is outside the terrain model, or in a gap of it"),
        ((2000, 0), (1000, 0), "the terrain model has a gap between the scenario's places, at x 1000, y 0"),
    ],
)
def test_unknown_ground_is_an_error(helpers, target, gap, message):
    terrain = helpers.terrain(lambda x, y: np.where((x == gap[0]) & (y == gap[1]), np.nan, 500), half=3000)
    with pytest.raises(InputError, match=re.escape(message)):
        plan_over_terrain(helpers.uav(), helpers.targets(target), terrain)


def plan_among_zones(uav, targets, *zones):
    return plan(Scenario([uav], targets, no_fly_zones=zones), iterations=50, workers=1)


@pytest.mark.parametrize(("field", "name"), [("home", "home"), ("landing", "landing point")])
def test_a_depot_in_a_zone_is_an_error(helpers, field, name):
    with pytest.raises(InputError, match=f"uav: its {name} is inside the no-fly zone 'zone' or its clearance of 20 m"):
        plan_among_zones(helpers.uav(**{field: Point(990, 0)}), (), helpers.box(1000, -500, 2000, 500, clearance=20))
