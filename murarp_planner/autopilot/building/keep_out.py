"""No-fly zones as a mission sees them: shapes that its polyline avoids."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterator, Sequence
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from murarp_planner.autopilot.building.polyline import Intrusion, Vertex
from murarp_planner.autopilot.fencing.outlines import Boundary
from murarp_planner.autopilot.fencing.selection import FENCE_REACH
from murarp_planner.geometry.obstacles import without_permitted
from murarp_planner.geometry.trajectory import sample_route
from murarp_planner.geometry.zone_heights import closed_heights, ground_at, has_band, step_shapes
from murarp_planner.geometry.zones import box_around, overlapping, zone_bounds, zone_core
from murarp_planner.model.cruise import cruise_agl
from murarp_planner.model.environment import VERTICAL_MARGIN, NoFlyZone
from murarp_planner.model.plan import Route
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.uav import Uav

_ROUNDING = 0.02  # m; an item's position is rounded to 1e-7 degrees
_GRAZING = 0.5  # m of a zone's clearance that a polygon around an arc may use
_FARTHEST_ASIDE = 100.0  # m from its route; no polyline strays so far
_VERTICAL_GRAZING = VERTICAL_MARGIN / 2  # m of the margin under a floor, or over a top, that a polyline may use
_STEP = 4.0  # m between the places on an edge whose heights are compared with a zone's
_CRUISE_ROUNDING = 0.1  # m of height

_Floats = NDArray[np.float64]


class _LineSteps(NamedTuple):
    """A line in short steps. Each field has a row for every place between them."""

    places: _Floats  # x and y
    ground: _Floats
    agl: _Floats


class KeepOutZones:
    """Tells whether a line comes too near to the no-fly zones about one route."""

    def __init__(self, scenario: Scenario, uav: Uav, route: Route) -> None:
        if route.relaxations:
            from murarp_planner.airspace import with_zones_named  # late: a bridge needs no compiled code

            route = with_zones_named(scenario, route)
        self._scenario = scenario
        self._route = route
        track = sample_route(route)
        places = np.column_stack([np.append(track.x, uav.home.x), np.append(track.y, uav.home.y)])
        about = overlapping(zone_bounds(scenario.no_fly_zones), box_around(places[:, 0], places[:, 1], FENCE_REACH))
        zones = without_permitted(list(compress(scenario.no_fly_zones, about)), scenario.permissions)
        # A zone is all that lies within its radius of its core: a circle's centre, or a polygon with a radius of 0.
        cores = np.array([zone_core(zone) for zone in zones], object)
        radii = np.array([zone.radius or 0.0 for zone in zones])
        cleared_radii = radii + [max(_ROUNDING, zone.clearance - _GRAZING) for zone in zones]

        # A geofence has no floor or top. It would stop the vehicle under or over a zone, and in one that is excused.
        excused = route.waived_zones | route.exit_zones
        ground, agl = self._ground_and_agl(track.x, track.y, track.z)
        cruise = scenario.terrain.clearance if scenario.terrain else cruise_agl(scenario, uav) + route.lift
        cruising = agl >= min(cruise, np.nanmax(agl, initial=-math.inf)) - _CRUISE_ROUNDING
        self.boundaries = [
            Boundary(repr(zone.id), core, zone.radius or 0.0)
            for zone, core in zip(zones, cores, strict=True)
            if zone.id not in excused and _is_at_heights(zone, ground[cruising], agl[cruising])
        ]

        line = shapely.linestrings(places)
        shapely.prepare(line)
        beside = np.flatnonzero(shapely.dwithin(line, cores, cleared_radii + _FARTHEST_ASIDE))
        self._zones = [zones[index] for index in beside]
        self._has_band = [has_band(zone) for zone in self._zones]
        self._cores = cores[beside]
        self._radii = radii[beside]
        self._cleared_radii = cleared_radii[beside]
        shapely.prepare(self._cores)

    def intrusions(self, line: Sequence[Vertex]) -> set[Intrusion]:
        """The clearances, and the zones themselves, that `line` enters."""
        if not self._zones:
            return set()
        points = [(vertex.x, vertex.y) for vertex in line]
        geometry = shapely.linestrings(points) if len(set(points)) > 1 else shapely.points(points[0])
        found = set()
        near = np.flatnonzero(shapely.dwithin(self._cores, geometry, self._cleared_radii)).tolist()
        steps = functools.cache(lambda: self._steps(line))  # a site often lies under many zones
        for index in near:
            for inside, radius in ((False, self._cleared_radii[index]), (True, self._radii[index])):
                exposed = _at_heights_of(self._zones[index], steps(), inside) if self._has_band[index] else [geometry]
                if not (len(exposed) and shapely.dwithin(self._cores[index], exposed, radius).any()):
                    break  # what keeps the clearance is outside the zone too
                found.add(Intrusion(index, inside))
        return found

    def faults(self, line: Sequence[Vertex]) -> Iterator[str]:
        """Yield each zone that `line` enters, although the route may not."""
        entered = self.intrusions(line)
        for index, zone in enumerate(self._zones):
            inside = Intrusion(index, inside=True)
            if inside not in entered or zone.id in self._route.waived_zones:
                continue
            closed_from = self._time_out_of(index) if zone.id in self._route.exit_zones else -math.inf
            later = [vertex for vertex in line if vertex.time >= closed_from]
            if later and inside in self.intrusions(later):
                yield f"its polyline would enter the no-fly zone {zone.id!r}"

    def _steps(self, line: Sequence[Vertex]) -> _LineSteps:
        corners = np.array([(vertex.x, vertex.y, vertex.z) for vertex in line])
        pieces = [np.linspace(a, b, math.ceil(math.dist(a, b) / _STEP) + 1)[1:] for a, b in pairwise(corners)]
        places = np.vstack([corners[0], corners[0], *pieces])
        return _LineSteps(places[:, :2], *self._ground_and_agl(*places.T))

    def _ground_and_agl(self, x: _Floats, y: _Floats, z: _Floats) -> tuple[_Floats, _Floats]:
        ground = ground_at(self._scenario, x, y)
        if self._scenario.terrain is None:
            return ground, z
        return ground, z + (self._route.home_elevation or 0.0) - ground

    def _time_out_of(self, zone: int) -> float:
        """When the route's way out of a zone and its clearance has ended."""
        track = sample_route(self._route, max_interval=math.inf, max_error=_ROUNDING)
        places = np.column_stack([track.x, track.y])
        chords = shapely.linestrings(np.stack([places[:-1], places[1:]], axis=1))
        near = shapely.distance(self._cores[zone], chords) <= self._cleared_radii[zone]
        return float(track.t[1:][near].max(initial=-math.inf))


def _at_heights_of(zone: NoFlyZone, steps: _LineSteps, inside: bool) -> Sequence[object]:
    """The shapes of the steps that are between the zone's floor and top, or unless `inside`, near them."""
    low, high = closed_heights(zone, steps.ground)
    usable = VERTICAL_MARGIN if inside else _VERTICAL_GRAZING
    under = steps.agl < low + usable
    over = steps.agl > high - usable
    is_open = (under[:-1] & under[1:]) | (over[:-1] & over[1:])
    if is_open.all():
        return []
    return list(step_shapes(np.stack([steps.places[:-1], steps.places[1:]], axis=1)[~is_open]))


def _is_at_heights(zone: NoFlyZone, ground: _Floats, agl: _Floats) -> bool:
    if not has_band(zone):
        return True
    low, high = closed_heights(zone, ground)
    return bool(((low < agl) & (agl < high)).any())
