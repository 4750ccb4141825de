"""Scenarios over real elevation models, and their heights measured against the file itself."""

import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import rasterio
import yaml
from numpy.typing import NDArray

from benchmarks.height_limit.reference import SPEED, TURN_RADIUS
from murarp_planner import Plan, Scenario, load_scenario, sample_route

CLEARANCE = 50.0
MAX_HEIGHT = 120.0

PLANE = {"speed": SPEED, "turn_radius": TURN_RADIUS, "endurance": 3600, "sensor_error": 0.1, "altitude": 85}


@dataclass(frozen=True)
class Site:
    file: str
    home: dict[str, float]  # on a valley floor

    @property
    def name(self) -> str:
        return Path(self.file).stem


DAVOS = Site("davosdorf.tif", {"x": 783_300, "y": 186_800})
OETZTAL = Site("srtm_oetztal.tif", {"lat": 46.860, "lon": 10.914})
SITES = (
    DAVOS,
    Site("fluela.tif", {"x": 786_900, "y": 181_200}),
    OETZTAL,
    Site("dem_chhota_shigri.tif", {"x": -1_000, "y": 3_568_000}),
)


def scenario_over(dem: Path, fleet: Iterable[dict[str, Any]], targets: Iterable[dict[str, Any]]) -> Scenario:
    document = {
        "version": 1,
        "max_height": MAX_HEIGHT,
        "terrain": {"file": str(dem.absolute()), "clearance": CLEARANCE},
        "fleet": [{"id": f"uav{number}", **uav} for number, uav in enumerate(fleet)],
        "targets": [{"id": f"t{number}", "weight": 1, **target} for number, target in enumerate(targets)],
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "scenario.yaml")
        path.write_text(yaml.safe_dump(document))
        return load_scenario(path)


def height_range(dem: Path, scenario: Scenario, plans: Sequence[Plan]) -> str:
    """The least and the most height of all routes above the file's own pixels, interpolated bilinearly."""
    heights = []
    for route in (route for plan in plans for route in plan.routes if route.waypoints):
        track = sample_route(route, max_interval=0.05)
        heights.append(track.z + (route.home_elevation or 0.0) - _ground(dem, scenario, track.x, track.y))
    every = np.concatenate(heights)
    return f"{every.min():.0f} to {every.max():.0f} m"


def _ground(dem: Path, scenario: Scenario, x: NDArray[np.float64], y: NDArray[np.float64]) -> NDArray[np.float64]:
    with rasterio.open(dem) as source:
        if scenario.origin:
            local = pyproj.CRS(proj="aeqd", lat_0=scenario.origin.lat, lon_0=scenario.origin.lon, datum="WGS84")
            x, y = pyproj.Transformer.from_crs(local, source.crs.to_wkt(), always_xy=True).transform(x, y)
        columns, rows = ~source.transform * (x, y)
        pixels = source.read(1).astype(float)
    column, east = np.divmod(columns - 0.5, 1)
    row, south = np.divmod(rows - 0.5, 1)
    i = row.astype(int)
    j = column.astype(int)
    upper = pixels[i, j] * (1 - east) + pixels[i, j + 1] * east
    lower = pixels[i + 1, j] * (1 - east) + pixels[i + 1, j + 1] * east
    return np.asarray(upper * (1 - south) + lower * south)
