"""Makes no-fly zones of a file's volumes, and says once for the file what was assumed or left out."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from murarp_planner.formats.airspace.degrees import in_degrees
from murarp_planner.formats.airspace.globe import KEPT_RANGE, keep_in_range, stretch
from murarp_planner.formats.airspace.holes import without_holes
from murarp_planner.formats.airspace.placement import to_local
from murarp_planner.formats.airspace.points import points
from murarp_planner.formats.airspace.rings import Rings
from murarp_planner.formats.airspace.times import TimeSpan
from murarp_planner.formats.airspace.volume import AirspaceFile, Area, Broken, Corridor, Disc, Listing, Pairs, Volume
from murarp_planner.formats.gis.crs import LOCAL, WGS84
from murarp_planner.formats.places import EARTH_RADIUS
from murarp_planner.formats.targets.diagnosis import diagnose_zones
from murarp_planner.formats.text import ListWarning, Warn, count
from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.model.environment import NoFlyZone, OperatingArea
from murarp_planner.model.errors import InputError, LimitError
from murarp_planner.model.place import Point
from murarp_planner.model.uav import Uav

_UNSEEN_PART = 20e3  # m that a broken shape may extend beyond the positions that could be read
_SLIVER_RADIUS = 1.0  # m that are closed to each side of a shape with no area
_BUFFER_STEPS = 16  # in a quarter turn of a corridor's rounded end

# What is said of some zones. Each follows their number, and precedes their ids.
_UNRESTRICTED = "left out, as the file says that nothing is restricted there"
_NOT_IN_FORCE = "left out, as not in force `during` the flight"
_UNDATED = "in force only at certain times, but closed throughout, as `during` does not say when the fleet flies"
_PARTLY = "in force by a schedule or at unknown times, and closed throughout"
_BEYOND = f"left out, over {KEPT_RANGE / 1e3:,.0f} km away"
_BROKEN = "left out with a broken shape, far from the fleet"
_FILLED = "closed whole, far from the fleet, as the holes could not be cut out"
_SLIVER = f"with a shape that has no area, closed as a line {2 * _SLIVER_RADIUS:g} m wide"


@dataclass
class ZoneMaker:
    fleet: Sequence[Uav]
    frame: LocalFrame | None
    crs: str
    clearance: float  # m, at least
    flight: TimeSpan | None
    _remarks: dict[str, dict[Listing, str]] = field(default_factory=lambda: defaultdict(dict))

    def zones(self, file: AirspaceFile, warn: Warn) -> list[NoFlyZone]:
        volumes = [self._with_area(volume) for volume in file.volumes if self._applies(volume.listing)]
        if volumes and self.frame and self.crs != LOCAL:
            volumes = self._in_frame(volumes, self.frame, file.official, warn)
        zones = [zone for volume in volumes for zone in self._zones(volume)]
        for remark, names in self._remarks.items():
            warn(ListWarning(f"{count(len(names), 'zone')} {remark}: ", list(names.values())))
        return zones

    def operating_area(self, file: AirspaceFile) -> OperatingArea | None:
        if not file.inclusions:
            return None
        if not self.frame or self.crs != WGS84:
            raise InputError("a fence is in WGS84, so it takes no other `crs`")
        if len(file.inclusions) > 1:  # autopilots disagree on whether to stay inside all of them, or any
            labels = " and ".join(volume.listing.label for volume in file.inclusions)
            raise InputError(f"the fence has several inclusions, {labels}, but a scenario has one operating_area")
        (volume,) = in_degrees(file.inclusions, self.crs)
        if isinstance(volume.outline, Broken):
            raise InputError(volume.outline.cause).within(volume.listing.label)
        ((_, outline, _),) = to_local([volume], self.frame, self._reach(), official=True, inward=True)
        if np.hypot(*outline.corners.T).max() > KEPT_RANGE:
            raise InputError(
                f"the inclusion {volume.listing.label} lies over {KEPT_RANGE / 1e3:,.0f} km from the fleet"
            )
        if isinstance(outline, Disc):
            return OperatingArea(center=points(outline.corners)[0], radius=outline.radius)
        return OperatingArea(polygon=points(outline.corners))

    def _remark(self, remark: str, listing: Listing, detail: str = "") -> None:
        self._remarks[remark][listing] = f"{listing.id} ({listing.label}: {detail})" if detail else listing.id

    def _applies(self, listing: Listing) -> bool:
        if not listing.restricts:
            self._remark(_UNRESTRICTED, listing)
            return False
        if not listing.periods:
            return True
        if self.flight is None:
            self._remark(_UNDATED, listing)
            return True
        periods = [period for period in listing.periods if period.overlaps(self.flight)]
        if not periods:
            self._remark(_NOT_IN_FORCE, listing)
        elif all(period.partly for period in periods):
            self._remark(_PARTLY, listing)
        return bool(periods)

    def _with_area(self, volume: Volume) -> Volume:
        """Make a thin corridor of a polygon that has no area. A hole that has none opens nothing."""
        outline = volume.outline
        if not isinstance(outline, Area):
            return volume
        if _has_no_area(outline.corners):
            self._remark(_SLIVER, volume.listing)
            return volume._replace(outline=Corridor(outline.corners, _SLIVER_RADIUS))
        holes = tuple(hole for hole in outline.holes if not _has_no_area(hole))
        return volume._replace(outline=Area(outline.corners, holes)) if outline.holes else volume

    def _in_frame(self, volumes: list[Volume], frame: LocalFrame, official: bool, warn: Warn) -> list[Volume]:
        volumes = in_degrees(volumes, self.crs)
        _refuse_unplaced(volumes)
        shown, beyond, is_whole = keep_in_range(volumes, frame)
        if not is_whole and self._reach() > KEPT_RANGE:
            raise LimitError(
                f"the fleet may fly over {KEPT_RANGE / 1e3:,.0f} km, and zones that far away cannot be placed; "
                "cut the file to the area"
            )
        self._diagnose(volumes, frame, warn)
        for volume in beyond:
            self._remark(_BEYOND, volume.listing)
        _refuse_unplaced(shown)
        return to_local(shown, frame, self._reach(), official=official) if shown else []

    def _diagnose(self, volumes: list[Volume], frame: LocalFrame, warn: Warn) -> None:
        rings = Rings.of([volume.outline.corners for volume in volumes])
        lon, lat = rings.corners[rings.starts].T
        radii = np.array([getattr(volume.outline, "radius", 0.0) for volume in volumes])
        degrees = np.hypot(*(rings.most(rings.corners) - rings.least(rings.corners)).T)
        sizes = radii + np.radians(degrees) * EARTH_RADIUS  # at most
        places = np.column_stack(frame.project(lat, lon))
        diagnose_zones([volume.listing.id for volume in volumes], places, sizes, self.fleet, frame, warn)

    def _reach(self) -> float:
        """How far from the origin a UAV may get."""
        return max(math.hypot(place.x, place.y) + reach for place, reach in self._ranges())

    def _ranges(self) -> Iterator[tuple[Point, float]]:
        """With any wind that it can fly in, a UAV stays within its range in still air of its start or its end."""
        return ((place, uav.speed * uav.endurance) for uav in self.fleet for place in (uav.start, uav.end))

    def _may_be_near(self, volume: Volume) -> bool:
        corners = volume.outline.corners
        if not len(corners):
            return True
        west, south = corners.min(axis=0)
        east, north = corners.max(axis=0)
        margin = _UNSEEN_PART + max(self.clearance, volume.listing.clearance) + getattr(volume.outline, "radius", 0.0)
        return any(
            math.hypot(max(west - place.x, place.x - east, 0), max(south - place.y, place.y - north, 0))
            < reach + margin
            for place, reach in self._ranges()
        )

    def _zones(self, volume: Volume) -> list[NoFlyZone]:
        listing, _, heights = volume
        try:
            zones = [
                NoFlyZone(
                    id=listing.id,
                    name=listing.name,
                    kinds=listing.kinds,
                    clearance=max(self.clearance, listing.clearance),
                    floor=heights.floor,
                    floor_datum=heights.floor_datum,
                    top=heights.top,
                    top_datum=heights.top_datum,
                    **shape,
                )
                for shape in self._shapes(volume)
            ]
        except InputError as error:
            if self._may_be_near(volume):
                raise _within(error, listing) from None
            self._remark(_BROKEN, listing, str(error))
            return []
        for doubt in sorted(heights.doubts, key=str):
            self._remark(f"in which {doubt.value}", listing)
        return zones

    def _shapes(self, volume: Volume) -> list[dict[str, Any]]:
        """NoFlyZone's fields for each zone that a volume makes: a polygon, or a centre and a radius."""
        outline = volume.outline
        if isinstance(outline, Broken):
            raise InputError(outline.cause)
        if isinstance(outline, Disc):
            return [{"center": points(outline.corners)[0], "radius": outline.radius}]
        if isinstance(outline, Corridor):
            outline = _widened(outline.corners, outline.radius)
        outer = points(outline.corners)
        try:
            pieces = without_holes(outer, [points(hole) for hole in outline.holes])
        except InputError as error:
            if self._may_be_near(volume):
                raise
            self._remark(_FILLED, volume.listing, str(error))
            pieces = [outer]
        return [{"polygon": piece} for piece in pieces]


def _refuse_unplaced(volumes: list[Volume]) -> None:
    """A broken shape with no position may be anywhere."""
    for listing, outline, _ in volumes:
        if isinstance(outline, Broken) and not len(outline.corners):
            raise _within(InputError(outline.cause), listing)


def _within(error: InputError, listing: Listing) -> InputError:
    return error.within(f"{listing.label} ({listing.id!r})")


def _has_no_area(ring: Pairs) -> bool:
    """Whether it has under three different corners. The first three mostly settle that."""
    return len(set(map(tuple, ring[:3].tolist()))) < 3 and len(set(map(tuple, ring.tolist()))) < 3


def _widened(path: Pairs, radius: float) -> Area:
    """A polygon round all that is within `radius` of a path."""
    import shapely

    in_frame = radius * stretch(float(np.hypot(*path.T).max()) + radius)
    to_corners = in_frame / math.cos(math.pi / 2 / _BUFFER_STEPS)
    polygon = shapely.LineString(np.vstack([path, path[:1]])).buffer(to_corners, _BUFFER_STEPS)
    outer, *holes = (np.array(ring.coords)[:-1] for ring in shapely.get_rings(polygon))
    return Area(outer, tuple(holes))
