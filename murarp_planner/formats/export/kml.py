"""plan.kml: routes, targets, homes and zones for a globe or a phone's map."""

from collections.abc import Iterable, Iterator

from murarp_planner.formats.export.antimeridian import Polyline, cut_line, cut_ring
from murarp_planner.formats.export.briefing import Briefing, PlannedTarget, zone_outline
from murarp_planner.formats.export.palette import DANGER, ROUTE_COLOURS, route_colour
from murarp_planner.formats.export.wording import (
    SKIP_TITLES,
    escape,
    format_amount,
    format_distance,
    format_percent,
    format_time,
)
from murarp_planner.formats.text import count

# Viewers read a balloon as HTML. It shows the description alone, which never holds a user's text.
_BALLOON = "<BalloonStyle><text>$[description]</text></BalloonStyle>"


def kml_text(briefing: Briefing) -> str:
    folders = (
        _folder("Routes", _routes(briefing)),
        _folder("Homes and landing points", _depots(briefing)),
        _folder("Targets visited", (_target(target) for target in briefing.targets if target.visits)),
        _folder("Targets skipped", (_target(target) for target in briefing.targets if not target.visits)),
        _folder("No-fly zones", _zones(briefing)),
        _folder("Limits", _limits(briefing)) if briefing.limits else "",
    )
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document>\n'
        f"<name>{escape(briefing.title)}</name>\n{''.join(_styles())}{''.join(folders)}</Document></kml>\n"
    )


def _styles() -> Iterator[str]:
    styles = {
        "visited": f"<IconStyle><color>{_colour(ROUTE_COLOURS[-1])}</color></IconStyle>",
        "skipped": "<IconStyle><scale>0.6</scale></IconStyle><LabelStyle><scale>0</scale></LabelStyle>",
        "depot": "<IconStyle><scale>1.3</scale></IconStyle>",
        "outline": f"<LineStyle><color>{_colour(DANGER)}</color></LineStyle><PolyStyle><fill>0</fill></PolyStyle>",
        "zone": f"<LineStyle><color>{_colour(DANGER)}</color></LineStyle>"
        f"<PolyStyle><color>{_colour(DANGER, '50')}</color></PolyStyle>",
    }
    for colour in ROUTE_COLOURS:
        styles[f"route-{colour[1:]}"] = f"<LineStyle><color>{_colour(colour)}</color><width>3</width></LineStyle>"
    for name, style in styles.items():
        yield f'<Style id="{name}">{style}{_BALLOON}</Style>\n'


def _colour(rgb: str, opacity: str = "ff") -> str:
    """Turn #rrggbb into KML's aabbggrr."""
    return opacity + rgb[5:7] + rgb[3:5] + rgb[1:3]


def _folder(name: str, placemarks: Iterable[str]) -> str:
    content = "".join(placemarks)
    return f"<Folder><name>{name}</name>\n{content}</Folder>\n" if content else ""


def _placemark(name: str, description: str, style: str, shapes: list[str]) -> str:
    geometry = shapes[0] if len(shapes) == 1 else f"<MultiGeometry>{''.join(shapes)}</MultiGeometry>"
    return (
        f"<Placemark><name>{escape(name)}</name><description>{description}</description>"
        f"<styleUrl>#{style}</styleUrl>{geometry}</Placemark>\n"
    )


def _coordinates(line: Polyline) -> str:
    return f"<coordinates>{' '.join([f'{lon:.7f},{lat:.7f}' for lon, lat in line])}</coordinates>"


def _routes(briefing: Briefing) -> Iterator[str]:
    for flight in briefing.flying:
        route = flight.route
        pieces = cut_line(briefing.track_lon_lat(flight))
        yield _placemark(
            flight.uav.id,
            f"{route.status.capitalize()}: {count(len(flight.visits), 'visit')}, {format_distance(route.length)}, "
            f"from {format_time(route.launch_delay)} to {format_time(flight.waypoints[-1].eta)}. Drawn on the ground.",
            f"route-{route_colour(flight.number)[1:]}",
            [f"<LineString><tessellate>1</tessellate>{_coordinates(piece)}</LineString>" for piece in pieces],
        )


def _target(target: PlannedTarget) -> str:
    outcome = SKIP_TITLES[target.skipped] if target.skipped else count(target.visits, "visit")
    return _placemark(
        target.full_name,
        f"Weight {format_amount(target.weight)}. {outcome}. "
        f"Chance of being seen: {format_percent(target.chance_seen)}.",
        "visited" if target.visits else "skipped",
        [f"<Point><coordinates>{target.lon:.7f},{target.lat:.7f}</coordinates></Point>"],
    )


def _depots(briefing: Briefing) -> Iterator[str]:
    for uav, kind, place in briefing.depots():
        point = _coordinates(briefing.lon_lat([place.x], [place.y]).tolist())
        yield _placemark(f"{uav.id} {kind}", f"{kind.capitalize()} point.", "depot", [f"<Point>{point}</Point>"])


def _zones(briefing: Briefing) -> Iterator[str]:
    for drawn in briefing.zones:
        zone = drawn.zone
        polygons = [
            f"<Polygon><outerBoundaryIs><LinearRing>{_coordinates(ring)}</LinearRing></outerBoundaryIs></Polygon>"
            for ring in cut_ring(briefing.lon_lat(*zone_outline(zone).T))
        ]
        description = f"No-fly zone. Clearance: {format_distance(zone.clearance)}. {drawn.description}"
        yield _placemark(zone.id, description, "zone" if drawn.is_obstacle else "outline", polygons)


def _limits(briefing: Briefing) -> Iterator[str]:
    for limit in briefing.limits:
        lines = [
            f"<LineString><tessellate>1</tessellate>{_coordinates(line)}</LineString>"
            for line in cut_line(briefing.limit_lon_lat(limit))
        ]
        yield _placemark(limit.name, "Routes stay inside this line.", "outline", lines)
