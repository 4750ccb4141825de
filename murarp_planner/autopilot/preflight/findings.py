"""What a pre-flight check finds, and the kinds of check that both firmwares share."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from murarp_planner.autopilot.mission.geodesy import offset
from murarp_planner.autopilot.mission.items import POSITIONED, Mission, Needs

_ROUNDING = 0.01  # m/s by which a parameter may fall short
_LARGEST_LAG = 5.0  # m of height; the rest of the plan's margin is for straying sideways on a slope
_HEIGHT_ROUNDING = 0.01  # m by which a mission's heights are rounded up


@dataclass(frozen=True, slots=True)
class Finding:
    text: str  # names the parameter, and the value to set
    blocking: bool = False  # the mission would not be flown as planned, so a vehicle on the ground does not get it
    rejected: bool = False  # the autopilot would store a replan and then loiter, so one in the air does not get it


@dataclass(frozen=True, slots=True)
class ParameterCheck:
    subject: str
    parameters: tuple[str, ...]
    evaluate: Callable[..., Iterator[Finding]]  # is given their values, in order


def at_least(subject: str, name: str, needed: float, unit: str, *, scale: float = 1, blocking: bool) -> ParameterCheck:
    """The parameter must allow `needed`. It counts `scale` to each `unit`."""

    def evaluate(value: float) -> Iterator[Finding]:
        if value / scale < needed - _ROUNDING:
            text = f"the mission needs {needed:g} {unit} of {subject}, and {name} is {value:g}"
            remedy = f"set it to {needed * scale:g} or more, or plan for {value / scale:g} {unit}"
            yield Finding(f"{text}: {remedy}", blocking)

    return ParameterCheck(subject, (name,), evaluate)


def least_airspeed(name: str, mission: Mission) -> ParameterCheck:
    def evaluate(value: float) -> Iterator[Finding]:
        if value > mission.top_speed + _ROUNDING:
            text = f"the mission flies at {mission.top_speed:g} m/s, and {name} is {value:g}"
            yield Finding(f"{text}: plan with a speed of {value:g} or more", blocking=True)

    return ParameterCheck("least airspeed", (name,), evaluate)


def _over_terrain(mission: Mission) -> bool:
    return mission.over_terrain or (mission.needs or Needs()).return_height > 0  # a file tells only the second


def follows_slopes(mission: Mission) -> bool:
    """Whether it has a height limit over terrain, so that the aircraft must hold its heights between waypoints too."""
    return _over_terrain(mission) and (mission.needs or Needs()).max_height > 0


def climb_and_sink(mission: Mission, climb: str, sink: str, scale: float = 1) -> Iterator[ParameterCheck]:
    """Checks of the two parameters so named.

    Over flat ground a slow climb or descent costs time. Over terrain a slow climb may cost the aircraft, and a slow
    descent breaks a height limit.
    """
    needs = mission.needs or Needs()
    if needs.climb_rate:
        yield at_least("climb", climb, needs.climb_rate, "m/s", scale=scale, blocking=_over_terrain(mission))
    if needs.sink_rate:
        yield at_least("descent", sink, needs.sink_rate, "m/s", scale=scale, blocking=follows_slopes(mission))


def height_lag(seconds: float, needs: Needs, cause: str, remedy: str) -> Iterator[Finding]:
    """A plane that follows its height late is under the plan while it climbs, and over it while it sinks."""
    lag = seconds * max(needs.climb_rate, needs.sink_rate)
    if lag > _LARGEST_LAG:
        text = f"the plane may leave the height band: it follows a slope {seconds:.2g} s late, or by {lag:.0f} m"
        yield Finding(f"{text}, since {cause}: {remedy}")


def fence_limit(
    name: str, limit: float, needed: float, what: str, remedy: str, *, rejected: bool = False
) -> Iterator[Finding]:
    if needed >= limit:
        text = f"the mission goes {needed:.0f} m {what}, and {name} is {limit:g}"
        yield Finding(f"{text}: set it above {math.ceil(needed)}, or {remedy}", blocking=True, rejected=rejected)


def altitude_fence(name: str, ceiling: float, mission: Mission, remedy: str, *, rejected: bool) -> Iterator[Finding]:
    """An autopilot's ceiling is above home, whereas `max_height` is above the ground."""
    needs = mission.needs or Needs()
    highest = greatest_height(mission)
    if follows_slopes(mission):
        remedy += f". It counts from home, and so cannot stand for the max_height of {needs.max_height:g} m"
    yield from fence_limit(name, ceiling, highest, "above home", remedy, rejected=rejected)
    if highest < ceiling <= needs.max_height:
        text = f"a replan may climb to the max_height of {needs.max_height:g} m, and {name} is {ceiling:g}"
        yield Finding(f"{text}: set it above {needs.max_height:g}, or plan with a lower max_height")


def return_above_limit(
    name: str, value: float, mission: Mission, scale: float = 1, *, otherwise: str = "bring it home by a replan"
) -> Iterator[Finding]:
    """A return flies at `value`, or at the height that the vehicle has if that is greater."""
    needs = mission.needs or Needs()
    if not needs.max_height:
        return
    text = f"return-to-launch may fly above the max_height of {needs.max_height:g} m"
    needed = max(needs.return_height, greatest_height(mission))
    if follows_slopes(mission) and needed > needs.return_ceiling + _HEIGHT_ROUNDING:
        yield Finding(f"{text} whatever {name} is, since it does not follow the ground: {otherwise}")
    elif value / scale > needs.return_ceiling:
        yield Finding(f"{text}, since {name} is {value:g}: set it to {needs.return_ceiling * scale:g} or less")


def return_height(name: str, value: float, needs: Needs, scale: float = 1) -> Iterator[Finding]:
    if value / scale < needs.return_height:
        text = f"return-to-launch may fly into the ground, since {name} is {value:g}"
        yield Finding(f"{text}: set it to {needs.return_height * scale:g} or more")


def crossed_zones(needs: Needs) -> str:
    """What a straight return would do that the mission may not; empty if nothing."""
    ways = []
    if needs.return_zones:
        names = ", ".join(map(repr, needs.return_zones))
        ways.append(f"through the no-fly {'zones' if len(needs.return_zones) > 1 else 'zone'} {names}")
    if needs.return_leaves_area:
        ways.append("out of the operating area")
    return f"return-to-launch would fly straight {' and '.join(ways)}" if ways else ""


def farthest_from_home(mission: Mission) -> float:
    return max(offset(mission.home_item, item).distance for item in mission.items if item.command in POSITIONED)


def greatest_height(mission: Mission) -> float:
    return max(item.height for item in mission.items if item.command in POSITIONED)
