"""What every file of zones comes down to: volumes of airspace, still in the file's coordinates."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from murarp_planner.formats.airspace.heights import HeightRange
from murarp_planner.formats.airspace.times import TimeSpan

Pairs = NDArray[np.float64]  # a row for each position: east, then north


class Area(NamedTuple):
    corners: Pairs
    holes: tuple[Pairs, ...] = ()


class Disc(NamedTuple):
    corners: Pairs  # one row: the centre
    radius: float  # m


class Corridor(NamedTuple):
    corners: Pairs  # along its middle
    radius: float  # m to each side


class Broken(NamedTuple):
    """A shape that cannot be read."""

    corners: Pairs  # those that can be, which show roughly where it lies
    cause: str


Outline = Area | Disc | Corridor | Broken


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Listing:
    """One entry of a file, without its shapes."""

    label: str  # how a message finds it in the file
    id: str
    name: str = ""
    kinds: tuple[str, ...] = ()
    restricts: bool = True
    periods: tuple[TimeSpan, ...] = ()  # in which it applies; none means always
    clearance: float = 0.0  # m


class Volume(NamedTuple):
    listing: Listing
    outline: Outline
    heights: HeightRange = HeightRange()


@dataclass(kw_only=True)
class AirspaceFile:
    volumes: list[Volume] = field(default_factory=list)  # to stay out of
    inclusions: list[Volume] = field(default_factory=list)  # to stay inside
    crs: str | None = None
    official: bool = False  # an edge may be meant as a geodesic, as in aviation, and not as a straight line on a map


def pairs(positions: object) -> Pairs:
    return np.array(positions, float).reshape(-1, 2)
