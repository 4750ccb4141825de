"""Writes the synthetic mountain example, config/mountain.yaml and its elevation model."""

from pathlib import Path

import numpy as np
import rasterio

from benchmarks.airspace.synthetic import mountains, valley
from murarp_planner import GeoPoint, LocalFrame, Point

_FRAME = LocalFrame(GeoPoint(33.2, 103.9))
_PIXEL = 3 / 3600  # degrees, as in the 90 m global models
_SIDE = 200  # pixels

_SCENARIO = """\
# A mountain valley with wind, no-fly zones, terrain and separation.
# Written by `python -m benchmarks.airspace.mountain`.
# SYNTHETIC: the terrain, depots, zones, targets and weights are all generated. They are not the real ground at these
# coordinates: never fly this.
version: 1
terrain: {{file: mountain.tif, clearance: 50}}
wind: {{speed: 5, from_deg: 270, margin: 1}}
separation: {{horizontal: 60, vertical: 15}}
no_fly_zones:
  - id: rescue-helipad
    center: {helipad}
    radius: 450
    clearance: 50
  - id: helicopter-corridor
    clearance: 30
    polygon:
{corridor}
fleet:
{fleet}
targets:
{targets}
"""
_PLANE = """\
  - id: {}
    home: {}
    speed: 20
    turn_radius: 80
    endurance: 1800
    sensor_error: 0.1
    reserve: 0.1
    climb_rate: 3
    sink_rate: 2
    takeoff_time: 10
    landing_time: 15"""
_MULTIROTOR = """\
  - id: {}
    type: multirotor
    home: {}
    speed: 14
    turn_radius: 0
    endurance: 1500
    sensor_error: 0.05
    reserve: 0.1
    climb_rate: 3
    sink_rate: 1.5
    corner_time: 7"""


def _place(x: float, north_of_river: float = 0.0) -> str:
    point = _FRAME.to_geo(Point(x, float(valley(x)) + north_of_river))
    return f"lat: {point.lat:.5f}, lon: {point.lon:.5f}"


def write_example(folder: Path) -> None:
    rng = np.random.default_rng(1)
    west = _FRAME.origin.lon - _SIDE / 2 * _PIXEL
    north = _FRAME.origin.lat + _SIDE / 2 * _PIXEL
    centres = (np.arange(_SIDE) + 0.5) * _PIXEL
    lon, lat = np.meshgrid(west + centres, north - centres)
    elevations = mountains(rng, *_FRAME.project(lat, lon), relief=900).round().astype(np.int16)
    layout = {"width": _SIDE, "height": _SIDE, "count": 1, "dtype": "int16", "compress": "deflate", "predictor": 2}
    transform = rasterio.Affine(_PIXEL, 0, west, 0, -_PIXEL, north)
    with rasterio.open(folder / "mountain.tif", "w", "GTiff", crs="EPSG:4326", transform=transform, **layout) as file:
        file.write(elevations, 1)
        file.update_tags(TIFFTAG_IMAGEDESCRIPTION="SYNTHETIC terrain, in metres. It is not the real ground here.")

    base, outpost = (f"{{{_place(x)}}}" for x in (-3000, 3600))
    corridor = ((600, -700), (1100, -700), (1100, -2600), (2800, -2800), (2800, -3300), (600, -3100))
    sites = zip(rng.uniform(-6000, 6000, 60), rng.normal(0, 1700, 60).clip(-4500, 4500), strict=True)
    text = _SCENARIO.format(
        helipad=f"{{{_place(850)}}}",
        corridor="\n".join(f"      - {{{_place(*corner)}}}" for corner in corridor),
        fleet="\n".join(
            [_PLANE.format("plane1", base), _PLANE.format("plane2", base), _MULTIROTOR.format("quad", outpost)]
        ),
        targets="\n".join(
            f"  - {{id: site-{i}, {_place(*site)}, weight: {rng.integers(1, 11)}}}" for i, site in enumerate(sites, 1)
        ),
    )
    (folder / "mountain.yaml").write_text(text)


if __name__ == "__main__":
    write_example(Path(__file__).parents[2] / "config")
