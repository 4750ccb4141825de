"""`operating_area`: a polygon, a circle, or a file of one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from murarp_planner.formats.airspace.heights import HeightRange
from murarp_planner.formats.airspace.reading import read_airspace_file
from murarp_planner.formats.airspace.volume import AirspaceFile, Area, Disc, Volume
from murarp_planner.formats.airspace.zones import ZoneMaker
from murarp_planner.formats.files import located
from murarp_planner.formats.gis.crs import WGS84, choose_crs
from murarp_planner.formats.gis.layer import SourceFile
from murarp_planner.formats.scenario.context import ScenarioContext
from murarp_planner.formats.text import fold, prefixed
from murarp_planner.model.environment import OperatingArea
from murarp_planner.model.errors import InputError
from murarp_planner.model.uav import Uav


@dataclass(frozen=True, kw_only=True)
class AreaFile:
    file: str
    layer: str | None = None
    crs: str | None = None
    encoding: str | None = None


def read_operating_area(data: object, fleet: Sequence[Uav], context: ScenarioContext) -> OperatingArea | None:
    if data is None:
        return None
    with located("operating_area"):
        if isinstance(data, str):
            data = {"file": data}
        if isinstance(data, Mapping) and "file" in map(fold, data):
            return _from_file(context.reader.record(AreaFile, data), fleet, context)
        return context.reader.record(OperatingArea, data)


def _from_file(options: AreaFile, fleet: Sequence[Uav], context: ScenarioContext) -> OperatingArea | None:
    path = context.file(options.file)
    warn = prefixed(context.warn, path)
    with located(path):
        file = read_airspace_file(SourceFile(file=str(path), layer=options.layer, encoding=options.encoding), warn)
        volume = _only_shape(file)
        if volume.heights != HeightRange():
            warn("its heights are not used; max_height sets a height limit")
        crs = choose_crs(options.crs or file.crs, volume.outline.corners.tolist(), WGS84, context.converter, warn)
        maker = ZoneMaker(fleet, context.converter.frame, crs, clearance=0.0, flight=None)
        if crs == WGS84 and context.converter.frame:
            return maker.operating_area(AirspaceFile(inclusions=[volume]))
        zones = maker.zones(AirspaceFile(volumes=[volume]), warn)
        if len(zones) != 1:
            raise InputError("its shape is not one piece near the fleet")
        return OperatingArea(polygon=zones[0].polygon, center=zones[0].center, radius=zones[0].radius)


def _only_shape(file: AirspaceFile) -> Volume:
    if file.inclusions and file.volumes:
        raise InputError("this fence has exclusions too; name it under no_fly_zones, which takes both")
    shapes = [*file.inclusions, *file.volumes]
    if len(shapes) != 1:
        raise InputError(f"it must hold one polygon or one circle, but has {len(shapes):,} shapes")
    outline = shapes[0].outline
    if not isinstance(outline, Area | Disc):
        raise InputError(f"its shape is no polygon and no circle: {getattr(outline, 'cause', 'it is a line')}")
    if isinstance(outline, Area) and outline.holes:
        raise InputError("its polygon has holes; give those as no_fly_zones")
    return shapes[0]
