"""A UAV's height band, from the scenario."""

import math

import numpy as np

from murarp_planner.airspace.band.allowance import band_ground
from murarp_planner.airspace.band.heights import HeightBand
from murarp_planner.airspace.obstacles.collision import EdgeTree
from murarp_planner.geometry.wind import ground_radius
from murarp_planner.model.cruise import cruise_agl
from murarp_planner.model.environment import Wind
from murarp_planner.model.flight_model import HEIGHT_EXIT_SINK_SHARE
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.uav import Uav

_MARGIN = 8.0  # m inside the clearance and the limit
_MARGIN_SHARE = 0.115  # of a narrow band, the most that each margin takes
_WIND_STEP = 2.0  # m/s to which the wind is rounded up, so that a roadmap outlasts most small changes
_RATE_SHARE = 0.98  # of its climb and sink rates, the most that a plane is asked for
_CLEARANCE_SHARE = 0.5  # of those rates, at which the clearance must grow after take-off and may fall before landing


def build_band(scenario: Scenario, uav: Uav, wind: Wind | None, zone_edges: EdgeTree) -> HeightBand:
    terrain = scenario.terrain
    assert terrain
    assert scenario.max_height
    ground = band_ground(terrain)
    wind_speed = wind.speed if wind else 0.0
    strongest = wind.speed + wind.margin if wind else 0.0
    tailwind = math.ceil(strongest / _WIND_STEP) * _WIND_STEP
    fastest = uav.speed + tailwind
    slowest = uav.speed - wind_speed
    climb_rate, sink_rate = uav.rates
    return HeightBand(
        ground=ground.samples,
        west=terrain.corner.x,
        south=terrain.corner.y,
        spacing=terrain.spacing,
        step=ground.step,
        clearance=terrain.clearance,
        max_height=scenario.max_height,
        margin=min(_MARGIN, _MARGIN_SHARE * (scenario.max_height - terrain.clearance)),
        cruise_agl=cruise_agl(scenario, uav),
        zone_edges=zone_edges,
        radius=ground_radius(uav.turn_radius, uav.speed, tailwind),
        climb_slope=_RATE_SHARE * climb_rate / fastest,
        sink_slope=_RATE_SHARE * sink_rate / fastest,
        climb_ramp=_CLEARANCE_SHARE * climb_rate / slowest,
        sink_ramp=_CLEARANCE_SHARE * sink_rate / slowest,
        exit_ramp=HEIGHT_EXIT_SINK_SHARE * sink_rate / fastest,
    )


def no_band(zone_edges: EdgeTree) -> HeightBand:
    numbers = {name: 0.0 for name, kind in HeightBand.__annotations__.items() if kind is float}
    return HeightBand(ground=np.empty((0, 0, 0), np.float32), zone_edges=zone_edges, **numbers)


def with_agility_of(band: HeightBand, other: HeightBand) -> HeightBand:
    """A copy of `band` that turns, climbs and sinks as `other` does."""
    fields = {name: getattr(band, name) for name in HeightBand.__annotations__}
    fields.update(radius=other.radius, climb_slope=other.climb_slope, sink_slope=other.sink_slope)
    return HeightBand(**fields)
