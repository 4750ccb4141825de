"""What can be wrong with a scenario's zones and terrain. None of this needs the compiler."""

import numpy as np

from murarp_planner.geometry.frame import describe_place
from murarp_planner.model.errors import InputError
from murarp_planner.model.place import Point
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.terrain import Terrain


def check_environment(scenario: Scenario) -> None:
    """Refuse a depot in a zone, and ground that the terrain model does not know.

    A zone over the landing point of a UAV in the air is no error, since it must still come down. It gets an alarm.
    """
    if scenario.no_fly_zones:
        _check_depots(scenario)
    if scenario.terrain:
        _check_ground(scenario, scenario.terrain)


def _depots(scenario: Scenario, *, airborne_too: bool) -> list[tuple[str, Point]]:
    """Each home and landing point, after the words that name it in an error."""
    return [
        (f"fleet: {uav.id}: its {name}", place)
        for uav in scenario.fleet
        for name, place in (("home", uav.home), ("landing point", uav.landing))
        if place and (airborne_too or not uav.airborne)
    ]


def _check_depots(scenario: Scenario) -> None:
    from murarp_planner.airspace.obstacles.zones import ZoneShapes  # shapely is slow to import

    depots = _depots(scenario, airborne_too=False)
    zone_indices = ZoneShapes(scenario.no_fly_zones).zone_at([(place.x, place.y) for _, place in depots])
    for (name, _), index in zip(depots, zone_indices, strict=True):
        if index >= 0:
            zone = scenario.no_fly_zones[index]
            also = f" or its clearance of {zone.clearance:g} m" if zone.clearance else ""
            raise InputError(f"{name} is inside the no-fly zone {zone.id!r}{also}")


def _check_ground(scenario: Scenario, terrain: Terrain) -> None:
    model = f"the terrain model {terrain.source}".strip()
    named = _depots(scenario, airborne_too=True) + [(f"targets: {t.id}: it", t.position) for t in scenario.targets]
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
