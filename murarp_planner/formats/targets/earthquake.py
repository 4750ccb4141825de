"""Weights from the shaking: a target's own weight, times the damage expected where it stands."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from murarp_planner.formats.shakemap import read_shakemap
from murarp_planner.formats.text import ListWarning, Warn
from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.model.checks import number_field
from murarp_planner.model.errors import InputError
from murarp_planner.model.place import Point
from murarp_planner.model.target import Target

DEFAULT_DEPTH_KM = 10.0
_VULNERABILITY = 0.74  # ordinary masonry
_FITTED_RANGE = 300e3  # m within which the intensity equation was fitted

Array = NDArray[np.float64]


@dataclass(frozen=True, kw_only=True)
class Earthquake:
    shakemap: str | None = None
    epicenter: Point | None = None
    magnitude: float | None = None
    depth_km: float | None = None

    def __post_init__(self) -> None:
        number_field(self, "magnitude", optional=True, at_least=3, at_most=10)
        number_field(self, "depth_km", optional=True, at_least=0, at_most=700)
        if self.shakemap:
            valid = self.epicenter is None and self.magnitude is None and self.depth_km is None
        else:
            valid = self.epicenter is not None and self.magnitude is not None
        if not valid:
            raise InputError("give either shakemap, or epicenter and magnitude (and perhaps depth_km)")


def damage_share(intensity: Array) -> Array:
    """The mean damage grade of Lagomarsino and Giovinazzi (2006), as a share of collapse."""
    return (1 + np.tanh((intensity + 6.25 * _VULNERABILITY - 13.1) / 2.3)) / 2


def predicted_intensity(magnitude: float, depth_km: float, distance: Array) -> Array:
    """MMI at `distance` metres from the epicentre, by the hypocentral equation of Allen, Wald and Worden (2012)."""
    hypocentral = np.hypot(distance / 1e3, depth_km)
    near_source = -0.209 + 2.042 * np.exp(magnitude - 5)
    far_field = 0.078 * np.log(np.maximum(hypocentral, 50) / 50)
    return np.clip(2.085 + 1.428 * magnitude - 1.402 * np.log(np.hypot(hypocentral, near_source)) + far_field, 1, 12)


def weigh_by_shaking(
    targets: Sequence[Target], earthquake: Earthquake, frame: LocalFrame | None, warn: Warn
) -> list[Target]:
    if not targets:
        return []
    places = np.array([(target.position.x, target.position.y) for target in targets])
    if earthquake.epicenter and earthquake.magnitude:
        distance = _distance(places, earthquake.epicenter)
        depth = DEFAULT_DEPTH_KM if earthquake.depth_km is None else earthquake.depth_km
        intensity = predicted_intensity(earthquake.magnitude, depth, distance)
        basis = f"a magnitude {earthquake.magnitude:g} earthquake {depth:g} km deep"
        if distance.min() > _FITTED_RANGE:
            warn(f"the epicentre is {distance.min() / 1e3:,.0f} km from the nearest target; is it right?")
    else:
        intensity = _mapped_intensity(targets, places, Path(earthquake.shakemap or ""), frame, warn)
        basis = str(earthquake.shakemap)
    shares = damage_share(intensity)
    warn(
        f"weights were multiplied by the damage expected from {basis}: by {shares.min():.2g} at intensity "
        f"{intensity.min():.1f}, up to {shares.max():.2g} at {intensity.max():.1f}"
    )
    return [replace(target, weight=target.weight * share) for target, share in zip(targets, shares, strict=True)]


def _mapped_intensity(
    targets: Sequence[Target], places: Array, path: Path, frame: LocalFrame | None, warn: Warn
) -> Array:
    if frame is None:
        raise InputError("a ShakeMap needs positions as lat and lon")
    shakemap = read_shakemap(path, warn)
    intensity, inside = shakemap.intensity(*frame.unproject(*places.T))
    if not inside.any():
        raise InputError(
            f"{path}: every target is outside the grid, which spans lat {shakemap.lat[0]:g} to {shakemap.lat[-1]:g} "
            f"and lon {shakemap.lon[0]:g} to {shakemap.lon[-1]:g}; is it the right earthquake?"
        )
    outside = [target.id for target, within in zip(targets, inside, strict=True) if not within]
    if outside:
        message = f"{path}: {len(outside):,} of {len(targets):,} targets are outside the grid"
        warn(ListWarning(f"{message}, so their intensity is estimated from the epicentre: ", outside))
    distance = _distance(places, frame.to_local(shakemap.epicenter))
    estimate = predicted_intensity(shakemap.magnitude, shakemap.depth_km, distance)
    return np.where(inside, intensity, np.minimum(intensity, estimate))


def _distance(places: Array, point: Point) -> Array:
    return np.hypot(*(places - (point.x, point.y)).T)
