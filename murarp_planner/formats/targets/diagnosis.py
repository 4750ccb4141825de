"""Mistakes that show only when targets are seen together, or beside the fleet."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from murarp_planner.formats.places import slips
from murarp_planner.formats.text import Notice, Warn
from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.model.errors import InputError
from murarp_planner.model.place import Point
from murarp_planner.model.target import Target
from murarp_planner.model.uav import Uav

_STRAY = 2000e3  # m from the fleet
_SAME_SITE = 1.0  # m

Array = NDArray[np.float64]


def diagnose_targets(
    targets: Sequence[Target], labels: Sequence[str], fleet: Sequence[Uav], frame: LocalFrame | None, warn: Warn
) -> None:
    if not targets:
        warn("there are no targets")
        return
    names = [f"{label} ({target.id})" for label, target in zip(labels, targets, strict=True)]
    survey = _Survey([target.position for target in targets], fleet)
    if frame:
        _check_slips(survey, names, frame, warn)
        if (stray := survey.away > _STRAY).any() and not stray.all():
            warn(Notice(f"these are over {_STRAY / 1e3:,.0f} km from the fleet: ", np.array(names)[stray].tolist()))
    if not survey.reached.any():
        warn(f"no target is within any UAV's range; the nearest is {survey.away.min() / 1e3:,.1f} km away")
    if groups := _same_sites(survey.places, _SAME_SITE if frame else 0.0):
        duplicates = [" = ".join(names[index] for index in group) for group in groups]
        warn(Notice("duplicate sites, which were all kept and each count: ", duplicates))
    if not any(target.weight for target in targets):
        warn("every weight is 0, so no target is worth a visit")


def diagnose_zones(corners: dict[str, Point], fleet: Sequence[Uav], frame: LocalFrame, warn: Warn) -> None:
    """A zone in the wrong place protects nothing. `corners` has one point of each zone."""
    survey = _Survey(list(corners.values()), fleet)
    for slip, meant in survey.mended(frame):
        if (suspects := meant.reached & ~survey.reached & (meant.away < survey.away / 3)).any():
            warn(
                Notice(
                    f"{slip} in these zones, which are far from the fleet: ", np.array([*corners])[suspects].tolist()
                )
            )


class _Survey:
    """How far places are from the nearest UAV, and whether one has the range to fly there and land."""

    def __init__(self, places: Sequence[Point] | Array, fleet: Sequence[Uav]) -> None:
        self._fleet = fleet
        self.places = places if isinstance(places, np.ndarray) else np.array([(point.x, point.y) for point in places])
        self.away = np.full(len(places), np.inf)
        self.reached = np.zeros(len(places), bool)
        for uav in fleet:
            out, back = (np.hypot(*(self.places - (point.x, point.y)).T) for point in (uav.start, uav.end))
            self.away = np.minimum(self.away, out)
            self.reached |= out + back <= uav.speed * uav.endurance

    def mended(self, frame: LocalFrame) -> Iterator[tuple[str, "_Survey"]]:
        for slip, lat, lon in slips(*frame.unproject(*self.places.T)):
            places = np.column_stack(frame.project(np.clip(lat, -90, 90), lon))
            places[np.abs(lat) > 90] = np.inf
            yield slip, _Survey(places, self._fleet)


def _check_slips(survey: _Survey, names: Sequence[str], frame: LocalFrame, warn: Warn) -> None:
    if survey.reached.all():
        return
    for slip, meant in survey.mended(frame):
        typical, mended = (float(np.median(each.away)) for each in (survey, meant))
        if not survey.reached.any() and (
            mended < typical / 10 or (meant.reached.mean() > 0.5 and mended < typical / 2)
        ):
            raise InputError(
                f"{slip}, in the targets or in the fleet: as written, the targets are about {typical / 1e3:,.0f} km "
                f"from the fleet and none is in range, but otherwise about {mended / 1e3:,.0f} km; see {names[0]}"
            )
        if (suspects := meant.reached & ~survey.reached & (meant.away < survey.away / 3)).any():
            warn(Notice(f"{slip} in these, which would otherwise be in range: ", np.array(names)[suspects].tolist()))


def _same_sites(places: Array, radius: float) -> list[list[int]]:
    """Group places that are within `radius` of a group's first."""
    groups: dict[int, list[int]] = {}
    firsts: defaultdict[tuple[float, float], list[int]] = defaultdict(list)
    steps = [(east, north) for east in (-1, 0, 1) for north in (-1, 0, 1)] if radius else [(0, 0)]
    points = places.tolist()
    for index, (x, y) in enumerate((places // radius if radius else places).tolist()):
        nearby = (first for east, north in steps for first in firsts.get((x + east, y + north), ()))
        first = next((first for first in nearby if math.dist(points[first], points[index]) <= radius), index)
        groups.setdefault(first, []).append(index)
        if first == index:
            firsts[x, y].append(index)
    return [group for group in groups.values() if len(group) > 1]
