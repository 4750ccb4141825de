from dataclasses import replace

import pytest

from benchmarks.obstacles.check import checked_reward
from benchmarks.obstacles.instances import Cell, read_map, scenario_of
from murarp_planner import plan

# A square block in a square border, with a target behind it.
MAP = """[INFO]
NAME=block
[MAP_POINTS]
0 0 0
1 1000 0
2 1000 1000
3 0 1000
4 400 400
5 600 400
6 600 600
7 400 600
[MAP_BORDER]
0
1
2
3
[MAP_OBSTACLE]
4
5
6
7
[CITY_POINTS]
0 100 480 0
1 100 520 0
2 800 500 7
"""
CELL = Cell("block", turn_radius=60, budget=2000, best=7)


@pytest.fixture
def site(tmp_path):
    (tmp_path / "block.txt").write_text(MAP)
    return read_map(tmp_path / "block.txt").turned(30, mirror=True)


def test_a_plan_on_a_turned_map_passes_the_check_only_within_its_budget_and_turn_radius(site):
    result = plan(scenario_of(CELL, site), iterations=20, workers=1)
    assert checked_reward(CELL, site, result) == 7
    with pytest.raises(ValueError, match="is too long"):
        checked_reward(replace(CELL, budget=1400), site, result)
    with pytest.raises(ValueError, match="turns too tightly"):
        checked_reward(replace(CELL, turn_radius=70), site, result)


def test_a_plan_that_ignores_the_obstacles_fails_the_check(site):
    blind = plan(replace(scenario_of(CELL, site), no_fly_zones=()), iterations=20, workers=1)
    with pytest.raises(ValueError, match="touches an obstacle"):
        checked_reward(CELL, site, blind)
