"""The pre-flight checks of ArduPlane's and ArduCopter's parameters."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import partial

from murarp_planner.autopilot.mission.fence import (
    ARDUCOPTER_FENCE_BYTES,
    ARDUPLANE_FENCE_BYTES,
    INCLUSIONS,
    FenceShape,
    ardupilot_bytes,
    fence_shapes,
)
from murarp_planner.autopilot.mission.geodesy import east_north
from murarp_planner.autopilot.mission.items import FLOWN_TO, Item, Mission, Needs
from murarp_planner.autopilot.preflight.findings import (
    Finding,
    ParameterCheck,
    altitude_fence,
    at_least,
    climb_and_sink,
    crossed_zones,
    farthest_from_home,
    fence_limit,
    follows_slopes,
    height_lag,
    least_airspeed,
    return_above_limit,
    return_height,
)

_CENTIMETRES = 100  # in a metre; ArduCopter counts in them
_CEILING = 1  # this and the next two are bits of FENCE_TYPE
_CIRCLE = 2
_ZONES = 4
_UNION_OF_AREAS = 2  # a bit of FENCE_OPTIONS
_LANDS_AFTER_RETURN = (1, 2)  # RTL_AUTOLAND
_PLANS_AROUND_FENCE = (2, 3)  # OA_TYPE, with Dijkstra's algorithm
_LARGEST_STEP = 2.0  # m of height that a plane may take at once, and not along its leg
_FENCE = ("FENCE_ENABLE", "FENCE_AUTOENABLE", "FENCE_TYPE")


def checks(mission: Mission, fence: Sequence[Item]) -> Iterator[ParameterCheck]:
    """`fence` is the whole geofence that is sent with the mission, if any."""
    yield from _plane_checks(mission) if mission.fixed_wing else _copter_checks(mission, len(fence))
    yield ParameterCheck("replanning", ("MIS_RESTART",), _replanning)
    yield ParameterCheck("geofence", (*_FENCE, "FENCE_RADIUS", "FENCE_ALT_MAX"), partial(_fence_limits, mission))
    if fence:
        yield ParameterCheck("geofence", (), partial(_fence_size, mission, fence))
        yield ParameterCheck("geofence", (*_FENCE, "FENCE_ACTION"), _fence_in_force)
    if areas := list(fence_shapes(fence, INCLUSIONS)):
        options = ("FENCE_OPTIONS",) if len(areas) > 1 else ()
        yield ParameterCheck("geofence", options, partial(_areas_to_stay_inside, mission, areas))
    if needs := mission.needs:
        for level in ("LOW", "CRT"):
            threshold = f"BATT_{level}_MAH"
            names = (f"BATT_FS_{level}_ACT", threshold, "BATT_CAPACITY")
            yield ParameterCheck("battery failsafe", names, partial(_battery, needs, threshold))


def _plane_checks(mission: Mission) -> Iterator[ParameterCheck]:
    yield ParameterCheck("kind of aircraft", ("Q_ENABLE",), _quadplane)
    # It ignores a speed outside these two, and flies on at its cruising speed.
    yield at_least("airspeed", "AIRSPEED_MAX", mission.top_speed, "m/s", blocking=True)
    yield least_airspeed("AIRSPEED_MIN", mission)
    yield from climb_and_sink(mission, "TECS_CLMB_MAX", "TECS_SINK_MAX")
    yield ParameterCheck("landing", ("TECS_SINK_MAX",), partial(_glide_slope, mission))
    if mission.needs and follows_slopes(mission):
        yield ParameterCheck("height limit", ("GLIDE_SLOPE_MIN",), _height_ramp)
        yield ParameterCheck("height limit", ("TECS_HDEM_TCONST",), partial(_height_lag, mission.needs))
    yield ParameterCheck("return-to-launch", ("RTL_AUTOLAND", "RTL_ALTITUDE"), partial(_plane_return, mission))


def _copter_checks(mission: Mission, fence_items: int) -> Iterator[ParameterCheck]:
    yield ParameterCheck("ground speed", ("WPNAV_SPEED", "ANGLE_MAX"), partial(_copter_speed, mission))
    yield from climb_and_sink(mission, "WPNAV_SPEED_UP", "WPNAV_SPEED_DN", _CENTIMETRES)
    needs = mission.needs or Needs()
    if needs.turn_radius:
        yield ParameterCheck("turns", (), partial(_copter_arcs, needs))
    if crossed_zones(needs):
        yield ParameterCheck(
            "return-to-launch", ("OA_TYPE", "FENCE_ENABLE"), partial(_copter_return, needs, fence_items)
        )
    if needs.return_must_climb:
        yield ParameterCheck(
            "return-to-launch", ("RTL_ALT",), partial(return_height, "RTL_ALT", needs=needs, scale=_CENTIMETRES)
        )
    if needs.max_height:
        above_limit = partial(return_above_limit, "RTL_ALT", mission=mission, scale=_CENTIMETRES)
        yield ParameterCheck("return-to-launch", ("RTL_ALT",), above_limit)


def _copter_speed(mission: Mission, usual: float, tilt: float) -> Iterator[Finding]:
    """It takes any speed from a mission. Whether it can reach one depends on its drag, which no parameter tells."""
    needed = round(mission.top_speed * _CENTIMETRES)
    if usual < needed:
        yield Finding(
            f"the mission needs {mission.top_speed:g} m/s, and WPNAV_SPEED is {usual:g} cm/s: if the aircraft is that "
            f"fast within its ANGLE_MAX of {tilt / 100:g} degrees, set it to {needed}; otherwise it will be late"
        )


def _copter_arcs(needs: Needs) -> Iterator[Finding]:
    yield Finding(
        f"ArduCopter slows at every waypoint of an arc, by more than the battery check allows for, and the plan's "
        f"turn_radius is {needs.turn_radius:g}: plan with 0"
    )


def _quadplane(enabled: float) -> Iterator[Finding]:
    if enabled:
        yield Finding(
            f"the vehicle is a QuadPlane (Q_ENABLE is {enabled:g}), and the plan charges nothing for a hover: allow "
            "for it in takeoff_time, landing_time and reserve"
        )


def _glide_slope(mission: Mission, fastest: float) -> Iterator[Finding]:
    needed = mission.top_speed * math.sin(math.radians(mission.glide_slope))
    if fastest < needed:
        text = f"the final approach descends at {needed:.1f} m/s, and TECS_SINK_MAX is {fastest:g}"
        yield Finding(f"{text}: set it to {math.ceil(needed)} or more", blocking=True)


def _height_ramp(least: float) -> Iterator[Finding]:
    """It makes a smaller change of height at the start of a leg, and with 0 it makes every change there."""
    if not 0 < least <= _LARGEST_STEP:
        text = f"the plane may leave the height band between waypoints, since GLIDE_SLOPE_MIN is {least:g}"
        yield Finding(f"{text}: set it to 1")


def _height_lag(needs: Needs, time_constant: float) -> Iterator[Finding]:
    yield from height_lag(
        time_constant, needs, f"TECS_HDEM_TCONST is {time_constant:g}", "try 1, in a flight with room"
    )


def _plane_return(mission: Mission, autoland: float, height: float) -> Iterator[Finding]:
    needs = mission.needs or Needs()
    if autoland not in _LANDS_AFTER_RETURN:
        text = f"return-to-launch would circle over home and never land, since RTL_AUTOLAND is {autoland:g}"
        yield Finding(f"{text}: set it to 1, unless a pilot stands by")
    if crossed_zones(needs):
        yield Finding(
            f"{crossed_zones(needs)}, and ArduPlane cannot steer round: to keep it on its mission, set FS_LONG_ACTN "
            "and BATT_FS_LOW_ACT to 0, and bring it home by a replan"
        )
    keeps_its_height = height < 0
    if needs.return_must_climb or not keeps_its_height:
        yield from return_height("RTL_ALTITUDE", height, needs)
    yield from return_above_limit("RTL_ALTITUDE", height, mission)


def _copter_return(needs: Needs, fence_items: int, avoidance: float, fence_on: float) -> Iterator[Finding]:
    if avoidance not in _PLANS_AROUND_FENCE or not fence_on:
        text = f"{crossed_zones(needs)}, since OA_TYPE is {avoidance:g} and FENCE_ENABLE {fence_on:g}"
        yield Finding(f"{text}: set them to 2 and 1, reboot, and send the geofence")
    elif not fence_items:
        yield Finding(f"{crossed_zones(needs)}, unless its geofence has the zones: send the geofence")


def _replanning(restart: float) -> Iterator[Finding]:
    if restart:
        text = f"after a replan, a switch back to AUTO would fly an older mission, since MIS_RESTART is {restart:g}"
        yield Finding(f"{text}: set it to 0")


def _fence_limits(
    mission: Mission, enabled: float, auto_enable: float, fence_type: float, radius: float, ceiling: float
) -> Iterator[Finding]:
    if not (enabled or auto_enable):
        return
    remedy = f"set FENCE_TYPE to {_ZONES}"
    if int(fence_type) & _CIRCLE:
        yield from fence_limit("FENCE_RADIUS", radius, farthest_from_home(mission), "from home", remedy)
    if int(fence_type) & _CEILING:
        yield from altitude_fence("FENCE_ALT_MAX", ceiling, mission, remedy, rejected=False)


def _fence_size(mission: Mission, fence: Sequence[Item]) -> Iterator[Finding]:
    needed = ardupilot_bytes(fence)
    stored = ARDUPLANE_FENCE_BYTES if mission.fixed_wing else ARDUCOPTER_FENCE_BYTES
    if needed > stored:
        text = f"the geofence needs {needed} bytes, and most boards keep {stored} for it"
        yield Finding(f"{text}: if this one refuses it, give the zones fewer corners, or raise BRD_SD_FENCE")


def _areas_to_stay_inside(mission: Mission, areas: Sequence[Sequence[Item]], options: float = 0) -> Iterator[Finding]:
    """Like PX4, it keeps a vehicle inside all of them, unless it is told that any one will do."""
    if int(options) & _UNION_OF_AREAS:
        if any(item.command in INCLUSIONS for item in mission.fence):
            text = (
                f"the geofence would let it leave one of its areas to stay inside, since FENCE_OPTIONS is {options:g}"
            )
            yield Finding(f"{text}: set it to {int(options) & ~_UNION_OF_AREAS}", blocking=True)
        return
    origin = mission.home_item
    line = [east_north(origin, item) for item in mission.items if item.command in FLOWN_TO]
    own = list(fence_shapes(mission.fence, INCLUSIONS))
    if any(FenceShape(area, origin).forbids(*line) for area in areas if area not in own):
        text = "the mission leaves an area to stay inside that is on the vehicle's geofence"
        yield Finding(f"{text}: change the geofence, or plan to keep within it", blocking=True)


def _fence_in_force(enabled: float, auto_enable: float, fence_type: float, action: float) -> Iterator[Finding]:
    if not (enabled or auto_enable):
        text = "the geofence would be off, since FENCE_ENABLE is 0: set it to 1"
        if int(fence_type) & (_CEILING | _CIRCLE):
            text += f", and FENCE_TYPE from {fence_type:g} to {_ZONES}, or that also turns on a ceiling or a circle"
        yield Finding(text, blocking=True)
    if not int(fence_type) & _ZONES:
        text = f"the geofence would leave out the zones, since FENCE_TYPE is {fence_type:g}"
        yield Finding(f"{text}: set it to {int(fence_type) | _ZONES}", blocking=True)
    if not action:
        yield Finding("the geofence would stop nothing, since FENCE_ACTION is 0: set it to 1", blocking=True)


def _battery(needs: Needs, name: str, action: float, threshold: float, capacity: float) -> Iterator[Finding]:
    if action and threshold and capacity and threshold >= needs.reserve * capacity:
        yield Finding(
            f"the battery failsafe may end the mission, since {name} is {threshold:g} of {capacity:g} mAh and the "
            f"reserve {needs.reserve:g}: plan with a reserve above {threshold / capacity:.2g}, or set it below "
            f"{needs.reserve * capacity:g}"
        )
