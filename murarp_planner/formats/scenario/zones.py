"""`no_fly_zones`: listed, or from files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from murarp_planner.formats.airspace.holes import without_holes
from murarp_planner.formats.airspace.points import without_collection
from murarp_planner.formats.airspace.reading import read_airspace_file
from murarp_planner.formats.airspace.times import TimeSpan, read_flight_period
from murarp_planner.formats.airspace.zones import ZoneMaker
from murarp_planner.formats.files import located
from murarp_planner.formats.gis.crs import WGS84, choose_crs
from murarp_planner.formats.gis.layer import SourceFile
from murarp_planner.formats.records import keys_of, read_entries, read_keys
from murarp_planner.formats.scenario.context import ScenarioContext
from murarp_planner.formats.targets.diagnosis import diagnose_zones
from murarp_planner.formats.text import distinct, fold, prefixed
from murarp_planner.model.checks import number_field, unique_ids
from murarp_planner.model.environment import NoFlyZone, OperatingArea, Permissions
from murarp_planner.model.errors import InputError
from murarp_planner.model.uav import Uav

_SAMPLES = 5  # corners of each outline that help to tell degrees from metres


@dataclass(frozen=True, kw_only=True)
class ZoneFile:
    file: str
    clearance: float = 0.0  # m; a feature's own may only add to it
    during: str | None = None  # when the fleet flies: a day, or START/END
    layer: str | None = None
    crs: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        number_field(self, "clearance", at_least=0)


class ZoneSection(NamedTuple):
    zones: list[NoFlyZone]
    operating_area: OperatingArea | None = None  # from a file's inclusion fence
    written_ids: Sequence[str] = ()  # the zones' ids before the repeated ones were numbered

    def for_all_pieces(self, permissions: Permissions) -> Permissions:
        """A permission for an id also holds for the further pieces and volumes that were numbered after it."""
        named = {name.strip().casefold() for name in permissions.zones}
        pieces = [
            zone.id
            for zone, written in zip(self.zones, self.written_ids, strict=True)
            if zone.id != written and written.strip().casefold() in named
        ]
        return replace(permissions, zones=tuple(dict.fromkeys((*permissions.zones, *pieces))))


def read_zones(data: object, fleet: Sequence[Uav], context: ScenarioContext) -> ZoneSection:
    if data is None:
        return ZoneSection([])
    listed: list[NoFlyZone] = []  # the zones that are not from files
    areas: list[OperatingArea] = []

    def read(entry: object) -> list[NoFlyZone]:
        if isinstance(entry, str):
            entry = {"file": entry}
        if isinstance(entry, Mapping) and "file" in map(fold, entry):
            zones, area, _ = _from_file(context.reader.record(ZoneFile, entry), fleet, context)
            areas.extend([area] if area else [])
            return zones
        given = read_keys(entry, (*keys_of(NoFlyZone), "holes", "file"))
        given.setdefault("id", f"zone-{len(listed) + 1}")
        holes = read_entries(
            "holes", given.pop("holes", None) or [], lambda hole: read_entries("corner", hole, context.reader.point)
        )
        zone = context.reader.record(NoFlyZone, given)
        listed.append(zone)
        if holes and not zone.polygon:
            raise InputError("only a polygon can have holes")
        return [replace(zone, polygon=piece) for piece in without_holes(zone.polygon, holes)] if holes else [zone]

    if isinstance(data, list):
        zones = [zone for group in read_entries("no_fly_zones", data, read) for zone in group]
    else:
        with located("no_fly_zones"):
            zones = read(data)
    unique_ids("no_fly_zones", (zone.id for zone in listed))
    if len(areas) > 1:
        raise InputError("no_fly_zones: several files have an inclusion fence, but a scenario has one operating_area")
    _diagnose(listed, fleet, context)
    written_ids = [zone.id for zone in zones]
    ids = distinct(written_ids)
    zones = [zone if zone.id == unique else replace(zone, id=unique) for zone, unique in zip(zones, ids, strict=True)]
    return ZoneSection(zones, areas[0] if areas else None, written_ids)


def _diagnose(zones: Sequence[NoFlyZone], fleet: Sequence[Uav], context: ScenarioContext) -> None:
    frame = context.converter.frame
    if frame and zones and context.diagnose:
        bounds = np.array([zone.bounds for zone in zones])
        middles = (bounds[:, :2] + bounds[:, 2:]) / 2
        sizes = np.hypot(*(bounds[:, 2:] - middles).T)
        diagnose_zones([zone.id for zone in zones], middles, sizes, fleet, frame, context.warn)


def _from_file(options: ZoneFile, fleet: Sequence[Uav], context: ScenarioContext) -> ZoneSection:
    flight = _flight_period(options.during, fleet)
    path = context.file(options.file)
    warn = prefixed(context.warn, path)
    with located(path), without_collection():
        file = read_airspace_file(SourceFile(file=str(path), layer=options.layer, encoding=options.encoding), warn)
        volumes = [*file.volumes, *file.inclusions]
        if not volumes:
            warn("there are no zones in it")
            return ZoneSection([])
        samples = (pair for volume in volumes for pair in volume.outline.corners[:_SAMPLES].tolist())
        crs = choose_crs(options.crs or file.crs, samples, WGS84, context.converter, warn)
        maker = ZoneMaker(fleet, context.converter.frame, crs, options.clearance, flight)
        area = maker.operating_area(file)
        if area:
            warn("its inclusion fence is the operating area, which the fleet stays inside")
        return ZoneSection(maker.zones(file, warn), area)


def _flight_period(during: str | None, fleet: Sequence[Uav]) -> TimeSpan | None:
    """A UAV that takes off at the end of `during` is in the air for longer."""
    if during is None:
        return None
    start, end, _ = read_flight_period("during", during)
    return TimeSpan(start, end + max((uav.endurance for uav in fleet), default=0.0))
