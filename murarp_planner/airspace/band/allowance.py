"""The ground as the band is measured from: each sample's elevation, and how wrong that may be nearby."""

import hashlib
import math
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from murarp_planner.model.terrain import Terrain

MAX_SAGITTA = 0.85  # m by which an arc may stray from the chord between two of its samples

_SIDEWAYS = 2.5  # m off the track, up to which the band is still kept; a mission's polyline is not quite on it
_SHORTEST_STEP = 10.0  # m between the samples along a track
_LONGEST_STEP = 14.0

Grid = NDArray[np.float32]


@dataclass(frozen=True)
class BandGround:
    samples: Grid  # per row and column of the DEM, its elevation and its allowance
    step: float  # m; the allowances hold for a track that is sampled at least this densely
    digest: bytes  # equal for equal ground


_KNOWN: "WeakKeyDictionary[Terrain, BandGround]" = WeakKeyDictionary()


def band_ground(terrain: Terrain) -> BandGround:
    if terrain not in _KNOWN:
        step = float(np.clip(2 * terrain.spacing, _SHORTEST_STEP, _LONGEST_STEP))
        samples = np.stack([terrain.elevations, _allowances(terrain, step)], axis=2)
        digest = hashlib.sha256(samples.data)
        digest.update(repr((terrain.corner, terrain.spacing, samples.shape)).encode())
        _KNOWN[terrain] = BandGround(samples, step, digest.digest())
    return _KNOWN[terrain]


def _allowances(terrain: Terrain, step: float) -> Grid:
    """How far the ground under and beside a track may be from the straight line between two of its samples.

    A function whose slope varies by at most s is within s * step / 4 of its chord. Beside that chord, the ground
    differs by its slope times the distance. Each sample holds the bound for all steps that begin in the cells about it.
    """
    cells = math.ceil(step / terrain.spacing) + 1
    variations = []
    steepest = []
    for axis in (0, 1):
        slope = np.diff(terrain.elevations, axis=axis, append=np.float32(np.nan)) / np.float32(terrain.spacing)
        most = _most_within(slope, cells)
        least = -_most_within(-slope, cells)
        variations.append(most - least)
        steepest.append(np.maximum(most, -least))
    allowances = np.hypot(*variations) * (step / 4) + np.hypot(*steepest) * (MAX_SAGITTA + _SIDEWAYS)
    if terrain.deviations is not None:
        allowances += _most_within(terrain.deviations, math.ceil(step / 2 / terrain.spacing))
    elif terrain.peaks is not None:
        allowances += _most_within(np.maximum(terrain.peaks - terrain.elevations, 0), cells)
    return np.asarray(allowances, np.float32)


def _most_within(values: NDArray[Any], cells: int) -> NDArray[Any]:
    """The largest value within so many rows and columns. It is NaN near a gap or the edge, where nobody may fly."""
    most = np.pad(values, cells, constant_values=np.nan)
    for _ in range(2 * cells):
        most = np.maximum(most[1:], most[:-1])
        most = np.maximum(most[:, 1:], most[:, :-1])
    return most
