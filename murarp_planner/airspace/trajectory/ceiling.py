"""Warnings of where routes are higher above the ground than the terrain's ceiling."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from murarp_planner.geometry.flown_heights import heights_above_ground
from murarp_planner.geometry.frame import describe_place
from murarp_planner.geometry.trajectory import sample_route
from murarp_planner.model.place import GeoPoint, Point
from murarp_planner.model.plan import Route
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.terrain import Terrain

_TOLERANCE = 0.5  # m
_SAMPLE_INTERVAL = 0.5  # s
_MAX_LISTED = 5


class _Stretch(NamedTuple):
    begin: float  # s
    end: float
    max_agl: float
    highest_at: Point


def ceiling_warnings(scenario: Scenario, routes: Sequence[Route]) -> tuple[str, ...]:
    """One line for each route that breaks the ceiling, with its highest stretches."""
    terrain = scenario.terrain
    if terrain is None or terrain.ceiling is None:
        return ()
    warnings = []
    for route in routes:
        stretches = _stretches_above(terrain, route, terrain.ceiling + _TOLERANCE)
        if stretches:
            seconds = sum(stretch.end - stretch.begin for stretch in stretches)
            warnings.append(
                f"{route.uav} is above the ceiling of {terrain.ceiling:g} m over the ground for {seconds:.0f} s: "
                + _describe(stretches, scenario.origin)
            )
    return tuple(warnings)


def _stretches_above(terrain: Terrain, route: Route, limit: float) -> list[_Stretch]:
    samples = sample_route(route, max_interval=_SAMPLE_INTERVAL)
    agl = heights_above_ground(terrain, route, samples)
    crossings = np.flatnonzero(np.diff(agl > limit, prepend=False, append=False))
    stretches = []
    for first, after in crossings.reshape(-1, 2):
        top = first + int(agl[first:after].argmax())
        place = Point(samples.x[top], samples.y[top])
        stretches.append(_Stretch(samples.t[first], samples.t[after - 1], agl[top], place))
    return stretches


def _describe(stretches: list[_Stretch], origin: GeoPoint | None) -> str:
    highest = sorted(stretches, key=lambda stretch: -stretch.max_agl)[:_MAX_LISTED]
    listed = [
        f"from {stretch.begin:.0f} to {stretch.end:.0f} s, up to {stretch.max_agl:.0f} m at "
        + describe_place(stretch.highest_at, origin)
        for stretch in sorted(highest, key=lambda stretch: stretch.begin)
    ]
    if len(stretches) > _MAX_LISTED:
        listed.append(f"and {len(stretches) - _MAX_LISTED} lower stretches")
    return "; ".join(listed)
