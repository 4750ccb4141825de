"""The plain-text .waypoints file: one tab-separated row per item."""

from __future__ import annotations

from murarp_planner.autopilot.items import Command, Firmware, Frame, Item, Mission, MissionError

HEADER = "QGC WPL 110"
_COLUMNS = 12
_AIRSPEED = 0
_DELAY_NOTE = ["#", "launch_delay"]  # a comment, which ground stations pass over


def waypoints_text(mission: Mission) -> str:
    rows = [HEADER]
    for index, item in enumerate(mission.as_stored()):
        values = (f"{value:.10g}" for value in item.values)
        rows.append("\t".join([f"{index}", f"{index == 0:d}", f"{item.frame:d}", f"{item.command:d}", *values, "1"]))
    if mission.start_delay:
        rows.append(" ".join([*_DELAY_NOTE, f"{mission.start_delay:.10g}"]))
    return "\n".join(rows) + "\n"


def parse_waypoints(text: str) -> Mission:
    """The file names neither firmware nor aircraft. A home row means ArduPilot, and an airspeed means a plane."""
    rows = [(number, line.split()) for number, line in enumerate(text.splitlines(), 1) if line.strip()]
    if not rows or rows[0][1] != HEADER.split():
        raise MissionError(f"the first line is neither {HEADER!r} nor the opening brace of a .plan file")
    items = [_item(cells, number) for number, cells in rows[1:] if not cells[0].startswith("#")]
    placed = [item for item in items if item.frame != Frame.NO_POSITION]
    if not placed:
        raise MissionError("no row has a position")
    has_home = items[0].command == Command.WAYPOINT and items[0].frame == Frame.SEA_LEVEL
    return Mission(
        items=tuple(items[has_home:]),
        firmware=Firmware.ARDUPILOT if has_home else Firmware.PX4,
        fixed_wing=any(item.command == Command.SPEED and item.params[0] == _AIRSPEED for item in items),
        home=(placed[0].lat, placed[0].lon, placed[0].height if has_home else 0.0),
        start_delay=sum(_delay(cells, number) for number, cells in rows if cells[:2] == _DELAY_NOTE),
    )


def _delay(cells: list[str], line: int) -> float:
    try:
        [seconds] = map(float, cells[2:])
    except ValueError:
        raise MissionError(f"line {line}: the launch delay must be one number of seconds") from None
    return seconds


def _item(cells: list[str], line: int) -> Item:
    if len(cells) != _COLUMNS:
        raise MissionError(f"line {line} has {len(cells)} columns, not {_COLUMNS}")
    if cells[-1] != "1":
        raise MissionError(f"line {line} pauses the mission; send this file with a ground station")
    try:
        return Item.from_values(int(cells[3]), int(cells[2]), [float(cell) for cell in cells[4:-1]])
    except ValueError as error:
        raise MissionError(f"line {line}: {error}") from error
