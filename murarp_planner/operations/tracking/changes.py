"""Which changes of the inputs touch the routes. A route is known to be safe only for those that it was made for."""

import math
from collections.abc import Iterable
from dataclasses import fields, replace

from murarp_planner.model.environment import Separation
from murarp_planner.model.objective import same_place_radius
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.uav import Uav
from murarp_planner.operations.inputs import wind
from murarp_planner.operations.inputs.terrain import TerrainSource
from murarp_planner.operations.tracking.airspace_changes import same_airspace

_SAME_HEADING = math.radians(2)
_SAME_SPEED = 0.01  # share of the airspeed
# The fields of a Uav, by how they are compared.
_STATE = ("airborne", "endurance", "endurance_left")  # changes in flight
_INEXACT = ("home", "landing", "takeoff_heading", "landing_heading", "speed")  # a source may measure these
_EXACT = tuple(entry.name for entry in fields(Uav) if entry.name not in (*_STATE, *_INEXACT, "sensor_error"))


def same_settings(before: Uav, after: Uav) -> bool:
    """Whether a route made for one is as safe for the other. A home that comes from GPS wanders by a few metres."""
    if any(getattr(before, name) != getattr(after, name) for name in _EXACT):
        return False
    wander = same_place_radius(before) / 2
    places = ((before.home, after.home), (before.end, after.end))
    return (
        all(math.hypot(old.x - new.x, old.y - new.y) <= wander for old, new in places)
        and _same_heading(before.takeoff_heading, after.takeoff_heading)
        and _same_heading(before.landing_heading, after.landing_heading)
        and abs(after.speed - before.speed) <= _SAME_SPEED * before.speed
    )


def as_planned(planned: Uav, uav: Uav) -> Uav:
    """The UAV without the noise in its settings, so that what is left of its route still fits it exactly."""
    if not same_settings(planned, uav):
        return uav
    return replace(uav, **{name: getattr(planned, name) for name in _INEXACT})


def _same_heading(before: float | None, after: float | None) -> bool:
    if before is None or after is None:
        return before is after
    return abs(math.remainder(after - before, math.tau)) <= _SAME_HEADING


def may_allow_a_better_plan(before: Scenario, after: Scenario) -> bool:
    """Whether the wind, the zones, the rules or the aircraft differ by more than noise."""
    return (
        not same_airspace(before, after)
        or before.separation != after.separation
        or before.max_height != after.max_height
        or before.revisit_threshold != after.revisit_threshold
        or wind.differs(before.wind, after.wind, min(uav.speed for uav in after.fleet))
        or len(before.fleet) != len(after.fleet)
        or any(
            not same_settings(old, new) or old.sensor_error != new.sensor_error
            for old, new in zip(before.fleet, after.fleet, strict=True)
        )
    )


def unsafe_changes(planned: Scenario, given: Scenario, flying: Iterable[str]) -> list[str]:
    """What, of wind, separation, height limit and aircraft, has changed for the UAVs that still have a route to fly."""
    names = set(flying)
    before = [uav for uav in planned.fleet if uav.id in names]
    after = {uav.id: uav for uav in given.fleet}
    changed = []
    if any(wind.differs(planned.wind, given.wind, uav.speed) for uav in before):
        changed.append("the wind changed")
    if before and is_stricter(given.separation, planned.separation):
        changed.append("the separation changed")
    if before and is_lower(given.max_height, planned.max_height):
        changed.append("max_height was lowered")
    changed += [f"the settings of {uav.id} changed" for uav in before if not same_settings(uav, after.get(uav.id, uav))]
    return changed


def is_stricter(separation: Separation | None, other: Separation | None) -> bool:
    if separation is None or other is None:
        return separation is not None
    return separation.horizontal > other.horizontal or separation.vertical > other.vertical


def is_lower(max_height: float | None, other: float | None) -> bool:
    """None is no limit."""
    return (max_height or math.inf) < (other or math.inf)


def terrain_changed(planned: TerrainSource | None, given: TerrainSource | None) -> bool:
    """A lower clearance, or no terrain at all, makes no route unsafe."""
    if planned is None or given is None:
        return given is not None
    return not given.has_ground_of(planned) or given.clearance > planned.clearance
