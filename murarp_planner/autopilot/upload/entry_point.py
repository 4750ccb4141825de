"""Where a flying vehicle joins a mission, and whether it can get there. Indices count from the mission's first item."""

from __future__ import annotations

import math
from collections.abc import Iterator

from murarp_planner.autopilot.mission.fence import FENCE_COMMANDS, FenceShape, fence_shapes
from murarp_planner.autopilot.mission.geodesy import EastNorth, LatLon, east_north, offset
from murarp_planner.autopilot.mission.items import FLOWN_TO, Command, Item, Mission
from murarp_planner.autopilot.vehicle.link import RefusedError
from murarp_planner.autopilot.vehicle.state import VehicleState

_BRAKING = 3.0  # m/s², of a multirotor
_PLANE_LEAD = 2.3  # s before a waypoint at which a plane turns onto the next leg
_LEAST_LEAD = 0.5  # s by which a mission should be on a flying vehicle before it takes effect
_BRAKING_SPARE = 1.0  # s on top of the time that a multirotor takes to stop
_DEAD_AHEAD = math.radians(15)
_BESIDE = 20.0  # m within which a photo counts as being on the way
_OFF_COURSE = 100.0  # m from its leg, beyond the width of a turn, at which a vehicle is not flying that leg
_STEP = 5.0  # m between the points of a predicted track
_ZONE_CLEARANCE = 5.0  # m that the way onto a mission keeps from a zone


def entry_index(mission: Mission, state: VehicleState) -> int:
    """The first item to fly. A vehicle would turn back for a waypoint that it passed while the plan was on its way."""
    previous = mission.entry
    if not state.airborne or previous is None:
        return 0
    entry = 0
    flown = offset(previous, state).distance  # m that it may have come beyond `previous`
    for index, item in enumerate(mission.items[:-2]):  # the final approach and the landing are never skipped
        if item.command == Command.SPEED:
            continue
        if item.command != Command.WAYPOINT or mission.items[index + 1].command == Command.PHOTO:
            break  # nor is a photo
        flown -= offset(previous, item).distance
        still_ahead = math.cos(offset(state, item).direction - state.heading) > 0
        if flown < 0 or still_ahead:
            break
        entry = index + 1
        previous = item
    return entry


def next_position_index(mission: Mission, index: int) -> int:
    """The item that a vehicle flies to when it goes on at `index`."""
    return next(later for later in range(index, len(mission.items)) if mission.items[later].command in FLOWN_TO)


def on_course(mission: Mission, index: int, state: VehicleState) -> bool:
    """Whether `index` is the right item for a vehicle where this one is."""
    entry = entry_index(mission, state)
    if not entry <= index < len(mission.items):
        return False
    goal = next_position_index(mission, index)
    passed = [item for item in mission.items[:goal] if item.command in FLOWN_TO]
    if not passed or goal == next_position_index(mission, entry):
        return True
    return _distance_to_leg(state, passed[-1], mission.items[goal]) <= _OFF_COURSE + 2 * _turn_radius(mission)


def lead_time(mission: Mission, state: VehicleState, before: Mission | None) -> float:
    """How long before a mission takes effect a vehicle should change to it from the one `before`.

    It needs warning to brake or bank for a turn just after the start. But it then makes straight for that start, so it
    gets the warning only if it is heading there anyway, with no photo on the way.
    """
    entry = mission.entry
    if entry is None or before is None:
        return _LEAST_LEAD
    if math.cos(offset(state, entry).direction - state.heading) < math.cos(_DEAD_AHEAD):
        return _LEAST_LEAD
    if any(_distance_to_leg(photo, state, entry) < _BESIDE for photo in _photo_places(before)):
        return _LEAST_LEAD
    return _PLANE_LEAD if mission.fixed_wing else mission.top_speed / _BRAKING + _BRAKING_SPARE


def require_clear_join(mission: Mission, state: VehicleState) -> None:
    """Raise RefusedError if the way onto the mission would break its fence. A late vehicle's way was never planned."""
    if not mission.fence:
        return
    goal = east_north(state, mission.items[next_position_index(mission, entry_index(mission, state))])
    acceptance_radius = _PLANE_LEAD * mission.top_speed if mission.fixed_wing else _STEP
    way = list(_predicted_track(state.heading, goal, _turn_radius(mission), acceptance_radius))
    for items in fence_shapes(mission.fence, FENCE_COMMANDS):
        zone = FenceShape(items, state)
        # A route may itself graze a zone that has no clearance, so less is asked where the two ends have less.
        clearance = min(_ZONE_CLEARANCE, zone.distance(way[0]) / 2, zone.distance(goal) / 2)
        if clearance > 0 and zone.distance(*way) < clearance:
            raise RefusedError(
                "from where the vehicle is now, the way onto the mission crosses a zone or leaves an area; plan again"
            )


def _predicted_track(heading: float, goal: EastNorth, radius: float, acceptance_radius: float) -> Iterator[EastNorth]:
    """The track from the origin of a vehicle that turns towards `goal` as tightly as it can."""
    x = 0.0
    y = 0.0
    yield EastNorth(x, y)
    for _ in range(math.ceil((math.hypot(*goal) + math.tau * radius) / _STEP)):
        if math.dist((x, y), goal) <= acceptance_radius:
            return
        wanted = math.remainder(math.atan2(goal.north - y, goal.east - x) - heading, math.tau)
        heading += math.copysign(min(abs(wanted), _STEP / radius), wanted)
        x += _STEP * math.cos(heading)
        y += _STEP * math.sin(heading)
        yield EastNorth(x, y)


def _turn_radius(mission: Mission) -> float:
    """For a multirotor, the distance in which it stops."""
    planned = mission.needs.turn_radius if mission.needs else 0.0
    return max(_STEP, planned, mission.top_speed**2 / (2 * _BRAKING))


def _photo_places(mission: Mission) -> Iterator[LatLon]:
    """Where each photo is taken."""
    place: Item | None = None
    for index, item in enumerate(mission.items):
        if item.command in FLOWN_TO or item.command == Command.GATE:
            place = item
        elif item.command == Command.WITHIN_DISTANCE and place:
            place = _short_of(mission.items[next_position_index(mission, index)], place, item.param1)
        elif item.command == Command.PHOTO and place:
            yield place


def _short_of(goal: Item, start: Item, distance: float) -> Item:
    """The position `distance` metres before `goal`, on the way from `start`."""
    share = min(1.0, distance / max(offset(start, goal).distance, _STEP))
    east = math.remainder(start.lon - goal.lon, 360)
    return Item(Command.GATE, lat=goal.lat + share * (start.lat - goal.lat), lon=goal.lon + share * east)


def _distance_to_leg(place: LatLon, start: LatLon, end: LatLon) -> float:
    x, y = east_north(place, start)
    end_x, end_y = east_north(place, end)
    east = end_x - x
    north = end_y - y
    squared_length = east * east + north * north or math.inf
    share = min(1.0, max(0.0, -(x * east + y * north) / squared_length))
    return math.hypot(x + share * east, y + share * north)
