"""The pre-flight checks of ArduPlane's and ArduCopter's parameters."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial

from murarp_planner.autopilot.mission.items import Mission, Needs
from murarp_planner.autopilot.preflight.findings import (
    Finding,
    ParameterCheck,
    at_least,
    climb_and_sink,
    crossed_zones,
    farthest_from_home,
    fence_limit,
    greatest_height,
    least_airspeed,
    return_height,
)

_CENTIMETRES = 100  # in a metre; ArduCopter counts in them
_MOST_FENCE_ITEMS = 84  # vertices in the 672 bytes that most boards keep for a fence
_CEILING = 1  # this and the next two are bits of FENCE_TYPE
_CIRCLE = 2
_ZONES = 4
_LANDS_AFTER_RETURN = (1, 2)  # RTL_AUTOLAND
_PLANS_AROUND_FENCE = (2, 3)  # OA_TYPE, with Dijkstra's algorithm
_FENCE = ("FENCE_ENABLE", "FENCE_AUTOENABLE", "FENCE_TYPE")


def checks(mission: Mission, fence_items: int) -> Iterator[ParameterCheck]:
    """`fence_items` is the length of the geofence that is sent with the mission, or 0."""
    yield from _plane_checks(mission) if mission.fixed_wing else _copter_checks(mission, fence_items)
    yield ParameterCheck("replanning", ("MIS_RESTART",), _replanning)
    yield ParameterCheck("geofence", (*_FENCE, "FENCE_RADIUS", "FENCE_ALT_MAX"), partial(_fence_limits, mission))
    if fence_items:
        yield ParameterCheck("geofence", (), partial(_fence_size, fence_items))
        yield ParameterCheck("geofence", (*_FENCE, "FENCE_ACTION"), _fence_in_force)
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
    yield ParameterCheck(
        "return-to-launch", ("RTL_AUTOLAND", "RTL_ALTITUDE"), partial(_plane_return, mission.needs or Needs())
    )


def _copter_checks(mission: Mission, fence_items: int) -> Iterator[ParameterCheck]:
    yield ParameterCheck("ground speed", ("WPNAV_SPEED", "ANGLE_MAX"), partial(_copter_speed, mission))
    yield from climb_and_sink(mission, "WPNAV_SPEED_UP", "WPNAV_SPEED_DN", _CENTIMETRES)
    needs = mission.needs or Needs()
    if needs.turn_radius:
        yield ParameterCheck("turns", (), partial(_copter_arcs, needs))
    if needs.return_zones:
        yield ParameterCheck(
            "return-to-launch", ("OA_TYPE", "FENCE_ENABLE"), partial(_copter_return, needs, fence_items)
        )
    if needs.return_must_climb:
        yield ParameterCheck(
            "return-to-launch", ("RTL_ALT",), partial(return_height, "RTL_ALT", needs=needs, scale=_CENTIMETRES)
        )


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


def _plane_return(needs: Needs, autoland: float, height: float) -> Iterator[Finding]:
    if autoland not in _LANDS_AFTER_RETURN:
        text = f"return-to-launch would circle over home and never land, since RTL_AUTOLAND is {autoland:g}"
        yield Finding(f"{text}: set it to 1, unless a pilot stands by")
    if needs.return_zones:
        yield Finding(
            f"{crossed_zones(needs)}, and ArduPlane cannot steer round: to keep it on its mission, set FS_LONG_ACTN "
            "and BATT_FS_LOW_ACT to 0, and bring it home by a replan"
        )
    keeps_its_height = height < 0
    if needs.return_must_climb or not keeps_its_height:
        yield from return_height("RTL_ALTITUDE", height, needs)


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
        yield from fence_limit("FENCE_ALT_MAX", ceiling, greatest_height(mission), "above home", remedy)


def _fence_size(count: int) -> Iterator[Finding]:
    if count > _MOST_FENCE_ITEMS:
        text = f"the geofence has {count} items, and most boards hold {_MOST_FENCE_ITEMS}"
        yield Finding(f"{text}: if this one refuses it, give the zones fewer corners, or raise BRD_SD_FENCE")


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
