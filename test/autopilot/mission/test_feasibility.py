"""Each case is one that PX4 acknowledges, and then refuses to fly or flies badly."""

import math
from dataclasses import replace

import pytest

from murarp_planner.autopilot.mission.feasibility import check_mission
from murarp_planner.autopilot.mission.items import Command, Firmware, Frame, MissionError


def changed(mission, index, **changes):
    items = list(mission.items)
    items[index] = replace(items[index], **changes)
    return replace(mission, items=tuple(items))


@pytest.mark.parametrize(
    ("index", "changes", "message"),
    [
        (2, {"height": math.nan}, "item 2: parameter 7 is nan"),
        (1, {"params": (0.0, 1e300, -1.0, 0.0)}, "item 1: parameter 2 is 1e"),
        (0, {"command": Command.GATE, "params": (0.0,) * 4}, "must begin with a take-off or a waypoint"),
        (2, {"lat": 147.0}, "no place on Earth"),
        (2, {"lat": 0.0, "lon": 0.0}, "placeholder"),
        (2, {"height": -3.0}, "not above home"),
        (0, {"height": 0.0}, "not above home"),
        (2, {"frame": 10}, "needs frame 3"),
        (1, {"frame": Frame.ABOVE_HOME}, "needs frame 2"),
        (1, {"params": (0.0, 0.0, -1.0, 0.0)}, "the speed is 0"),
        (2, {"command": 18}, "command 18 is not one"),
        (2, {"command": Command.TAKEOFF}, "take-off is not the first"),
        (5, {"lat": 0.0}, "camera does not fire"),
        (-1, {"command": Command.WAYPOINT, "height": 5.0}, "must end in its only landing"),
        (-2, {"height": 360 * math.tan(math.radians(5.3))}, "glide slope is 5.3 degrees"),
        (-1, {"height": 40.0}, "must start above"),
    ],
)
def test_a_bad_item_is_named(make_mission, index, changes, message):
    check_mission(make_mission())
    with pytest.raises(MissionError, match=message):
        check_mission(changed(make_mission(), index, **changes))


def test_a_gate_on_a_waypoint_is_refused(make_mission):
    mission = make_mission()
    with pytest.raises(MissionError, match="gate is within"):
        check_mission(changed(mission, 4, lat=mission.items[3].lat))


def test_a_valley_below_home_is_fine_over_terrain(make_mission):
    check_mission(replace(changed(make_mission(), 2, height=-300.0), over_terrain=True))


def test_the_item_limit_is_exact_and_ardupilot_takes_no_nan(make_mission):
    check_mission(make_mission(), 13)
    with pytest.raises(MissionError, match="has 13 items"):
        check_mission(make_mission(), 12)
    with pytest.raises(MissionError, match="item 1: parameter 4 is nan"):
        check_mission(replace(make_mission(), firmware=Firmware.ARDUPILOT))
