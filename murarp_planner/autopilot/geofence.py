"""Putting a mission's no-fly zones on a vehicle as its geofence."""

from __future__ import annotations

from collections.abc import Sequence

from murarp_planner.autopilot.items import EXCLUSIONS, Item, fence_shapes, first_difference
from murarp_planner.autopilot.link import Link, LinkError, UnconfirmedError


class Geofence:
    """One vehicle's. With `keep_inclusions`, areas to stay inside are left on it: they are the operator's."""

    def __init__(self, link: Link, *, keep_inclusions: bool) -> None:
        self._link = link
        self._keep_inclusions = keep_inclusions
        self._on_board: list[Item] | None = None  # as last read

    def forget(self) -> None:
        """Read it again before relying on it: a ground station may have changed it."""
        self._on_board = None

    def with_zones(self, zones: Sequence[Item]) -> list[Item]:
        """The whole geofence that has these zones."""
        kept = [item for item in self._read() if item.command not in EXCLUSIONS] if self._keep_inclusions else []
        return [*kept, *zones]

    def replace_zones(self, zones: Sequence[Item]) -> None:
        wanted = self.with_zones(zones)
        if first_difference(wanted, self._read()) is None:
            return
        self.forget()
        try:
            self._link.push_fence(wanted)
        except UnconfirmedError:
            pass  # the read-back tells
        except LinkError as error:
            raise type(error)(f"the geofence was not sent: {error}") from error
        if difference := first_difference(wanted, self._read()):
            raise LinkError(f"the geofence differs: {difference}")

    def drop_zones_other_than(self, zones: Sequence[Item]) -> None:
        """Take off the zones that a new mission may enter, but add none that the old one may."""
        on_board = list(fence_shapes(self._read()))
        staying = [
            shape for shape in fence_shapes(zones) if any(first_difference(shape, old) is None for old in on_board)
        ]
        if len(staying) < len(on_board):
            self.replace_zones([item for shape in staying for item in shape])

    def _read(self) -> list[Item]:
        if self._on_board is None:
            self._on_board = self._link.pull_fence()
        return self._on_board
