"""The plain-text .waypoints file: one tab-separated row per item."""

from __future__ import annotations

from dataclasses import replace

from murarp_planner.autopilot.mission.items import Command, Firmware, Frame, Item, Mission, MissionError, SpeedType

_HEADER = "QGC WPL 110"
_COLUMNS = 12  # index, current, frame, command, seven parameters, autocontinue


def waypoints_text(mission: Mission) -> str:
    rows = [_HEADER]
    # The format has no comments. ArduPilot never flies its home row, so that row's hold time can carry the delay.
    home = replace(mission.home_item, params=(mission.start_delay, 0.0, 0.0, 0.0))
    for index, item in enumerate((home,) * mission.first_index + mission.items):
        values = (f"{value:.10g}" for value in item.values)
        current = "1" if index == 0 else "0"
        rows.append("\t".join([f"{index}", current, f"{item.frame:d}", f"{item.command:d}", *values, "1"]))
    return "\n".join(rows) + "\n"


def parse_waypoints(text: str) -> Mission:
    """The file names neither firmware nor aircraft. A home row means ArduPilot, and an airspeed means a plane."""
    rows = [(number, line.split()) for number, line in enumerate(text.splitlines(), 1) if line.strip()]
    if not rows or rows[0][1] != _HEADER.split():
        raise MissionError(f"the first line is neither {_HEADER!r} nor the opening brace of a .plan file")
    items = [_item(cells, number) for number, cells in rows[1:] if not cells[0].startswith("#")]
    placed = [item for item in items if item.frame != Frame.NO_POSITION]
    if not placed:
        raise MissionError("no row has a position")
    has_home = items[0].command == Command.WAYPOINT and items[0].frame == Frame.SEA_LEVEL
    return Mission(
        items=tuple(items[1:] if has_home else items),
        firmware=Firmware.ARDUPILOT if has_home else Firmware.PX4,
        fixed_wing=any(item.command == Command.SPEED and item.param1 == SpeedType.AIRSPEED for item in items),
        home=(placed[0].lat, placed[0].lon, placed[0].height if has_home else 0.0),
        start_delay=items[0].param1 if has_home else 0.0,
    )


def _item(cells: list[str], line: int) -> Item:
    if len(cells) != _COLUMNS:
        raise MissionError(f"line {line} has {len(cells)} columns, not {_COLUMNS}")
    _, _, frame, command, *values, autocontinue = cells
    if autocontinue != "1":
        raise MissionError(f"line {line} pauses the mission; send this file with a ground station")
    try:
        return Item.from_values(int(command), int(frame), [float(value) for value in values])
    except ValueError as error:
        raise MissionError(f"line {line}: {error}") from error
