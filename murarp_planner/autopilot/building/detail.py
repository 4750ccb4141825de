"""The levels of detail that a mission is coarsened through, until the autopilot holds it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from murarp_planner.autopilot.building.polyline import Tolerance
from murarp_planner.model.cruise import in_height_band
from murarp_planner.model.plan import Route
from murarp_planner.model.scenario import Scenario


@dataclass(frozen=True, slots=True)
class LevelOfDetail:
    """One trade between accuracy and the number of items."""

    tolerance: Tolerance
    speed_lag: float  # share by which a multirotor's ground speed may lag the plan's
    photos_on_edges: bool  # a condition item times each photo, so that a target needs no waypoint of its own
    longest_edges: bool = False  # each edge goes as far as the tolerance lets it


LEVELS_OF_DETAIL = (  # finest first
    LevelOfDetail(Tolerance(turn=30, bulge=4, shortcut=1, above=2), speed_lag=0.03, photos_on_edges=True),
    LevelOfDetail(Tolerance(turn=45, bulge=8, shortcut=2, above=5), speed_lag=0.06, photos_on_edges=True),
    LevelOfDetail(Tolerance(turn=60, bulge=25, shortcut=5, above=5), speed_lag=0.1, photos_on_edges=True),
    LevelOfDetail(Tolerance(turn=60, bulge=25, shortcut=25, above=5), speed_lag=0.1, photos_on_edges=False),
)
_WIDEST_OVER_TERRAIN = 10.0  # m off the track; the heights were planned for the ground under the track
_FARTHEST_IN_BAND = 15.0  # m above or below the plan, at the last level


def levels_for(scenario: Scenario) -> list[LevelOfDetail]:
    """Finest first."""
    if scenario.terrain is None:
        return list(LEVELS_OF_DETAIL)
    if not in_height_band(scenario):
        return [level for level in LEVELS_OF_DETAIL if level.tolerance.sideways <= _WIDEST_OVER_TERRAIN]
    finest, *middle, coarsest = LEVELS_OF_DETAIL
    coarsest = replace(coarsest, longest_edges=True)
    levels = [finest, *(_straying(level, level.tolerance.above) for level in (*middle, coarsest))]
    if not (scenario.separation and len(scenario.fleet) > 1):  # it would stray into the next layer
        levels.append(_straying(coarsest, _FARTHEST_IN_BAND))
    return levels


def _straying(level: LevelOfDetail, height: float) -> LevelOfDetail:
    return replace(level, tolerance=replace(level.tolerance, above=height, below=height))


def corners_in_turns(route: Route, tolerance: Tolerance) -> float:
    """A low estimate of the waypoints that a route's arcs need. It saves building a level that cannot fit."""
    count = 0.0
    for arc in route.segments:
        if arc.curvature:
            cut_short = 2 * math.acos(max(0.0, 1 - 2 * tolerance.shortcut * abs(arc.curvature)))
            count += abs(arc.curvature) * arc.length / max(math.radians(tolerance.turn), cut_short)
    return count
