"""plan.geojson: routes, targets, homes, zones and limits, as RFC 7946 asks."""

import json
from collections.abc import Iterator
from typing import Any

from murarp_planner.formats.export.antimeridian import cut_line, cut_ring
from murarp_planner.formats.export.briefing import Briefing, zone_outline
from murarp_planner.formats.export.palette import route_colour

JsonObject = dict[str, Any]


def geojson_text(briefing: Briefing) -> str:
    features = [*_routes(briefing), *_targets(briefing), *_depots(briefing), *_zones(briefing), *_limits(briefing)]
    collection = {"type": "FeatureCollection", "features": features}
    return json.dumps(collection, ensure_ascii=False, check_circular=False, separators=(",", ":")) + "\n"


def _feature(shape: str, parts: list[Any], kind: str, key: str, name: str = "", **more: object) -> JsonObject:
    properties = {"kind": kind, "id": key, "name": name or key, **more}
    if len(parts) == 1:
        geometry = {"type": shape, "coordinates": parts[0]}
    else:
        geometry = {"type": f"Multi{shape}", "coordinates": parts}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def _routes(briefing: Briefing) -> Iterator[JsonObject]:
    # No heights: GeoJSON's are above the ellipsoid, and ours are not.
    for flight in briefing.flying:
        yield _feature(
            "LineString",
            cut_line(briefing.track_lon_lat(flight)),
            kind="route",
            key=flight.uav.id,
            status=flight.route.status,
            visits=len(flight.visits),
            launch_delay=round(flight.route.launch_delay, 1),
            duration=round(flight.route.duration, 1),
            length=round(flight.route.length, 1),
            stroke=route_colour(flight.number),
        )


def _targets(briefing: Briefing) -> Iterator[JsonObject]:
    first_eta: dict[int, float] = {}
    first_uav: dict[int, str] = {}
    for flight in briefing.flying:
        for index, waypoint in flight.visits:
            if index not in first_eta or waypoint.eta < first_eta[index]:
                first_eta[index] = round(waypoint.eta, 1)
                first_uav[index] = flight.uav.id
    for index, target in enumerate(briefing.targets):
        yield _feature(
            "Point",
            [(target.lon, target.lat)],
            kind="target",
            key=target.id,
            name=target.name,
            weight=target.weight,
            visits=target.visits,
            chance_seen=round(target.chance_seen, 6),
            skipped=target.skipped,
            first_uav=first_uav.get(index),
            first_eta=first_eta.get(index),
        )


def _depots(briefing: Briefing) -> Iterator[JsonObject]:
    for uav, kind, place in briefing.depots():
        yield _feature("Point", briefing.lon_lat([place.x], [place.y]).tolist(), kind=kind, key=uav.id)


def _zones(briefing: Briefing) -> Iterator[JsonObject]:
    for drawn in briefing.zones:
        zone = drawn.zone
        polygons = [[ring] for ring in cut_ring(briefing.lon_lat(*zone_outline(zone).T))]
        yield _feature(
            "Polygon",
            polygons,
            kind="no_fly_zone",
            key=zone.id,
            name=zone.name,
            clearance=zone.clearance,
            floor=zone.floor,
            floor_datum=zone.floor_datum,
            top=zone.top,
            top_datum=zone.top_datum,
            role=drawn.role,
        )


def _limits(briefing: Briefing) -> Iterator[JsonObject]:
    for limit in briefing.limits:
        lines = cut_line(briefing.limit_lon_lat(limit))
        yield _feature("LineString", lines, kind=limit.kind.name.lower(), key=limit.name)
