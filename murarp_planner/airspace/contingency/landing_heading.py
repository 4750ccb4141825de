"""Finds out whether a UAV can land, and picks the heading of a plane that has no runway: the nearest into the wind."""

import math

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.band.connection import connect, open_landings
from murarp_planner.airspace.legs.columns import X, Y
from murarp_planner.airspace.legs.cost import leg_table
from murarp_planner.airspace.legs.vehicle import EVERY_5_DEGREES, VehicleModel

Array = NDArray[np.float64]

_OFF_WIND = np.array(sorted(np.radians(np.arange(-175, 181, 5)), key=abs))  # the smallest first
_EVERY_45_DEGREES = EVERY_5_DEGREES[::9]
_NEARBY_TARGETS = 6  # from which a landing is tried
_LINKED_TRIES = 3
_LINKED_STRIDE = 11  # a heading next to one that failed would fail alike


def choose_landing(vehicle: VehicleModel) -> bool:
    """Return whether any allowed landing heading can be flown. Where the wind decides it, set it on the vehicle."""
    first_flyable = _first_linked if vehicle.follows_links else _first_flyable
    if vehicle.landing_heading is not None:
        return first_flyable(vehicle, np.array([vehicle.landing_heading])) is not None
    into_wind = vehicle.into_wind
    if into_wind is None:
        return connect(vehicle, None) if vehicle.follows_links else first_flyable(vehicle, EVERY_5_DEGREES) is not None
    heading = first_flyable(vehicle, into_wind + _OFF_WIND)
    if heading is None:
        if not vehicle.uav.airborne:  # the search may yet find a way in; one in the air will be asked again
            vehicle.landing_heading = into_wind
        return False
    vehicle.landing_heading = math.remainder(heading, math.tau)
    degrees_off = abs(math.degrees(math.remainder(vehicle.landing_heading - into_wind, math.tau)))
    if degrees_off >= 1:
        vehicle.landing_note = f"zones or terrain make it land {round(degrees_off)} degrees off the wind"
    return True


def _first_linked(vehicle: VehicleModel, headings: Array) -> float | None:
    """`_first_flyable` for a plane in the height band. Each try takes a search, so there are only a few."""
    for heading in open_landings(vehicle, headings)[::_LINKED_STRIDE][:_LINKED_TRIES].tolist():
        if connect(vehicle, np.array([heading])):
            return float(heading)
    return None


def _first_flyable(vehicle: VehicleModel, headings: Array) -> float | None:
    for batch in (headings[:1], headings[1:]):  # the first one nearly always is
        flyable = batch[_are_flyable(vehicle, batch)]
        if len(flyable):
            return float(flyable[0])
    return None


def _are_flyable(vehicle: VehicleModel, headings: Array) -> NDArray[np.bool_]:
    """Which landing headings can be flown from the start, or by a UAV on the ground from a target nearby."""
    flyable = np.isfinite(vehicle.direct_return_times(headings))
    if vehicle.uav.airborne or flyable.all():
        return flyable
    targets = vehicle.map.target_positions
    end = vehicle.uav.end
    nearest_first = np.argsort(np.hypot(targets[:, X] - end.x, targets[:, Y] - end.y), kind="stable")
    outside_zones = nearest_first[~vehicle.rules.zone_map.contains(targets[nearest_first])]
    for target in outside_zones[:_NEARBY_TARGETS]:
        times = leg_table(vehicle.data, target, vehicle.end_node, _EVERY_45_DEGREES, headings)
        flyable |= np.isfinite(times).any(axis=0)
    return flyable
