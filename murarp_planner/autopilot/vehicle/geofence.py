"""Putting a mission's geofence on a vehicle."""

from __future__ import annotations

from collections.abc import Sequence

from murarp_planner.autopilot.mission.fence import (
    CIRCLES,
    EXCLUSIONS,
    FENCE_COMMANDS,
    INCLUSIONS,
    FenceShape,
    fence_shapes,
    fitted_beside,
)
from murarp_planner.autopilot.mission.geodesy import LatLon, east_north
from murarp_planner.autopilot.mission.items import FLOWN_TO, Item, Mission, first_difference
from murarp_planner.autopilot.vehicle.link import Link, LinkError, UnconfirmedError

_Shape = Sequence[Item]


class Geofence:
    """One vehicle's geofence. With `keep_inclusions`, the operator's areas to stay inside are left on it.

    An area on board is the operator's unless it has been part of a mission's geofence that was sent from here.
    """

    def __init__(self, link: Link, *, keep_inclusions: bool) -> None:
        self._link = link
        self._keep_inclusions = keep_inclusions
        self._own_areas: list[_Shape] = []

    def operators_items(self, fence: Sequence[Item] = (), *, cached: bool = True) -> list[Item]:
        """What stays on board beside a mission's `fence`."""
        on_board = self._link.pull_fence(cached=cached)
        if not self._keep_inclusions:
            return []
        own = [*self._own_areas, *fence_shapes(fence, INCLUSIONS)]
        areas = [area for area in fence_shapes(on_board, INCLUSIONS) if not _is_among(area, own)]
        others = [item for item in on_board if item.command not in FENCE_COMMANDS]  # such as a return point
        return [*others, *(item for area in areas for item in area)]

    def replace(self, fence: Sequence[Item]) -> None:
        """Send a mission's geofence unless the vehicle has it, and read it back."""
        kept = self.operators_items(fence)
        # PX4 misreads every polygon that follows a circle: Geofence::_updateFence never resets is_circle_area.
        wanted = sorted([*kept, *fitted_beside(kept, fence)], key=lambda item: item.command in CIRCLES)
        on_board = self._link.pull_fence(cached=True)
        remaining = [area for area in fence_shapes(on_board, INCLUSIONS) if _is_among(area, self._own_areas)]
        self._own_areas = [*remaining, *fence_shapes(fence, INCLUSIONS)]  # a failed transfer may leave either
        if first_difference(wanted, on_board) is None:
            return
        try:
            self._link.push_fence(wanted)
        except UnconfirmedError:
            pass  # the read-back tells
        except LinkError as error:
            raise type(error)(f"the geofence was not sent: {error}") from error
        if difference := first_difference(wanted, self._link.pull_fence()):
            raise LinkError(f"the geofence differs: {difference}")

    def remove_shapes_in_the_way(self, mission: Mission, vehicle: LatLon) -> None:
        """Remove our shapes that a new mission breaks. Add none yet, since the old mission may break those."""
        line = [east_north(vehicle, item) for item in mission.items if item.command in FLOWN_TO]
        staying: list[Item] = []
        for shape in fence_shapes(self._link.pull_fence(cached=True), FENCE_COMMANDS):
            is_ours = shape[0].command in EXCLUSIONS or not self._keep_inclusions or _is_among(shape, self._own_areas)
            if is_ours and not FenceShape(shape, vehicle).forbids(*line):
                staying += shape
        self.replace(staying)


def _is_among(shape: _Shape, shapes: Sequence[_Shape]) -> bool:
    return any(first_difference(other, shape) is None for other in shapes)
