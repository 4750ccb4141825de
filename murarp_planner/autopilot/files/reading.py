"""Opening a mission file of either kind."""

from pathlib import Path

from murarp_planner.autopilot.files.qgc_plan import parse_plan
from murarp_planner.autopilot.files.waypoints import parse_waypoints
from murarp_planner.autopilot.mission.items import Mission
from murarp_planner.formats.encoding import decode
from murarp_planner.formats.files import read_bytes


def read_mission(path: Path) -> Mission:
    text = decode(read_bytes(path))
    return parse_plan(text) if text.lstrip().startswith("{") else parse_waypoints(text)
