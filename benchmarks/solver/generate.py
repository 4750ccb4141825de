"""Generates the synthetic benchmark scenarios, and writes them as files that `murarp plan` reads.

A scenario is the same on every version of Python and NumPy. Its only source of chance is `random.Random.random`, whose
sequence Python guarantees. The arithmetic is exactly rounded, so no mathematics library can change a digit.
"""

import argparse
import json
import math
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from random import Random

from murarp_planner import Point, Scenario, Target, Uav
from murarp_planner.formats.scenario_file import scenario_to_data

_MAX_WEIGHT = 10
_TARGETS_PER_TOWN = 8  # on average
_MIN_TOWNS = 8
_TOWN_SPREAD = 1500.0  # m; the standard deviation of a target from its town's centre, on each axis
_HOME_BORDER = 0.1  # share of the side, along each edge, that holds no home
_SENSOR_ERRORS = (0.1, 0.2)  # the fleet alternates between them
_IS_LARGE_UAV = (True, False, False, True)  # repeats along the fleet, so that each airframe carries each sensor


def towns(*, targets: int, uavs: int, side: float, seed: int) -> Scenario:
    """Targets clustered in towns, whose centres lie evenly over a square of `side` metres."""
    rng = Random(seed)
    town_count = max(_MIN_TOWNS, targets // _TARGETS_PER_TOWN)
    centres = [_uniform_point(rng, 0.0, side) for _ in range(town_count)]
    positions = []
    for _ in range(targets):
        centre = centres[_random_index(rng, town_count)]
        x = centre.x + _TOWN_SPREAD * _normal(rng)
        y = centre.y + _TOWN_SPREAD * _normal(rng)
        positions.append(_rounded_point(x, y))
    return Scenario(_fleet(rng, uavs, side, large_endurance=3600.0), _weighted_targets(rng, positions))


def district(*, targets: int, uavs: int, side: float, seed: int) -> Scenario:
    """Targets spread evenly over a small square of `side` metres. They are about a turn apart, so headings matter."""
    rng = Random(seed)
    positions = [_uniform_point(rng, 0.0, side) for _ in range(targets)]
    return Scenario(_fleet(rng, uavs, side, large_endurance=480.0), _weighted_targets(rng, positions))


GENERATORS: dict[str, Callable[[], Scenario]] = {
    "towns_50x4": partial(towns, targets=50, uavs=4, side=40_000, seed=1),
    "district_80x3": partial(district, targets=80, uavs=3, side=4_000, seed=2),
    "towns_150x6": partial(towns, targets=150, uavs=6, side=55_000, seed=3),
    "towns_500x10": partial(towns, targets=500, uavs=10, side=70_000, seed=4),
    "towns_5000x40": partial(towns, targets=5000, uavs=40, side=140_000, seed=5),
}


def generate(name: str) -> Scenario:
    """Make the scenario that has this name in GENERATORS."""
    if name not in GENERATORS:
        raise ValueError(f"no scenario is named {name!r}; choose from {', '.join(GENERATORS)}")
    return GENERATORS[name]()


def write_scenario(name: str, folder: Path) -> Path:
    """Write the scenario as NAME.json in the folder, and return the file's path."""
    text = json.dumps(scenario_to_data(generate(name)))
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{name}.json"
    path.write_text(text + "\n")
    return path


def _fleet(rng: Random, count: int, side: float, large_endurance: float) -> tuple[Uav, ...]:
    """Large and small planes, each with a home of its own. A small one has half the endurance."""
    large = partial(Uav, speed=90 / 3.6, turn_radius=200.0, endurance=large_endurance)
    small = partial(Uav, speed=60 / 3.6, turn_radius=100.0, endurance=large_endurance / 2)
    fleet = []
    for index in range(count):
        make_uav = large if _IS_LARGE_UAV[index % len(_IS_LARGE_UAV)] else small
        home = _uniform_point(rng, _HOME_BORDER * side, (1 - _HOME_BORDER) * side)
        sensor_error = _SENSOR_ERRORS[index % len(_SENSOR_ERRORS)]
        fleet.append(make_uav(f"uav{index + 1}", home, sensor_error=sensor_error))
    return tuple(fleet)


def _weighted_targets(rng: Random, positions: Sequence[Point]) -> tuple[Target, ...]:
    return tuple(
        Target(f"t{number}", position, weight=1 + _random_index(rng, _MAX_WEIGHT))
        for number, position in enumerate(positions, 1)
    )


def _uniform_point(rng: Random, low: float, high: float) -> Point:
    x = low + (high - low) * rng.random()
    y = low + (high - low) * rng.random()
    return _rounded_point(x, y)


def _rounded_point(x: float, y: float) -> Point:
    return Point(round(x, 1), round(y, 1))


def _random_index(rng: Random, count: int) -> int:
    return int(rng.random() * count)


def _normal(rng: Random) -> float:
    """Nearly standard normal: twelve uniform draws add up to a mean of 6 and a variance of 1."""
    return math.fsum(rng.random() for _ in range(12)) - 6  # the rounding of sum() depends on Python's version


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.solver.generate", description="Writes the synthetic benchmark scenarios."
    )
    parser.add_argument("folder", type=Path, help="where to write NAME.json for each of them")
    options = parser.parse_args()
    try:
        for name in GENERATORS:
            print(write_scenario(name, options.folder))
    except OSError as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
