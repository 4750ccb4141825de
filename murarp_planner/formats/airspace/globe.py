"""Keeps outlines to the part of the Earth that the local frame can show.

The frame tears at the point opposite its origin, and would turn a shape round that point inside out.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from murarp_planner.formats.airspace.arcs import Bend, enclosing_ring
from murarp_planner.formats.airspace.outlines import open_ring
from murarp_planner.formats.airspace.rings import Rings
from murarp_planner.formats.airspace.volume import Area, Broken, Corridor, Disc, Outline, Pairs, Volume, pairs
from murarp_planner.formats.places import EARTH_RADIUS
from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.model.place import GeoPoint

KEPT_RANGE = 4_000e3  # m from the origin, within which nothing is left out
_CUT_RANGE = 6_000e3  # m; a small shape whose corners are all farther comes nowhere within KEPT_RANGE
_SMALL = 20.0  # degrees of longitude and of latitude
_LONGEST_CUT = 45.0  # degrees; a longer edge of a shape that was cut could be taken the wrong way round the Earth
_POLAR = 85.0  # degrees of latitude, where web maps end
_MOST_STRETCH = 5.0  # m; a circle that the frame stretches by more becomes a polygon


class OnGlobe(NamedTuple):
    shown: list[Volume]
    beyond: list[Volume]  # wholly outside KEPT_RANGE
    is_whole: bool  # nothing was left out or cut off


def keep_in_range(volumes: list[Volume], frame: LocalFrame) -> OnGlobe:
    """The volumes are in degrees, and each has a position."""
    rings = Rings.of([volume.outline.corners for volume in volumes])
    distance = _distances(rings.corners, frame.origin)
    is_small = (rings.most(rings.corners) - rings.least(rings.corners)).max(axis=1) < _SMALL
    shown = []
    beyond = []
    was_cut = False
    for volume, small, nearest, farthest in zip(
        volumes, is_small.tolist(), rings.least(distance).tolist(), rings.most(distance).tolist(), strict=True
    ):
        outline = volume.outline
        parts: list[Outline] = [outline]
        if isinstance(outline, Disc):
            parts = _shown_disc(outline, nearest)
        elif nearest > _CUT_RANGE and (small or not isinstance(outline, Area)):
            parts = []
        elif isinstance(outline, Area) and not small and (farthest > _CUT_RANGE or _spans_the_map(outline.corners)):
            parts = [*_cut(outline, frame.origin)]
            was_cut = True
        elif isinstance(outline, Corridor) and farthest > 2 * _CUT_RANGE:
            parts = [Broken(outline.corners, "the airway leads round too much of the Earth")]
        shown += [volume if part is outline else volume._replace(outline=part) for part in parts]
        if not parts:
            beyond.append(volume)
    return OnGlobe(shown, beyond, is_whole=not (beyond or was_cut))


def _distances(corners: Pairs, origin: GeoPoint) -> NDArray[np.float64]:
    """Metres on a sphere, which is enough here and much quicker."""
    lon, lat = np.radians(corners - (origin.lon, 0)).T
    origin_lat = math.radians(origin.lat)
    cosine = math.sin(origin_lat) * np.sin(lat) + math.cos(origin_lat) * np.cos(lat) * np.cos(lon)
    return EARTH_RADIUS * np.arccos(np.clip(cosine, -1, 1))


def stretch(distance: float) -> float:
    """The most by which the frame multiplies a length, at this distance from its origin."""
    angle = min(1.01 * distance / EARTH_RADIUS, 3.0)  # the hundredth covers the Earth's flattening
    return angle / math.sin(angle) if angle else 1.0


def _shown_disc(disc: Disc, distance: float) -> list[Outline]:
    """A circle that holds the true one in the frame, or else a polygon."""
    if distance - disc.radius > _CUT_RANGE:
        return []
    if disc.radius > _CUT_RANGE:
        return [Broken(pairs([]), f"its radius of {disc.radius / 1e3:,.0f} km is too large")]
    more = disc.radius * (stretch(distance + disc.radius) - 1)
    if more <= _MOST_STRETCH:
        return [Disc(disc.corners, disc.radius + round(more, 1))]
    ((lon, lat),) = disc.corners.tolist()
    return [Area(enclosing_ring([Bend((lon, lat), 0.0, 360.0, disc.radius, disc.radius)])[:-1])]


def _spans_the_map(ring: Pairs) -> bool:
    """Whether an edge runs from one side of the map to the other, as in a mask of all that is not one country.

    Any other step of over 180 degrees is taken to cross the antimeridian.
    """
    lon, lat = ring.T
    across = np.abs(np.roll(lon, -1) - lon)
    along_pole = (across > 180) & (np.abs(lat) >= _POLAR) & (np.roll(lat, -1) == lat)
    return bool(along_pole.any() or (np.ptp(lon) >= 360 and (np.abs(lon) >= 180).all()))


def _cut(area: Area, origin: GeoPoint) -> list[Area]:
    import shapely

    whole = _on_map(area.corners).difference(shapely.union_all([_on_map(hole) for hole in area.holes]))
    kept = shapely.segmentize(whole.intersection(_window(origin)), _LONGEST_CUT)
    polygons = [part for part in shapely.get_parts(shapely.get_parts(kept)) if part.area]
    rings = [[open_ring(pairs(ring.coords)) for ring in shapely.get_rings(polygon)] for polygon in polygons]
    return [Area(outer, tuple(holes)) for outer, *holes in rings]


def _on_map(ring: Pairs) -> Any:
    """A ring's inside on a map of longitude and latitude that repeats to the east and west."""
    import shapely

    closed = np.vstack([ring, ring[:1], ring[:1]])  # twice, since Shapely wants four positions
    if not _spans_the_map(ring):
        closed[:, 0] = np.unwrap(closed[:, 0], period=360)
    if abs(closed[-1, 0] - closed[0, 0]) > 180:  # it leads round a pole
        pole = math.copysign(90, closed[:, 1].mean())
        closed = np.vstack([closed, [(closed[-1, 0], pole), (closed[0, 0], pole)]])
    copies = [shapely.make_valid(shapely.Polygon(np.add(closed, (shift, 0)))) for shift in range(-720, 721, 360)]
    return shapely.union_all([part for part in shapely.get_parts(copies) if part.area])


def _window(origin: GeoPoint) -> Any:
    """A box of longitude and latitude round all that is within the range."""
    import shapely

    angle = _CUT_RANGE / EARTH_RADIUS
    share = math.sin(angle) / max(math.cos(math.radians(origin.lat)), 1e-9)
    across = math.degrees(math.asin(share)) if share < 1 else 180.0
    south = max(origin.lat - math.degrees(angle), -90)
    north = min(origin.lat + math.degrees(angle), 90)
    return shapely.box(origin.lon - across, south, origin.lon + across, north)
