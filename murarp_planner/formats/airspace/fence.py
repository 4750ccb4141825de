"""The geofence in a QGroundControl .plan file, or in its older .fence file."""

from collections.abc import Callable

from murarp_planner.formats import values
from murarp_planner.formats.airspace.attributes import Members, as_list, members
from murarp_planner.formats.airspace.outlines import open_ring, read_radius
from murarp_planner.formats.airspace.volume import AirspaceFile, Area, Disc, Listing, Outline, Pairs, Volume, pairs
from murarp_planner.formats.files import located
from murarp_planner.formats.gis.crs import WGS84
from murarp_planner.formats.gis.layer import Shape
from murarp_planner.formats.text import ListWarning, Warn, fold
from murarp_planner.model.errors import InputError

_NEWEST_VERSION = 2


def is_fence(data: object) -> bool:
    given = members(data)
    is_geojson = "features" in given or "type" in given  # which may have members of any other name
    return ("geofence" in given and not is_geojson) or fold(str(given.get("filetype"))) in ("plan", "geofence")


def read_fence(data: object, stem: str, warn: Warn) -> AirspaceFile:
    """`stem` begins the zones' ids, since a fence has no names."""
    fence = members(members(data).get("geofence", data))
    version = values.whole_number("the fence's version", fence.get("version", 1))
    if version > _NEWEST_VERSION:
        raise InputError(f"the fence has version {version}; the newest that this release reads is {_NEWEST_VERSION}")
    if parameters := [members(entry).get("name") for entry in as_list(fence.get("parameters"))]:
        warn(
            ListWarning(
                "the fence's parameters were not read, so no radius or height that they set is kept: ", parameters
            )
        )
    result = AirspaceFile(crs=WGS84, official=True)
    entries: list[tuple[str, Callable[[Members], Outline], object]] = []
    if fence.get("polygon"):  # version 1 has a single polygon, to stay inside
        entries.append(("polygon", _polygon, {"inclusion": True, "polygon": fence["polygon"]}))
    entries += [(f"polygon {n}", _polygon, entry) for n, entry in enumerate(as_list(fence.get("polygons")), 1)]
    entries += [(f"circle {n}", _circle, entry) for n, entry in enumerate(as_list(fence.get("circles")), 1)]
    for label, read, entry in entries:
        with located(label):
            given = members(entry)
            volume = Volume(Listing(label=label, id=f"{stem}-{label.replace(' ', '-')}"), read(given))
            is_inclusion = values.yes_or_no("inclusion", given.get("inclusion"))
        (result.inclusions if is_inclusion else result.volumes).append(volume)
    return result


def _polygon(entry: Members) -> Area:
    corners = open_ring(_positions(entry.get("polygon")))
    if len(corners) < 3:
        raise InputError("it needs at least 3 corners")
    return Area(corners)


def _circle(entry: Members) -> Disc:
    circle = members(entry.get("circle"))
    return Disc(_positions([circle.get("center")]), read_radius(circle.get("radius")))


def _positions(data: object) -> Pairs:
    """The file has the latitude first."""
    return pairs(Shape.of({"type": "MultiPoint", "coordinates": data}).points)[:, ::-1]
