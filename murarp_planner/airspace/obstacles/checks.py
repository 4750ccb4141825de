"""What can be wrong with a scenario's zones and terrain. None of this needs the compiler."""

import itertools
from collections.abc import Sequence

import numpy as np

from murarp_planner.airspace.obstacles.closures import Closures
from murarp_planner.geometry.frame import describe_place
from murarp_planner.geometry.limits import limits_of
from murarp_planner.geometry.zone_heights import has_band, uses_sea_level
from murarp_planner.geometry.zones import box_around, coordinates, overlapping, zone_bounds
from murarp_planner.model.environment import VERTICAL_MARGIN, NoFlyZone
from murarp_planner.model.errors import InputError, LimitError
from murarp_planner.model.place import Point
from murarp_planner.model.scenario import MAX_ZONES, Scenario
from murarp_planner.model.terrain import Terrain
from murarp_planner.model.uav import Uav


def check_environment(scenario: Scenario, closures: Closures | None = None) -> None:
    """Refuse too many zones, a depot in a zone or outside a limit, and ground that the terrain model does not know.

    A zone over the landing point of a UAV in the air is no error, since it must still come down. It gets an alarm.
    """
    closures = closures or Closures(scenario)
    _check_zone_count(scenario, closures)
    for uav in scenario.fleet:
        if not uav.airborne:
            _check_limits(scenario, uav)
            _check_depots(scenario, uav, closures.zones(uav))
    if scenario.terrain:
        _check_ground(scenario, scenario.terrain)


def _depots(fleet: Sequence[Uav]) -> list[tuple[str, Point]]:
    """Each home and landing point, after the words that name it in an error."""
    return [
        (f"fleet: {uav.id}: its {name}", place)
        for uav in fleet
        for name, place in (("home", uav.home), ("landing point", uav.landing))
        if place
    ]


def _check_zone_count(scenario: Scenario, closures: Closures) -> None:
    """A UAV in the air gets its plan however slow that is."""
    count = len({zone.id for uav in scenario.fleet for zone in closures.zones(uav)})
    if count > MAX_ZONES and not any(uav.airborne for uav in scenario.fleet):
        raise LimitError(
            f"{count:,} no-fly zones are in the fleet's way within its reach; the limit is {MAX_ZONES:,}. "
            "An operating_area or a radio_range sets more of them aside"
        )


def _check_limits(scenario: Scenario, uav: Uav) -> None:
    for limit in limits_of(scenario, uav):
        for name, place in _depots([uav]):
            if not limit.holds(coordinates([place])).all():
                raise InputError(f"{name} is outside {limit.kind.words}")


def _check_depots(scenario: Scenario, uav: Uav, zones: tuple[NoFlyZone, ...]) -> None:
    depots = _depots([uav])
    places = coordinates([place for _, place in depots])
    x, y = places.T
    near = list(itertools.compress(zones, overlapping(zone_bounds(zones), box_around(x, y, margin=1.0))))
    if not near:
        return
    from murarp_planner.airspace.obstacles.zones import ZoneShapes  # shapely is slow to import

    for (name, _), index in zip(depots, ZoneShapes(near).zone_at(places), strict=True):
        if index >= 0:
            zone = near[index]
            also = f" or its clearance of {zone.clearance:g} m" if zone.clearance else ""
            raise InputError(f"{name} is inside the no-fly zone {zone.id!r}{also}{_why_not_clear(scenario, zone)}")


def _why_not_clear(scenario: Scenario, zone: NoFlyZone) -> str:
    if uses_sea_level(zone) and scenario.terrain is None and scenario.ground_elevation is None:
        return "; its heights are above sea level, so it counts as closed until you give terrain or ground_elevation"
    if has_band(zone):
        return f"; to take off, cruise and land there, it would come within {VERTICAL_MARGIN:g} m of the zone's heights"
    return ""


def _check_ground(scenario: Scenario, terrain: Terrain) -> None:
    model = f"the terrain model {terrain.source}".strip()
    named = _depots(scenario.fleet) + [(f"targets: {t.id}: it", t.position) for t in scenario.targets]
    places = np.array([(place.x, place.y) for _, place in named])
    unknown = np.flatnonzero(np.isnan(terrain.elevation(*places.T)))
    if len(unknown):
        name, place = named[unknown[0]]
        more = f"; so are {len(unknown) - 1} more places" if len(unknown) > 1 else ""
        where = describe_place(place, scenario.origin)
        raise InputError(f"{name} is outside {model}, or in a gap of it, at {where}{more}. {_gap_advice(terrain)}")
    gap = _gap_between(terrain, places)
    if gap is not None:
        where = describe_place(gap, scenario.origin)
        raise InputError(f"{model} has a gap between the scenario's places, at {where}. {_gap_advice(terrain)}")


def _gap_advice(terrain: Terrain) -> str:
    if terrain.sea_level is not None:
        return "It borders on ground that is too high for sea_level to fill it: add a tile that has heights there"
    return "If that is the sea, give the terrain a sea_level, such as 0 (in ROS, terrain_sea). If not, add a tile"


def _gap_between(terrain: Terrain, places: np.ndarray) -> Point | None:
    """A sample without an elevation inside the convex hull of the places, if there is one."""
    samples = terrain.elevations if terrain.peaks is None else terrain.elevations + terrain.peaks
    rows, columns = np.nonzero(np.isnan(samples))
    if not len(rows):
        return None
    import shapely

    area = shapely.multipoints(places).convex_hull.buffer(terrain.spacing)
    x = terrain.corner.x + columns * terrain.spacing
    y = terrain.corner.y + rows * terrain.spacing
    inside = np.flatnonzero(shapely.contains_xy(area, x, y))
    return Point(x[inside[0]], y[inside[0]]) if len(inside) else None
