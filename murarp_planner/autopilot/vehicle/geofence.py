"""Putting a mission's no-fly zones on a vehicle as its geofence."""

from __future__ import annotations

from collections.abc import Sequence

from murarp_planner.autopilot.mission.fence import EXCLUSIONS, FenceShape, fence_shapes
from murarp_planner.autopilot.mission.geodesy import LatLon, east_north
from murarp_planner.autopilot.mission.items import FLOWN_TO, Item, Mission, first_difference
from murarp_planner.autopilot.vehicle.link import Link, LinkError, UnconfirmedError


class Geofence:
    """One vehicle's geofence. With `keep_inclusions`, the operator's areas to stay inside are left on it."""

    def __init__(self, link: Link, *, keep_inclusions: bool) -> None:
        self._link = link
        self._keep_inclusions = keep_inclusions

    def with_zones(self, zones: Sequence[Item], *, cached: bool = True) -> list[Item]:
        """The whole geofence that has these zones."""
        on_board = self._link.pull_fence(cached=cached)
        kept = [item for item in on_board if item.command not in EXCLUSIONS] if self._keep_inclusions else []
        return [*kept, *zones]

    def replace_zones(self, zones: Sequence[Item]) -> None:
        """Send them unless the vehicle has them, and read them back."""
        wanted = self.with_zones(zones)
        if first_difference(wanted, self._link.pull_fence(cached=True)) is None:
            return
        try:
            self._link.push_fence(wanted)
        except UnconfirmedError:
            pass  # the read-back tells
        except LinkError as error:
            raise type(error)(f"the geofence was not sent: {error}") from error
        if difference := first_difference(wanted, self._link.pull_fence()):
            raise LinkError(f"the geofence differs: {difference}")

    def remove_zones_in_the_way(self, mission: Mission, vehicle: LatLon) -> None:
        """Remove the zones that a new mission enters. Add none yet, since the old mission may enter those."""
        line = [east_north(vehicle, item) for item in mission.items if item.command in FLOWN_TO]
        on_board = fence_shapes(self._link.pull_fence(cached=True))
        staying = [shape for shape in on_board if FenceShape(shape, vehicle).distance(*line) > 0]
        self.replace_zones([item for shape in staying for item in shape])
