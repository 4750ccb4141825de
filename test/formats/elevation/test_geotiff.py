"""Each file holds one known slope, so that a misplaced or misscaled grid shows as a wrong height."""

import sys
import warnings

import numpy as np
import pyproj
import pytest
import rasterio
from rasterio import Affine

from murarp_planner import GeoPoint, InputError, LimitError, LocalFrame, Point
from murarp_planner.formats.elevation import grid, mosaic
from murarp_planner.formats.elevation.reading import read_terrain

SITE = GeoPoint(33.2, 103.9)
PLACES = [Point(-900, -700), Point(0, 0), Point(800, 600)]
X, Y = np.random.default_rng(0).uniform(-900, 900, (2, 200))
SIDE = 100
METRES = Affine(30, 0, -1500, 0, -30, 1500)


def slope(x, y):
    return 2000 + 0.3 * x - 0.2 * y


def centres(transform, side=SIDE):
    column, row = np.meshgrid(*[np.arange(side) + 0.5] * 2)
    a, b, c, d, e, f = transform[:6]
    return a * column + b * row + c, d * column + e * row + f


@pytest.fixture
def write(tmp_path):
    def write(values=None, transform=METRES, crs=None, dtype="float32", settings=None, **options):
        bands = np.array(slope(*centres(transform)) if values is None else values, ndmin=3).astype(dtype)
        path = tmp_path / "ground.tif"
        (count, height, width) = bands.shape
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            with rasterio.open(path, "w", "GTiff", width, height, count, crs, transform, dtype, **options) as file:
                for name, value in (settings or {}).items():
                    setattr(file, name, value)
                file.write(bands)
        return path

    return write


def assert_is_the_slope(terrain, tolerance=0.05):
    assert terrain.elevation(X, Y) == pytest.approx(slope(X, Y), abs=tolerance)


@pytest.mark.parametrize(
    ("site", "crs", "pixel"),
    [
        (SITE, "EPSG:4326", (0.0004, -0.0003)),
        (SITE, "EPSG:4326", (0.0004, 0.0003)),  # rows from south to north
        (SITE, "EPSG:4326+5773", (0.0004, -0.0003)),
        (SITE, "EPSG:32648", (30, -30)),
        (SITE, "EPSG:3857", (40, -40)),
        (GeoPoint(37.0, -121.9), "EPSG:2227", (100, -100)),  # in feet
        (GeoPoint(37.0, 137.0), "EPSG:6675", (30, -30)),  # northing first
        (GeoPoint(-16.8, 180), "EPSG:4326", (0.0003, -0.0003)),
        (GeoPoint(78.2, 15.6), "EPSG:4326", (0.0015, -0.0003)),
        (GeoPoint(-89.999, 10), "EPSG:3031", (40, -40)),
    ],
)
def test_a_model_in_any_crs_lands_under_the_scenario(write, site, crs, pixel):
    earth = pyproj.Transformer.from_crs(4326, pyproj.CRS(crs).to_2d(), always_xy=True)
    east, north = earth.transform(site.lon, site.lat)
    transform = Affine(pixel[0], 0, east - SIDE / 2 * pixel[0], 0, pixel[1], north - SIDE / 2 * pixel[1])
    lon, lat = earth.transform(*centres(transform), direction="INVERSE")
    assert_is_the_slope(read_terrain(write(slope(*LocalFrame(site).project(lat, lon)), transform, crs), site, PLACES))


@pytest.mark.parametrize("transform", [METRES, Affine(24, 18, -2100, 18, -24, 300)], ids=["north up", "rotated"])
def test_without_an_origin_the_files_coordinates_are_x_and_y(write, transform):
    path = write(transform=transform, compress="lzw", tiled=True, bigtiff="yes")
    terrain = read_terrain(path, None, PLACES, clearance=70, ceiling=400)
    assert_is_the_slope(terrain)
    assert (terrain.clearance, terrain.ceiling, terrain.source) == (70, 400, str(path))
    assert np.isnan(terrain.elevation(2200, 0))


def test_feet_and_packed_integers_become_metres(write):
    heights = slope(*centres(METRES))
    assert_is_the_slope(read_terrain(write(heights / 0.3048, settings={"units": ["ft"]}), None, PLACES))
    packed = write(((heights - 1000) * 10).round(), dtype="uint16", settings={"scales": [0.1], "offsets": [1000]})
    assert_is_the_slope(read_terrain(packed, None, PLACES), 0.1)


def test_feet_that_only_the_vertical_crs_declares_become_metres(write):
    path = write(slope(*centres(METRES)) / (1200 / 3937), crs="EPSG:26910+6360")
    assert_is_the_slope(read_terrain(path, None, PLACES))


@pytest.mark.parametrize(
    ("dtype", "mark", "declared"),
    [
        ("int16", -32768, True),
        ("int16", -32768, False),
        ("int16", 0, True),
        ("uint16", 65535, False),
        ("float32", -9999, False),
        ("float32", -3.4e38, False),
        ("float32", np.nan, False),
        ("float64", -1.7e308, True),
    ],
)
def test_a_gap_is_unknown_ground_and_never_a_height(write, dtype, mark, declared):
    heights = slope(*centres(METRES))
    heights[50, 50] = mark
    terrain = read_terrain(write(heights, dtype=dtype, nodata=mark if declared else None), None, PLACES)
    assert np.isnan(terrain.elevation([15, 30], [-15, 0])).all()
    assert terrain.elevation(120, 0) == pytest.approx(slope(120, 0), abs=1)


@pytest.mark.parametrize("samples", [1_500_000, 2000, 150])
def test_a_mast_of_one_pixel_survives_any_coarsening(write, monkeypatch, samples):
    monkeypatch.setattr(grid, "_MAX_SAMPLES", samples)
    (x, y) = centres(METRES)
    heights = np.zeros((SIDE, SIDE))
    masts = np.s_[30:71:13, 31:71:11]
    heights[masts] = 300
    terrain = read_terrain(write(heights), None, PLACES)
    offsets = (y[masts] - terrain.corner.y, x[masts] - terrain.corner.x)
    assert (terrain.peaks[tuple(np.round(np.divide(offsets, terrain.spacing)).astype(int))] == 300).all()


@pytest.mark.parametrize("samples", [1_500_000, 20_000, 400])
@pytest.mark.parametrize("transform", [METRES, Affine(24, 12, -1800, 18, -16, -100)], ids=["north up", "rotated"])
def test_deviations_bound_the_files_own_ground_closely(write, monkeypatch, samples, transform):
    monkeypatch.setattr(grid, "_MAX_SAMPLES", samples)
    rng = np.random.default_rng(samples)
    heights = slope(*centres(transform)) + rng.normal(0, 5, (SIDE, SIDE))
    heights[45, 52] += 300
    heights[56, 44] -= 200
    terrain = read_terrain(write(heights, transform), None, PLACES)

    column, row = np.hstack([rng.uniform(40, 60, (2, 100_000)), np.mgrid[40:60, 40:60].reshape(2, -1)])
    nearness = [np.maximum(1 - np.abs(at[:, None] - np.arange(40, 61)), 0) for at in (row, column)]
    ground = (nearness[0] @ heights[40:61, 40:61] * nearness[1]).sum(axis=1)
    x, y = np.reshape(transform[:6], (2, 3)) @ [column + 0.5, row + 0.5, np.ones(len(row))]
    errors = np.abs(ground - terrain.elevation(x, y))
    south = ((y - terrain.corner.y) // terrain.spacing).astype(int)
    west = ((x - terrain.corner.x) // terrain.spacing).astype(int)
    found = np.zeros(terrain.elevations.shape)
    for corner in [(south, west), (south + 1, west), (south, west + 1), (south + 1, west + 1)]:
        np.maximum.at(found, corner, errors)
    sampled = found > 0
    assert (found[sampled] <= terrain.deviations[sampled]).all()
    assert np.median(terrain.deviations[sampled] / found[sampled]) < (1.2 if transform == METRES else 3)


def test_a_smooth_slope_has_no_deviation(write):
    terrain = read_terrain(write(), None, PLACES)
    assert terrain.deviations[5:-5, 5:-5].max() < 0.1


@pytest.mark.parametrize(
    ("options", "origin", "message"),
    [
        ({"transform": Affine.identity()}, None, "it is not georeferenced"),
        ({}, SITE, "it has no CRS"),
        ({"crs": "EPSG:4326"}, None, "its coordinates are not metres"),
        ({"crs": "EPSG:2227"}, None, "its coordinates are not metres"),
        ({"crs": "EPSG:32648"}, SITE, "it covers none of the scenario's places"),
        ({"values": np.zeros((3, SIDE, SIDE)), "dtype": "uint8"}, None, "it is a colour picture"),
        (
            {"values": np.zeros((3, SIDE, SIDE)), "dtype": "uint16", "photometric": "rgb"},
            None,
            "it is a colour picture",
        ),
        ({"values": np.ones((SIDE, SIDE)), "dtype": "uint8", "photometric": "palette"}, None, "it is a picture with a"),
        ({"settings": {"units": ["degC"]}}, None, "its heights are in 'degC', not metres or feet"),
    ],
)
def test_a_file_that_cannot_be_placed_or_holds_no_heights_is_refused_by_name(write, options, origin, message):
    with pytest.raises(InputError, match=f"ground.tif: {message}"):
        read_terrain(write(**options), origin, PLACES)


def test_a_grey_file_of_8_bits_is_read_with_a_warning_that_gives_its_range(write):
    said = []
    read_terrain(
        write(np.tile(np.repeat([30, 181], SIDE // 2), (SIDE, 1)), dtype="uint8"), None, PLACES, warn=said.append
    )
    assert ["only 8 bits" in text and "from 30 to 181 m" in text for text in said] == [True]


@pytest.mark.parametrize("damage", [lambda data: b"", lambda data: data[:9000], lambda data: b"<VRTDataset/>"])
def test_a_damaged_file_or_one_of_another_format_is_refused(write, damage):
    path = write()
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(InputError, match=r"ground\.tif: cannot be read as a GeoTIFF"):
        read_terrain(path, None, PLACES)


def test_a_missing_file_a_missing_extra_and_too_many_pixels_are_named(write, tmp_path, monkeypatch):
    with pytest.raises(InputError, match=r"none\.tif: no such file"):
        read_terrain(tmp_path / "none.tif", None, PLACES)
    path = write()
    monkeypatch.setattr(mosaic, "MAX_PIXELS", 9000)
    with pytest.raises(LimitError, match="has 10,000 pixels; the limit is 9,000"):
        read_terrain(path, None, PLACES)
    monkeypatch.setitem(sys.modules, "rasterio", None)
    with pytest.raises(InputError, match=r"murarp_planner\[terrain\]"):
        read_terrain(path, None, PLACES)
