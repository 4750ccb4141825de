"""Makes many of the model's points at once. One by one, their checks would take most of the time to read a country."""

import gc
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from murarp_planner.formats.airspace.rings import Rings
from murarp_planner.formats.airspace.volume import Pairs
from murarp_planner.geometry.zones import coordinates
from murarp_planner.model.environment import NoFlyZone
from murarp_planner.model.place import MAX_COORDINATE, Point

Ring = tuple[Point, ...]

_SET_X = vars(Point)["x"].__set__  # its slots, which a frozen record's constructor fills in the same way
_SET_Y = vars(Point)["y"].__set__


def points(corners: Pairs) -> Ring:
    if not abs(corners).max(initial=0.0) <= MAX_COORDINATE:
        return tuple(Point(x, y) for x, y in corners.tolist())  # it says what is wrong
    result = tuple(map(object.__new__, [Point] * len(corners)))
    x, y = corners.T.tolist()
    deque(map(_SET_X, result, x), maxlen=0)  # runs the calls at twice the speed of a loop
    deque(map(_SET_Y, result, y), maxlen=0)
    return result


def corner_tables(zones: Sequence[NoFlyZone]) -> Rings:
    """A ring for each zone: its corners, or a circle's centre."""
    rings = [(zone.center,) if zone.center else zone.polygon for zone in zones]
    table = coordinates([point for ring in rings for point in ring])
    return Rings(table, np.array([len(ring) for ring in rings], np.intp))


@contextmanager
def without_collection() -> Iterator[None]:
    """Hold the garbage collector off. It would search a country's corners again and again, for a third of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
