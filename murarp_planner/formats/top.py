"""Team orienteering benchmark files: `n`, `m` and `tmax`, then x, y and score of the start, the targets and the end."""

import os
import re
from pathlib import Path

from murarp_planner.formats import values
from murarp_planner.formats.encoding import decode
from murarp_planner.formats.files import located, read_bytes
from murarp_planner.model.errors import InputError, LimitError
from murarp_planner.model.place import Point
from murarp_planner.model.scenario import MAX_UAVS, Scenario
from murarp_planner.model.target import Target
from murarp_planner.model.uav import Uav

_START = re.compile(r"\s*n[\s;]+\d+[\s;]+m[\s;]+\d+[\s;]+tmax[\s;]", re.IGNORECASE)


def is_top(text: str) -> bool:
    return bool(_START.match(text))


def load_top(path: str | os.PathLike[str], *, turn_radius: float = 0.0, sensor_error: float = 0.0) -> Scenario:
    """Read an instance as UAVs of speed 1. A target's id is its row, counted from 0 at the start point."""
    with located(path):
        return parse_top(decode(read_bytes(Path(path))), turn_radius=turn_radius, sensor_error=sensor_error)


def parse_top(text: str, *, turn_radius: float = 0.0, sensor_error: float = 0.0) -> Scenario:
    lines = [(number, line.replace(";", " ").split()) for number, line in enumerate(text.splitlines(), 1)]
    lines = [(number, cells) for number, cells in lines if cells]
    header = [cells for _, cells in lines[:3]]
    points = lines[3:]
    if not is_top(text) or len(points) < 2 or any(len(cells) != 2 for cells in header):
        raise InputError("a TOP file has the lines `n COUNT`, `m COUNT` and `tmax LENGTH`, then at least two points")
    count, vehicles, budget = (value for _key, value in header)
    if values.whole_number("n", count) != len(points):
        raise InputError(f"n is {count}, but {len(points)} points follow")
    if values.whole_number("m", vehicles) > MAX_UAVS:
        raise LimitError(f"m is {vehicles}; the limit is {MAX_UAVS}")
    start, *targets, end = (_point(str(index), number, cells) for index, (number, cells) in enumerate(points))
    endurance = values.number("tmax", budget)
    fleet = tuple(
        Uav(f"uav{index + 1}", start.position, 1.0, turn_radius, endurance, sensor_error, landing=end.position)
        for index in range(int(vehicles))
    )
    return Scenario(fleet, tuple(targets))


def _point(name: str, line: int, cells: list[str]) -> Target:
    with located(f"line {line}"):
        if len(cells) != 3:
            raise InputError(f"expected x, y and score, but found {len(cells)} values")
        x, y, score = map(values.number, ("x", "y", "score"), cells)
        return Target(name, Point(x, y), score)
