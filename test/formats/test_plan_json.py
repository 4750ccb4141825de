import json
from dataclasses import replace
from pathlib import Path

import pytest

from murarp_planner import InputError, load_plan, load_scenario, save_plan
from murarp_planner.formats.scenario_file import scenario_from_data, scenario_to_data
from murarp_planner.model.plan import Conflict

FROZEN = Path(__file__).parent / "version_1"


def test_a_scenario_survives_the_round_trip_exactly():
    scenario = load_scenario(FROZEN / "scenario.yaml")
    assert scenario_from_data(json.loads(json.dumps(scenario_to_data(scenario)))) == scenario


def test_a_plan_survives_the_round_trip_exactly(tmp_path):
    plan = load_plan(FROZEN)
    routes = (replace(plan.routes[0], home_elevation=1 / 3, launch_delay=2.5, reason='"\n'), plan.routes[1])
    plan = replace(plan, routes=routes, warnings=("a",), conflicts=(Conflict("a", "b", 1, 2, 3, 4, 5),))
    save_plan(plan, tmp_path / "plan.json")
    assert load_plan(tmp_path / "plan.json") == plan


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"version": 1', '"version": 3', "version 3 is not supported"),
        ('"routes"', '"fleet"', "not a plan"),
        ('"eta": ', '"eta": NaN, "was": ', r"routes entry 1 \('plane'\): waypoints entry 1: unknown key 'was'"),
        ('"wind": [', '"wind": [1, ', "wind must have 2 entries"),
        ('"flying"', '"soaring"', "unknown status"),
        ("\n}\n", "", "not valid JSON"),
    ],
)
def test_a_broken_plan_is_refused(desk, old, new, cause):
    with pytest.raises(InputError, match=f"plan.json: .*{cause}"):
        load_plan(desk.write("plan.json", (FROZEN / "plan.json").read_text(encoding="utf-8").replace(old, new)))
