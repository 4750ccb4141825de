"""Remembers the roadmaps of earlier plans, so that a replan need not search the mountains again.

A first plan takes only the very roadmap that it would have built, so it never depends on what was planned before it.
A replan takes any whose links its planes can fly, also if zones have come or gone, and adds the new targets.
"""

import threading
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.band.heights import HeightBand
from murarp_planner.airspace.band.mountain_roadmap import MountainRoadmap, Place

ROADMAP_LOCK = threading.RLock()  # hold it while using a roadmap: a node plans and builds missions in different threads

_KEPT_LABELS = 16_000_000  # of all roadmaps, at about 40 bytes each
_KEPT_ROADMAPS = 32  # however few their labels, since each may hold a copy of the ground
_MOST_ADDITIONS = 6  # each makes every later plan meet two more waves
_MOST_NEW_SHARE = 0.5  # of a replan's targets
_MOST_WASTE = 1.6  # how much wider than need be a remembered roadmap may turn, or how much more gently climb

_remembered: list[tuple[bytes, MountainRoadmap]] = []  # with the digest of its ground; the last was used last


def roadmap_for(
    band: HeightBand,
    ground: bytes,
    places: Sequence[Place],
    depots: NDArray[np.float64],
    max_labels: int,
    altitude: float,
    *,
    is_replan: bool,
) -> MountainRoadmap:
    """`ground` is the digest of the band's ground. The other arguments are those of a new roadmap."""
    known = [
        roadmap for digest, roadmap in reversed(_remembered) if digest == ground and _same_limits(roadmap.band, band)
    ]
    if is_replan:
        fitting = [roadmap for roadmap in known if _serves_replan(roadmap, band, places)]
        roadmap = min(fitting, key=lambda each: _misfit(each.band, band), default=None)
        if roadmap:
            roadmap.add_places(band, places)
        else:
            roadmap = MountainRoadmap(band, places, depots, max_labels, altitude)
    else:
        fresh = MountainRoadmap(band, places, depots, max_labels, altitude)  # quick, since nothing is spread yet
        roadmap = next((each for each in known if _is_same(each, fresh)), fresh)
    _remembered[:] = [entry for entry in _remembered if entry[1] is not roadmap]
    while sum(each.label_count for _, each in _remembered) > _KEPT_LABELS - 2 * max_labels and _remembered:
        del _remembered[0]
    del _remembered[: 1 - _KEPT_ROADMAPS]
    _remembered.append((ground, roadmap))
    return roadmap


def forget_roadmaps() -> None:
    with ROADMAP_LOCK:
        _remembered.clear()


def _same_limits(first: HeightBand, second: HeightBand) -> bool:
    return (first.clearance, first.max_height) == (second.clearance, second.max_height)


def _same_zones(first: HeightBand, second: HeightBand) -> bool:
    return np.array_equal(first.zone_edges.edges, second.zone_edges.edges)


def _ratios(known: HeightBand, band: HeightBand) -> tuple[float, float, float]:
    """Each is at least 1 if a plane of `band` can fly what one of `known` can."""
    return known.radius / band.radius, band.climb_slope / known.climb_slope, band.sink_slope / known.sink_slope


def _waste(known: HeightBand, band: HeightBand) -> float:
    return max(_ratios(known, band))


def _misfit(known: HeightBand, band: HeightBand) -> tuple[float, int]:
    """Less is better. Planes that are alike but for their radio ranges have a roadmap each, told by its zones."""
    known_edges = {edge.tobytes() for edge in known.zone_edges.edges}
    return _waste(known, band), len(known_edges - {edge.tobytes() for edge in band.zone_edges.edges})


def _serves_replan(roadmap: MountainRoadmap, band: HeightBand, places: Sequence[Place]) -> bool:
    if min(_ratios(roadmap.band, band)) < 1 or _waste(roadmap.band, band) > _MOST_WASTE:
        return False
    new = len([place for place in places if place not in roadmap.ports])
    return not new or (len(roadmap.forward) <= _MOST_ADDITIONS and new <= _MOST_NEW_SHARE * len(places))


def _is_same(known: MountainRoadmap, fresh: MountainRoadmap) -> bool:
    return (
        _ratios(known.band, fresh.band) == (1, 1, 1)
        and _same_zones(known.band, fresh.band)
        and len(known.forward) == 1
        and known.first_places == fresh.first_places
        and known.first_depots == fresh.first_depots
        and known.max_labels == fresh.max_labels
        and known.port_window == fresh.port_window
    )
