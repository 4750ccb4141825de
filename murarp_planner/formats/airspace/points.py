"""Makes many of the model's points at once. One by one, their checks would take most of the time to read a country."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

from murarp_planner.formats.airspace.volume import Pairs
from murarp_planner.model.place import MAX_COORDINATE, Point

Ring = tuple[Point, ...]

_SET_X = vars(Point)["x"].__set__  # its slots, which a frozen record's constructor fills in the same way
_SET_Y = vars(Point)["y"].__set__


def points(corners: Pairs) -> Ring:
    if not abs(corners).max() <= MAX_COORDINATE:
        return tuple(Point(x, y) for x, y in corners.tolist())  # it says what is wrong
    result = tuple(map(object.__new__, [Point] * len(corners)))
    for point, (x, y) in zip(result, corners.tolist(), strict=True):
        _SET_X(point, x)
        _SET_Y(point, y)
    return result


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
