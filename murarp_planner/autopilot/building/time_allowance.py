"""The time that a mission takes beyond its route, and the settings assumed for a UAV whose scenario omits them.

A plan charges take-off, climbs, corners and landing only where the UAV has those settings. A real flight has them all.
"""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import groupby
from typing import Any

from murarp_planner.model.flight_model import is_plane
from murarp_planner.model.plan import Route
from murarp_planner.model.uav import Uav

_TURN_ACCELERATION = 5.5  # m/s², a bank of about 30 degrees
_ARC_ACCELERATION = 1.5  # m/s² at which PX4 turns a multirotor: MPC_XY_TRAJ_P times MPC_ACC_HOR
_ACCELERATION = 3.0  # m/s² at which a multirotor brakes for a corner, and speeds up after it
_JERK_TIME = 2.0  # s more in each corner, since the acceleration may change only gradually
_SHORTEST_TURN = 1.0  # m; a multirotor does not slow for a shorter arc
_ROUTE_SETTINGS = ("turn_radius", "climb_rate", "sink_rate")  # these change the route; the others only add time


def usual_settings(uav: Uav) -> dict[str, float]:
    """The settings that describe this aircraft under PX4's default parameters."""
    if is_plane(uav):
        radius = uav.speed**2 / _TURN_ACCELERATION
        return {"turn_radius": radius, "climb_rate": 3.0, "sink_rate": 2.0, "takeoff_time": 10.0, "landing_time": 20.0}
    corner_time = uav.speed / _ACCELERATION + _JERK_TIME
    times = {"takeoff_time": 12.0, "landing_time": 15.0, "corner_time": corner_time}
    return {"climb_rate": 3.0, "sink_rate": 1.5} | times


def _missing_settings(uav: Uav) -> dict[str, float]:
    """The usual value of each setting that the scenario does not give, and that this flight needs."""
    unneeded = ("climb_rate", "takeoff_time") if uav.airborne else ()
    return {name: value for name, value in usual_settings(uav).items() if not (getattr(uav, name) or name in unneeded)}


def flyable(uav: Uav) -> Uav:
    """The UAV with a usual climb rate, sink rate and turn radius where it needs one to take off and land."""
    usual: dict[str, Any] = {name: value for name, value in _missing_settings(uav).items() if name in _ROUTE_SETTINGS}
    return replace(uav, **usual) if usual else uav


def uncharged_time(uav: Uav, visits: int) -> float:
    """Seconds of take-off, corners and landing that a route with so many visits does not show."""
    missing = _missing_settings(uav)
    at_the_ends = missing.get("takeoff_time", 0.0) + missing.get("landing_time", 0.0)
    return at_the_ends + missing.get("corner_time", 0.0) * visits


def mission_duration(route: Route, uav: Uav) -> float:
    """The seconds of endurance that a route needs as a mission. `uav` is the scenario's."""
    return route.duration + route.margin_time + uncharged_time(uav, len(route.visits)) + _lost_in_arcs(route, uav)


def _slows_in_arcs(uav: Uav) -> bool:
    return not is_plane(uav) and 0 < uav.turn_radius < uav.speed**2 / _ARC_ACCELERATION


def _lost_in_arcs(route: Route, uav: Uav) -> float:
    """The plan takes every arc at full speed, and charges `corner_time` only for those at targets."""
    if not _slows_in_arcs(uav):
        return 0.0
    lost_per_metre = 1 / math.sqrt(_ARC_ACCELERATION * uav.turn_radius) - 1 / uav.speed
    runs = groupby(route.segments, lambda segment: bool(segment.curvature))
    turn_lengths = [sum(arc.length for arc in arcs) for curved, arcs in runs if curved]
    turns = [length for length in turn_lengths if length > _SHORTEST_TURN]
    uncharged_turns = max(0, len(turns) - len(route.visits))
    corner_time = uav.corner_time or usual_settings(uav)["corner_time"]
    return lost_per_metre * sum(turn_lengths) + uncharged_turns * corner_time


def overrun_warning(uav: Uav, needed: float) -> str | None:
    """If the mission's `needed` seconds are too many, say which settings would make the next plan fit."""
    missing = _missing_settings(uav)
    if _slows_in_arcs(uav):
        missing["turn_radius"] = 0.0
    if not missing or needed <= uav.budget:
        return None
    settings = ", ".join(f"{name}: {value:.3g}" for name, value in missing.items())
    return (
        f"{uav.id}: the mission would OVERRUN its endurance by about {needed - uav.budget + 0.5:.0f} s "
        f"({needed:.0f} s as flown, {uav.budget:.0f} s allowed), because the plan does not charge all of take-off, "
        f"climb, corners and landing. Give the UAV these settings and plan again; usual values are {settings}"
    )
