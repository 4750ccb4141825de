"""The pre-flight checks of PX4's parameters."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import partial

from murarp_planner.autopilot.mission.feasibility import GLIDE_TOLERANCE
from murarp_planner.autopilot.mission.fence import FENCE_COMMANDS, MOST_FENCE_ITEMS, FenceShape, fence_shapes
from murarp_planner.autopilot.mission.geodesy import east_north
from murarp_planner.autopilot.mission.items import POSITIONED, Item, Mission, Needs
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

_FENCE_ONLY_WARNS = (0, 1)  # GF_ACTION
_RETURNS_ALONG_MISSION = 2  # RTL_TYPE. With 4 it may fly a replan backwards, and from its start straight home
_DEMANDS_TAKEOFF = (1, 3, 4)  # MIS_TKO_LAND_REQ
_TIME_SHORT = 8.0  # s of climb that a plane may still lack when it turns onto its next leg
_BATTERY_ACTIONS = {0: "warn", 2: "land where it is"}  # COM_LOW_BAT_ACT at the critical level; otherwise it returns


def checks(mission: Mission, fence: Sequence[Item]) -> Iterator[ParameterCheck]:
    """`fence` is the whole geofence that is sent with the mission, if any."""
    if mission.fixed_wing:
        yield at_least("airspeed", "FW_AIRSPD_MAX", mission.top_speed, "m/s", blocking=True)
        yield least_airspeed("FW_AIRSPD_MIN", mission)
        yield from climb_and_sink(mission, "FW_T_CLMB_R_SP", "FW_T_SINK_R_SP")
        yield ParameterCheck("landing", ("FW_LND_ANG",), partial(_glide_slope, mission))
        if mission.needs and follows_slopes(mission):
            yield ParameterCheck("height limit", ("NAV_FW_ALT_RAD",), partial(_height_acceptance, mission.needs))
            yield ParameterCheck("height limit", ("FW_T_ALT_TC", "FW_T_HRATE_FF"), partial(_height_lag, mission.needs))
    else:
        yield at_least("ground speed", "MPC_XY_VEL_MAX", mission.top_speed, "m/s", blocking=True)
        yield from climb_and_sink(mission, "MPC_Z_V_AUTO_UP", "MPC_Z_V_AUTO_DN")
    yield ParameterCheck("replanning", ("MIS_TKO_LAND_REQ",), _replanning)
    yield ParameterCheck("link failsafe", ("NAV_DLL_ACT",), _ground_station)
    yield ParameterCheck("flight time limit", ("COM_FLT_TIME_MAX",), partial(_flight_time, mission))
    yield ParameterCheck("geofence", ("GF_MAX_HOR_DIST", "GF_MAX_VER_DIST"), partial(_fence_limits, mission))
    if fence:
        yield ParameterCheck("geofence", (), partial(_fence_size, len(fence)))
        yield ParameterCheck("geofence", ("GF_ACTION",), _fence_action)
    if needs := mission.needs:
        yield ParameterCheck(
            "battery failsafe", ("BAT_LOW_THR", "BAT_CRIT_THR", "COM_LOW_BAT_ACT"), partial(_battery, needs)
        )
        yield ParameterCheck("return-to-launch", ("RTL_TYPE", "RTL_RETURN_ALT"), partial(_return, mission, needs))


def fence_breaches(mission: Mission, fence: Sequence[Item]) -> Iterator[Finding]:
    """PX4 rejects a mission that has a place where its geofence forbids, whatever GF_ACTION is."""
    origin = mission.home_item
    shapes = [FenceShape(items, origin) for items in fence_shapes(fence, FENCE_COMMANDS)]
    for index, item in enumerate(mission.items):
        if item.command not in POSITIONED:
            continue
        place = east_north(origin, item)
        if any(shape.forbids(place) for shape in shapes):
            text = f"PX4 would reject the mission, since the geofence on board forbids item {index}"
            yield Finding(f"{text}: change the geofence, or plan to keep within it", blocking=True, rejected=True)
            return


def _glide_slope(mission: Mission, steepest: float) -> Iterator[Finding]:
    if steepest + GLIDE_TOLERANCE < mission.glide_slope:
        text = f"the glide slope is {mission.glide_slope:.1f} degrees, and FW_LND_ANG is {steepest:g}"
        yield Finding(f"{text}: set it to {math.ceil(mission.glide_slope)} or more", blocking=True, rejected=True)


def _height_acceptance(needs: Needs, radius: float) -> Iterator[Finding]:
    """A plane that is further than this from a waypoint's height leaves its track, and circles until it is there."""
    needed = math.ceil(_TIME_SHORT * max(needs.climb_rate, needs.sink_rate))
    if radius < needed:
        text = f"the plane would circle beside a slope to reach a waypoint's height, since NAV_FW_ALT_RAD is {radius:g}"
        yield Finding(f"{text}: set it to {needed} or more", blocking=True)


def _height_lag(needs: Needs, time_constant: float, feed_forward: float) -> Iterator[Finding]:
    cause = f"FW_T_ALT_TC is {time_constant:g} and FW_T_HRATE_FF {feed_forward:.2g}"
    yield from height_lag(time_constant * (1 - feed_forward), needs, cause, "try 2 and 0.5, in a flight with room")


def _replanning(required: float) -> Iterator[Finding]:
    if required in _DEMANDS_TAKEOFF:
        text = f"PX4 would reject a replan in the air, which has no take-off, since MIS_TKO_LAND_REQ is {required:g}"
        yield Finding(f"{text}: set it to 2", rejected=True)


def _ground_station(action: float) -> Iterator[Finding]:
    if action:
        yield Finding(
            f"PX4 flies only while it hears a ground station, since NAV_DLL_ACT is {action:g}, and this sender is "
            "none: keep one connected, or set it to 0"
        )


def _flight_time(mission: Mission, longest: float) -> Iterator[Finding]:
    if mission.flight_time and 0 < longest < mission.flight_time:
        text = f"the mission takes {mission.flight_time:.0f} s, and COM_FLT_TIME_MAX is {longest:g}"
        yield Finding(f"{text}: set it above {math.ceil(mission.flight_time)}, or plan a shorter flight", blocking=True)


def _fence_limits(mission: Mission, radius: float, ceiling: float) -> Iterator[Finding]:
    if radius > 0:
        yield from fence_limit(
            "GF_MAX_HOR_DIST", radius, farthest_from_home(mission), "from home", "to 0", rejected=True
        )
    if ceiling > 0:
        yield from altitude_fence("GF_MAX_VER_DIST", ceiling, mission, "to 0", rejected=True)


def _fence_size(count: int) -> Iterator[Finding]:
    if count > MOST_FENCE_ITEMS:
        text = f"the geofence has {count} items, and PX4 holds {MOST_FENCE_ITEMS}"
        yield Finding(f"{text}: give the zones fewer corners, or do not send it", blocking=True)


def _fence_action(action: float) -> Iterator[Finding]:
    if action in _FENCE_ONLY_WARNS:
        yield Finding(f"the geofence would stop nothing, since GF_ACTION is {action:g}: set it to 2", blocking=True)


def _battery(needs: Needs, low: float, critical: float, action: float) -> Iterator[Finding]:
    if critical >= needs.reserve:
        yield Finding(
            f"PX4 may {_BATTERY_ACTIONS.get(int(action), 'return straight home')} before the mission ends, since "
            f"BAT_CRIT_THR is {critical:g} and the reserve {needs.reserve:g}: plan with a reserve of {low:g} "
            "(BAT_LOW_THR) or more"
        )
    elif low > needs.reserve:
        text = f"PX4 may warn of a low battery before the mission ends, since BAT_LOW_THR is {low:g}"
        yield Finding(f"{text} and the reserve {needs.reserve:g}: plan with a reserve of {low:g} or more")


def _return(mission: Mission, needs: Needs, kind: float, height: float) -> Iterator[Finding]:
    if kind == _RETURNS_ALONG_MISSION:
        return
    if crossed_zones(needs):
        text = f"{crossed_zones(needs)}, or stop at its geofence, since RTL_TYPE is {kind:g}"
        yield Finding(f"{text}: set it to 2, which follows the mission to its landing")
    if needs.return_must_climb:
        yield from return_height("RTL_RETURN_ALT", height, needs)
    along_mission = "set RTL_TYPE to 2, which follows the mission to its landing"
    yield from return_above_limit("RTL_RETURN_ALT", height, mission, otherwise=along_mission)
