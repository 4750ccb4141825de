"""What can be wrong with a scenario's zones and terrain. None of this needs the compiler."""

import numpy as np

from murarp_planner.geometry.frame import describe_place
from murarp_planner.model.errors import InputError
from murarp_planner.model.place import Point
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.terrain import Terrain


def check_environment(scenario: Scenario) -> None:
    """Refuse a depot in a zone, and ground that the terrain model does not know.

    Where a UAV is already flying, and a zone over its landing point, raise its alarm instead: it must still come down.
    """
    if scenario.no_fly_zones:
        _check_depots(scenario)
    if scenario.terrain:
        _check_ground(scenario, scenario.terrain)


def _depots(scenario: Scenario, *, airborne_too: bool) -> list[tuple[str, Point]]:
    return [
        (f"fleet: {uav.id}: its {name}", place)
        for uav in scenario.fleet
        for name, place in (("home", uav.home), ("landing point", uav.landing))
        if place and (airborne_too or not uav.airborne)
    ]


def _check_depots(scenario: Scenario) -> None:
    from murarp_planner.airspace.obstacles.zones import ZoneShapes

    depots = _depots(scenario, airborne_too=False)
    holding = ZoneShapes(scenario.no_fly_zones).holding([(place.x, place.y) for _, place in depots])
    for (name, _), index in zip(depots, holding, strict=True):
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
        raise InputError(f"{name} is outside {model}, or in a gap of it, at {where}{more}")
    rows, columns = np.nonzero(
        np.isnan(terrain.elevations if terrain.peaks is None else terrain.elevations + terrain.peaks)
    )
    if len(rows):
        import shapely

        area = shapely.multipoints(places).convex_hull.buffer(terrain.spacing)
        x = terrain.corner.x + columns * terrain.spacing
        y = terrain.corner.y + rows * terrain.spacing
        for gap in np.flatnonzero(shapely.contains_xy(area, x, y))[:1]:
            where = describe_place(Point(x[gap], y[gap]), scenario.origin)
            raise InputError(f"{model} has a gap between the scenario's places, at {where}: fill it first")
