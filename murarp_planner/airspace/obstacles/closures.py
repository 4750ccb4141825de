"""What each UAV must fly round, and what is added to that when a finished route enters a zone after all.

Heights over terrain are known only once a route is built, and the way home of a UAV in the air may be longer than its
battery. So each route is checked against the zones that were no obstacle. Where it enters one, that zone is closed:
first around the place, then more widely, and at last as a whole. The route is then made again.
"""

import itertools
from collections import Counter
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from murarp_planner.geometry.limits import Outside, limits_of, outside_of
from murarp_planner.geometry.obstacles import SiteZones, without_permitted
from murarp_planner.geometry.zone_heights import RouteSteps, has_band
from murarp_planner.geometry.zones import box_around, coordinates, disc, overlapping, parts_within, zone_bounds
from murarp_planner.model.environment import NoFlyZone
from murarp_planner.model.place import Point
from murarp_planner.model.plan import Route
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.uav import Uav

_SPARED = 700.0  # m about a visit
_WIDTHS = (300.0, 600.0, 1200.0, 1e6)  # m that are closed around the place, the first times that a zone is entered


class Closures:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._site = SiteZones(scenario)
        self._obstacles = {
            uav.id: (*self._site.obstacles(uav), *map(outside_of, limits_of(scenario, uav))) for uav in scenario.fleet
        }
        self._times_entered: Counter[str] = Counter()

    def obstacles(self, uav: Uav) -> tuple[NoFlyZone, ...]:
        """Zones, parts of zones, and what is `Outside` its operating area and its radio range."""
        return self._obstacles[uav.id]

    def zones(self, uav: Uav) -> tuple[NoFlyZone, ...]:
        """Those of its obstacles that come from no-fly zones."""
        return tuple(zone for zone in self.obstacles(uav) if not isinstance(zone, Outside))

    def close_entered(self, uav: Uav, route: Route, way_out: float) -> bool:
        """Close what the route enters without an excuse, and return whether there is any.

        `way_out` is the length of the escape that it begins with.
        """
        entries = list(self._entries(uav, route, way_out))
        for zone, places in entries:
            self._close(zone, _away_from_visits(places, route), uav, route)
        return bool(entries)

    def _entries(self, uav: Uav, route: Route, way_out: float) -> Iterator[tuple[NoFlyZone, NDArray[np.float64]]]:
        """Yield each zone that is entered, and a table of the places where."""
        scenario = self._scenario
        zones = self._site.closed
        if route.relaxations:  # only then can it be beyond the fleet's reach
            zones = scenario.no_fly_zones
        avoided = {id(zone) for zone in self.obstacles(uav)}
        zones = tuple(zone for zone in zones if id(zone) not in avoided)
        if not (zones and route.waypoints):
            return
        steps = RouteSteps(scenario, route)
        near = overlapping(zone_bounds(zones), box_around(steps.samples.x, steps.samples.y, margin=1.0))
        for zone in without_permitted(list(itertools.compress(zones, near)), scenario.permissions):
            if zone.id in route.waived_zones:
                continue
            inside = steps.in_zone(zone)
            if zone.id in route.exit_zones:
                inside &= steps.begin >= way_out
            if inside.any():
                yield zone, steps.ends[inside].reshape(-1, 2)

    def _close(self, zone: NoFlyZone, places: NDArray[np.float64], entrant: Uav, route: Route) -> None:
        """Others would take over its visits, so a part is closed to every UAV that need not start or land in it."""
        from murarp_planner.airspace.obstacles.zones import ZoneShapes  # shapely is slow to import

        times = self._times_entered[zone.id]
        self._times_entered[zone.id] += 1
        if times >= len(_WIDTHS) or not has_band(zone):
            self._obstacles[entrant.id] += (zone,)
            return
        spared = [place for uav in self._scenario.fleet for place in (uav.start, uav.end)]
        spared += [Point(waypoint.x, waypoint.y) for waypoint in route.waypoints]
        parts = _parts_around(zone, places, _WIDTHS[times], spared)
        for uav in self._scenario.fleet if parts else ():
            if uav.id == entrant.id or not ZoneShapes(parts).contains(coordinates([uav.start, uav.end])).any():
                self._obstacles[uav.id] += tuple(parts)


def _parts_around(zone: NoFlyZone, places: NDArray[np.float64], width: float, spared: list[Point]) -> list[NoFlyZone]:
    """They reach at most half way from the places to each of the `spared`."""
    import shapely

    entered = shapely.multipoints(places)
    region = entered.convex_hull.buffer(width, quad_segs=2)
    for point in dict.fromkeys(spared):
        region = region.difference(disc(point, entered.distance(shapely.Point(point.x, point.y)) / 2))
    return parts_within(zone, region)


def _away_from_visits(places: NDArray[np.float64], route: Route) -> NDArray[np.float64]:
    """A target that is passed too high, because of a ridge on the way, may be passed lower by another way."""
    away = np.ones(len(places), bool)
    for visit in route.waypoints[1:-1]:
        away &= np.hypot(*(places - (visit.x, visit.y)).T) > _SPARED
    return places[away] if away.any() else places
