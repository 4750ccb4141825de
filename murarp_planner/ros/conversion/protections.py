"""The answer of the service `get_protections`."""

from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.model.environment import Separation
from murarp_planner.operations.inputs.area_text import read_area
from murarp_planner.operations.inputs.protections import Protections, held_protections
from murarp_planner.operations.inputs.terrain import TerrainSource
from murarp_planner.operations.monitor import MissionMonitor
from murarp_planner.ros import names
from murarp_planner.ros.conversion.inputs import fleet_message, wind_from, wind_message, zones_from
from murarp_planner.ros.conversion.places import frame_name
from murarp_planner.ros.conversion.zones import zones_message
from murarp_planner.srv import GetProtections


def write_protections(monitor: MissionMonitor, response: GetProtections.Response) -> GetProtections.Response:
    inputs = monitor.inputs
    held = held_protections(inputs, monitor.settings())
    response.zones = zones_message(held.zones, inputs.frame if inputs.zones.in_degrees else None)
    response.wind = wind_message(held.wind)
    if separation := held.separation:
        response.separation_horizontal = separation.horizontal
        response.separation_vertical = separation.vertical
        response.separation_layers = separation.layers
    if terrain := held.terrain:
        response.terrain = terrain.file
        response.terrain_clearance = terrain.clearance
        response.terrain_ceiling = terrain.ceiling or 0.0
        response.terrain_sea = terrain.sea_level is not None
        response.terrain_sea_level = terrain.sea_level or 0.0
    response.max_height = held.max_height or 0.0
    response.operating_area = monitor.settings().operating_area
    aloft = inputs.telemetry.aloft()
    response.airborne = [report.uav.id for report in aloft]
    response.lost = [report.uav.id for report in aloft if not report.listed]
    tracked = inputs.telemetry.known_in_flight()
    response.tracked = fleet_message(tracked, inputs.frame if inputs.fleet_in_degrees else None)
    return response


def protections_from(response: GetProtections.Response, frame: LocalFrame | None) -> Protections:
    """The zones and the area are left out if they are in another kind of frame, since they then lie at another site."""
    same_site = (frame_name(response.zones.header) == names.WGS84_FRAME) == (frame is not None)
    separation = None
    terrain = None
    if response.separation_horizontal:
        separation = Separation(
            response.separation_horizontal, response.separation_vertical, response.separation_layers
        )
    if response.terrain:
        sea_level = response.terrain_sea_level if response.terrain_sea else None
        terrain = TerrainSource(
            response.terrain, response.terrain_clearance, response.terrain_ceiling or None, sea_level
        )
    area = read_area(response.operating_area, frame.origin if frame else None)
    return Protections(
        zones=zones_from(response.zones, frame) if same_site else (),
        wind=wind_from(response.wind),
        separation=separation,
        terrain=terrain,
        max_height=response.max_height or None,
        operating_area=area.area if area and area.in_degrees == (frame is not None) else None,
    )
