"""What a pre-flight check finds, and the kinds of check that both firmwares share."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from murarp_planner.autopilot.mission.geodesy import offset
from murarp_planner.autopilot.mission.items import POSITIONED, Mission, Needs

_ROUNDING = 0.01  # m/s by which a parameter may fall short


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


def climb_and_sink(mission: Mission, climb: str, sink: str, scale: float = 1) -> Iterator[ParameterCheck]:
    """Checks of the two parameters so named.

    Over flat ground a slow climb or descent costs time. Over terrain it may cost the aircraft.
    """
    needs = mission.needs or Needs()
    over_terrain = mission.over_terrain or needs.return_height > 0  # a file tells only the second
    if needs.climb_rate:
        yield at_least("climb", climb, needs.climb_rate, "m/s", scale=scale, blocking=over_terrain)
    if needs.sink_rate:
        yield at_least("descent", sink, needs.sink_rate, "m/s", scale=scale, blocking=False)


def fence_limit(
    name: str, limit: float, needed: float, what: str, remedy: str, *, rejected: bool = False
) -> Iterator[Finding]:
    if needed >= limit:
        text = f"the mission goes {needed:.0f} m {what}, and {name} is {limit:g}"
        yield Finding(f"{text}: set it above {math.ceil(needed)}, or {remedy}", blocking=True, rejected=rejected)


def return_height(name: str, value: float, needs: Needs, scale: float = 1) -> Iterator[Finding]:
    if value / scale < needs.return_height:
        text = f"return-to-launch may fly into the ground, since {name} is {value:g}"
        yield Finding(f"{text}: set it to {needs.return_height * scale:g} or more")


def crossed_zones(needs: Needs) -> str:
    names = ", ".join(map(repr, needs.return_zones))
    noun = "zones" if len(needs.return_zones) > 1 else "zone"
    return f"return-to-launch would fly straight through the no-fly {noun} {names}"


def farthest_from_home(mission: Mission) -> float:
    return max(offset(mission.home_item, item).distance for item in mission.items if item.command in POSITIONED)


def greatest_height(mission: Mission) -> float:
    return max(item.height for item in mission.items if item.command in POSITIONED)
