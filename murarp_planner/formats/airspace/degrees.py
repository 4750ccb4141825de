"""Brings outlines from their file's CRS into longitude and latitude."""

import numpy as np
from numpy.typing import NDArray

from murarp_planner.formats.airspace.rings import Rings, all_rings, rings_of, with_rings
from murarp_planner.formats.airspace.volume import Area, Broken, Pairs, Volume
from murarp_planner.formats.gis.crs import WGS84, to_wgs84, wgs84_transformer
from murarp_planner.model.errors import InputError

LONGEST_EDGE = 5000.0  # m; a file's longer edge is divided, as it is not straight in the local frame


def in_degrees(volumes: list[Volume], crs: str) -> list[Volume]:
    """An outline with a position that is no place on the Earth becomes `Broken`."""
    convert = _ToDegrees(crs)
    if not convert.are_places(np.concatenate([ring for volume in volumes for ring in rings_of(volume.outline)])).all():
        volumes = [convert.checked(volume) for volume in volumes]
    if crs == WGS84:
        return volumes
    placed = [volume for volume in volumes if len(volume.outline.corners)]
    rings = all_rings(placed)
    if convert.is_projected:
        is_area = [isinstance(volume.outline, Area) for volume in placed for _ in rings_of(volume.outline)]
        steps = rings.edges(rings.corners)
        edges, shares, sizes = rings.division(np.hypot(*steps.T) * np.repeat(is_area, rings.sizes) / LONGEST_EDGE)
        rings = Rings(rings.corners[edges] + steps[edges] * shares[:, None], sizes)
    converted = iter(with_rings(placed, Rings(convert.degrees(rings.corners), rings.sizes)))
    return [next(converted) if len(volume.outline.corners) else volume for volume in volumes]


class _ToDegrees:
    def __init__(self, crs: str) -> None:
        self._crs = crs
        self._transformer = None if crs == WGS84 else wgs84_transformer(crs)
        self.is_projected = self._transformer is not None and self._transformer.source_crs.is_projected

    def degrees(self, corners: Pairs) -> Pairs:
        if self._transformer is None:
            return corners
        return np.column_stack(self._transformer.transform(*corners.T))

    def are_places(self, corners: Pairs) -> NDArray[np.bool_]:
        lon, lat = self.degrees(corners).T
        return corners.any(axis=1) & (np.abs(lat) <= 90) & (lon >= -180.000001) & (lon <= 360)

    def checked(self, volume: Volume) -> Volume:
        corners = np.concatenate(rings_of(volume.outline))
        good = self.are_places(corners)
        if good.all():
            return volume
        cause = volume.outline.cause if isinstance(volume.outline, Broken) else self._cause(*corners[~good][0].tolist())
        return volume._replace(outline=Broken(corners[good], cause))

    def _cause(self, east: float, north: float) -> str:
        try:
            to_wgs84(self._crs)(east, north)
        except InputError as error:
            return str(error)
        return f"({east:.10g}, {north:.10g}) is " + (
            "no place" if east or north else "a placeholder for a missing position"
        )
