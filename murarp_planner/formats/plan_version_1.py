"""Reads the relaxations of a version 1 route, which has them only as the sentences of its `reason`.

Those sentences are frozen here as release 0.1.0 wrote them. No other code may read a reason.
"""

import ast
import re
from collections.abc import Iterator
from dataclasses import replace

from murarp_planner.model.plan import Route, RouteStatus
from murarp_planner.model.relaxations import Relaxation, RelaxationKind

_NUMBER = r"\d{1,15}(?:\.\d+)?(?:e[+-]\d\d)?"
_LIMIT = rf"(?P<limit>{_NUMBER})"
# A zone's id stands as Python's `repr` writes it. Taking it whole keeps any sentence inside it from being read.
_ESCAPE = r"\\(?:[\\'nrt]|x[0-9a-f]{2}|u[0-9a-f]{4}|U00(?:0[0-9a-f]|10)[0-9a-f]{4})"
_ZONE = rf"""(?P<zone>'(?:[^'\\\x00-\x1f]|{_ESCAPE})+'|"(?:[^"\\\x00-\x1f]|{_ESCAPE})+")"""
_ROUNDED_OFF = 0.5  # s; an overrun was written in whole seconds

_SENTENCES = {
    rf"it (?:is inside|cannot turn away from) the no-fly zone {_ZONE}, and flies \d+ m to get out": (
        RelaxationKind.ZONE_EXIT,
        RelaxationKind.UNNAMED_EXIT,
    ),
    rf"its landing point is inside the no-fly zone {_ZONE}": (
        RelaxationKind.LANDING_IN_ZONE,
        RelaxationKind.UNNAMED_LANDING,
    ),
    "no way back avoids the no-fly zones, so this one may cross them": (RelaxationKind.UNNAMED_CROSSING,),
    rf"it can keep only {_LIMIT} m above the ground": (RelaxationKind.LOW_CLEARANCE,),
    "no way back is known to clear the terrain, and it may hit the ground": (RelaxationKind.GROUND_CONTACT,),
    "it cannot land on its landing_heading": (RelaxationKind.LANDING_HEADING,),
    "it has no clear final approach": (RelaxationKind.LANDING_HEADING, RelaxationKind.FINAL_APPROACH),
    "it is on its final approach, and has not the endurance to go round": (
        RelaxationKind.LANDING_HEADING,
        RelaxationKind.FINAL_APPROACH,
    ),
    "it has not the endurance to land into the wind": (RelaxationKind.OFF_WIND_LANDING,),
    "it has not the endurance for a straight final approach": (RelaxationKind.FINAL_APPROACH,),
    rf"the (?:shortest )?way back takes {_LIMIT} s more than it may use": (RelaxationKind.ENDURANCE_OVERRUN,),
    rf"the wind of {_NUMBER} m/s with its margin of {_NUMBER} m/s is at or above its airspeed of {_NUMBER} m/s": (
        RelaxationKind.WIND_MARGIN,
    ),
    rf"the wind of {_NUMBER} m/s is at or above its airspeed of {_NUMBER} m/s": (),
    "its way back is timed in still air, and it may not be able to fly it": (RelaxationKind.WIND_ABOVE_AIRSPEED,),
    r"zones or terrain make it land \d+ degrees off the wind": (),
}


def migrated(route: Route) -> Route:
    """Give a version 1 route its relaxations. A reason that the release cannot have written waives nothing."""
    found: list[Relaxation] = []
    rest = route.reason if route.waypoints else ""
    while rest:
        sentence = _first_sentence(rest)
        if sentence is None:
            return replace(route, relaxations=())
        match, kinds = sentence
        found += _relaxations(match, kinds)
        rest = rest[match.end() :]
    allowed = (entry for entry in found if route.status == RouteStatus.ALARM or not entry.needs_alarm)
    return replace(route, relaxations=tuple(dict.fromkeys(allowed)))


def _first_sentence(text: str) -> tuple[re.Match[str], tuple[RelaxationKind, ...]] | None:
    for pattern, kinds in _SENTENCES.items():
        if match := re.match(rf"{pattern}(?:; |\Z)", text, re.ASCII):
            return match, kinds
    return None


def _relaxations(match: re.Match[str], kinds: tuple[RelaxationKind, ...]) -> Iterator[Relaxation]:
    for kind in kinds:
        if kind in (RelaxationKind.ZONE_EXIT, RelaxationKind.LANDING_IN_ZONE):
            yield Relaxation(kind, zone=ast.literal_eval(match["zone"]))
        elif kind == RelaxationKind.LOW_CLEARANCE:
            yield Relaxation(kind, limit=float(match["limit"]))
        elif kind == RelaxationKind.ENDURANCE_OVERRUN:
            yield Relaxation(kind, limit=float(match["limit"]) + _ROUNDED_OFF)
        else:
            yield Relaxation(kind)
