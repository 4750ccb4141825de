"""Mistakes that show only when targets are seen together, or beside the fleet."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from murarp_planner.formats.places import FAR, NEAR, likely_mistakes
from murarp_planner.formats.text import ListWarning, Warn
from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.model.errors import InputError
from murarp_planner.model.place import Point
from murarp_planner.model.target import Target
from murarp_planner.model.uav import Uav

_VERY_FAR = 2000e3  # m from the fleet; a target beyond this is listed, unless all are
_FEW_ZONES = 20  # as many as someone may have drawn or typed
_SAME_SITE = 1.0  # m; targets this near each other are listed as duplicates

Array = NDArray[np.float64]


def diagnose_targets(
    targets: Sequence[Target], labels: Sequence[str], fleet: Sequence[Uav], frame: LocalFrame | None, warn: Warn
) -> None:
    if not targets:
        warn("there are no targets")
        return
    names = [f"{label} ({target.id})" for label, target in zip(labels, targets, strict=True)]
    written = _Ranges([target.position for target in targets], fleet)
    if frame:
        _check_for_mistakes(written, names, frame, warn)
        very_far = written.distance > _VERY_FAR
        if very_far.any() and not very_far.all():
            message = f"these are over {_VERY_FAR / 1e3:,.0f} km from the fleet: "
            warn(ListWarning(message, np.array(names)[very_far].tolist()))
    if not written.in_range.any():
        warn(f"no target is within any UAV's range; the nearest is {written.distance.min() / 1e3:,.1f} km away")
    groups = _same_sites(written.places, _SAME_SITE if frame else 0.0)
    if groups:
        duplicates = [" = ".join(names[index] for index in group) for group in groups]
        warn(ListWarning("duplicate sites, which were all kept and each count: ", duplicates))
    if not any(target.weight for target in targets):
        warn("every weight is 0, so no target is worth a visit")


def diagnose_zones(
    ids: Sequence[str], places: Array, sizes: Array, fleet: Sequence[Uav], frame: LocalFrame, warn: Warn
) -> None:
    """A zone in the wrong place protects nothing. Each lies within its size, in metres, of its place.

    Some of a country's many zones would be in range with another sign by chance. Among many, only a mistake that is in
    most of them, or that spans a long way, is reported.
    """
    written = _Ranges(places, fleet)
    is_away = ~written.in_range & (sizes < written.distance / 3)
    is_abroad = is_away & (written.distance > FAR)
    for mistake, corrected in written.corrections(frame):
        misplaced = is_abroad & (corrected.distance < NEAR)
        if misplaced.sum() > is_away.sum() / 2:
            first = int(misplaced.argmax())
            where = f"zone {ids[first]!r} is {written.distance[first] / 1e3:,.0f} km from the fleet"
            raise InputError(f"{where}: {mistake}, here or in the fleet")
        suspects = is_away & _suspects(written, corrected)
        if is_away.sum() > _FEW_ZONES and suspects.sum() <= is_away.sum() / 2:
            suspects[:] = False
        suspects |= misplaced
        if suspects.any():
            message = f"{mistake} in these zones, which are far from the fleet: "
            warn(ListWarning(message, [*dict.fromkeys(np.array(ids)[suspects].tolist())]))


class _Ranges:
    """How far places are from the nearest UAV, and whether one has the range to fly there and land."""

    def __init__(self, places: Sequence[Point] | Array, fleet: Sequence[Uav]) -> None:
        self._fleet = fleet
        self.places = places if isinstance(places, np.ndarray) else np.array([(point.x, point.y) for point in places])
        self.distance = np.full(len(places), np.inf)
        self.in_range = np.zeros(len(places), bool)
        for uav in fleet:
            out = self._distance_from(uav.start)
            back = self._distance_from(uav.end)
            self.distance = np.minimum(self.distance, out)
            self.in_range |= out + back <= uav.speed * uav.endurance

    def _distance_from(self, point: Point) -> Array:
        return np.hypot(*(self.places - (point.x, point.y)).T)

    def corrections(self, frame: LocalFrame) -> Iterator[tuple[str, "_Ranges"]]:
        """Yield each likely mistake, with the ranges that the places would have without it."""
        for mistake, lat, lon in likely_mistakes(*frame.unproject(*self.places.T)):
            places = np.column_stack(frame.project(np.clip(lat, -90, 90), lon))
            places[np.abs(lat) > 90] = np.inf
            yield mistake, _Ranges(places, self._fleet)


def _suspects(written: _Ranges, corrected: _Ranges) -> NDArray[np.bool_]:
    """The places that a correction brings into range, and much nearer."""
    return corrected.in_range & ~written.in_range & (corrected.distance < written.distance / 3)


def _check_for_mistakes(written: _Ranges, names: Sequence[str], frame: LocalFrame, warn: Warn) -> None:
    """Refuse a mistake that seems to be in all the targets, and warn of one that seems to be in some."""
    if written.in_range.all():
        return
    typical = float(np.median(written.distance))
    for mistake, corrected in written.corrections(frame):
        otherwise = float(np.median(corrected.distance))
        far_nearer = otherwise < typical / 10
        mostly_in_range = corrected.in_range.mean() > 0.5 and otherwise < typical / 2
        if not written.in_range.any() and (far_nearer or mostly_in_range):
            raise InputError(
                f"{mistake}, in the targets or in the fleet: as written, the targets are about {typical / 1e3:,.0f} km "
                f"from the fleet and none is in range, but otherwise about {otherwise / 1e3:,.0f} km; see {names[0]}"
            )
        suspects = _suspects(written, corrected)
        if suspects.any():
            message = f"{mistake} in these, which would otherwise be in range: "
            warn(ListWarning(message, np.array(names)[suspects].tolist()))


def _same_sites(places: Array, radius: float) -> list[list[int]]:
    """Group places that are within `radius` of a group's first.

    The firsts are filed by the cell of a grid of that size, so a place is compared only with those in nine cells.
    """
    groups: dict[int, list[int]] = {}
    firsts: defaultdict[tuple[float, float], list[int]] = defaultdict(list)
    steps = [(east, north) for east in (-1, 0, 1) for north in (-1, 0, 1)] if radius else [(0, 0)]
    points = places.tolist()
    cells = places // radius if radius else places
    for index, (x, y) in enumerate(cells.tolist()):
        nearby = (first for east, north in steps for first in firsts.get((x + east, y + north), ()))
        first = next((first for first in nearby if math.dist(points[first], points[index]) <= radius), index)
        groups.setdefault(first, []).append(index)
        if first == index:
            firsts[x, y].append(index)
    return [group for group in groups.values() if len(group) > 1]
