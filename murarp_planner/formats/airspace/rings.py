"""Many rings in one array, since a country has too many to handle one by one."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from murarp_planner.formats.airspace.volume import Area, Outline, Pairs, Volume, pairs
from murarp_planner.model.errors import LimitError

MAX_CORNERS = 3_000_000  # of a file, once its long edges are divided


class Division(NamedTuple):
    """Where the corners of divided rings lie."""

    edges: NDArray[np.intp]  # each edge is known by the corner at which it begins
    shares: NDArray[np.float64]  # of the way along it
    sizes: NDArray[np.intp]  # of the divided rings


class Rings:
    """No ring is empty. A circle's ring is its centre alone."""

    def __init__(self, corners: Pairs, sizes: NDArray[np.intp]) -> None:
        self.corners = corners
        self.sizes = sizes
        self.starts = np.cumsum(sizes) - sizes
        self.following = np.arange(1, len(corners) + 1)  # the corner after each one in its ring
        self.following[self.starts + sizes - 1] = self.starts

    @classmethod
    def of(cls, rings: Sequence[Pairs]) -> "Rings":
        return cls(np.concatenate([pairs([]), *rings]), np.array([len(ring) for ring in rings], np.intp))

    def least(self, by_corner: NDArray[Any]) -> NDArray[Any]:
        return np.minimum.reduceat(by_corner, self.starts)

    def most(self, by_corner: NDArray[Any]) -> NDArray[Any]:
        return np.maximum.reduceat(by_corner, self.starts)

    def edges(self, corners: Pairs) -> Pairs:
        """The step from each corner to the next, given the corners in any coordinates."""
        return corners[self.following] - corners

    def split(self) -> list[Pairs]:
        ends = self.starts + self.sizes
        return [self.corners[start:end] for start, end in zip(self.starts.tolist(), ends.tolist(), strict=True)]

    def division(self, lengths: NDArray[np.float64]) -> Division:
        """Divide each edge evenly. `lengths` are in units of the longest piece allowed."""
        pieces = np.maximum(np.ceil(lengths), 1)
        if pieces.sum() > MAX_CORNERS:
            raise LimitError(f"there are more corners than the limit of {MAX_CORNERS:,}; cut the file to the area")
        counts = pieces.astype(np.intp)
        edges = np.repeat(np.arange(len(counts)), counts)
        steps = np.arange(len(edges)) - (np.cumsum(counts) - counts)[edges]
        return Division(edges, steps / counts[edges], np.add.reduceat(counts, self.starts))


def rings_of(outline: Outline) -> tuple[Pairs, ...]:
    return (outline.corners, *outline.holes) if isinstance(outline, Area) else (outline.corners,)


def all_rings(volumes: Sequence[Volume]) -> Rings:
    return Rings.of([ring for volume in volumes for ring in rings_of(volume.outline)])


def with_rings(volumes: Sequence[Volume], rings: Rings) -> list[Volume]:
    """Put back what `all_rings` took out."""
    remaining = iter(rings.split())
    result = []
    for listing, outline, heights in volumes:
        corners = next(remaining)
        if isinstance(outline, Area):
            result.append(Volume(listing, Area(corners, tuple(next(remaining) for _ in outline.holes)), heights))
        else:
            result.append(Volume(listing, outline._replace(corners=corners), heights))
    return result
