import hashlib
import json
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks.solver.generate import GENERATORS, generate
from murarp_planner import load_scenario

# The published figures were measured on exactly these scenarios. A scenario that changes needs a new name.
DIGESTS = {
    "towns_50x4": "128ef5d36a12108f",
    "district_80x3": "1e2074dc8aba5c52",
    "towns_150x6": "66f7a723df959730",
    "towns_500x10": "ae6ebed8a4a9bbd8",
    "towns_5000x40": "10c2dda4ee5062a2",
}


def digest(scenario):
    """Only of what the generator chooses, so that a new optional field of the model does not change it."""
    fleet = [
        (uav.id, uav.home.x, uav.home.y, uav.speed, uav.turn_radius, uav.endurance, uav.sensor_error)
        for uav in scenario.fleet
    ]
    targets = [(target.id, target.position.x, target.position.y, target.weight) for target in scenario.targets]
    return hashlib.sha256(json.dumps([fleet, targets]).encode()).hexdigest()[:16]


def test_the_scenarios_never_change():
    assert {name: digest(generate(name)) for name in GENERATORS} == DIGESTS


@pytest.mark.parametrize("name", GENERATORS)
def test_a_name_gives_the_numbers_of_targets_and_uavs(name):
    scenario = generate(name)
    assert name.endswith(f"_{len(scenario.targets)}x{len(scenario.fleet)}")


def test_an_unknown_name_is_refused_with_the_choices():
    with pytest.raises(ValueError, match="choose from towns_50x4"):
        generate("towns")


def test_the_written_files_load_as_the_same_scenarios_without_a_warning(tmp_path):
    command = [sys.executable, "-m", "benchmarks.solver.generate", tmp_path / "new"]
    subprocess.run(command, cwd=Path(__file__).parents[2], check=True)
    for name in GENERATORS:
        assert load_scenario(tmp_path / "new" / f"{name}.json", warn=pytest.fail) == generate(name)
