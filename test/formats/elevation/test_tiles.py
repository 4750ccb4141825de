"""SRTM files, several tiles and the sea. The ground is a known function of the place, so a misplaced tile shows."""

import gzip
import zipfile
from dataclasses import replace

import numpy as np
import pytest
import rasterio

from murarp_planner import GeoPoint, InputError, LocalFrame, Point, Scenario, Target, Uav
from murarp_planner.airspace import check_environment
from murarp_planner.formats.elevation import grid
from murarp_planner.formats.elevation.reading import read_terrain
from murarp_planner.formats.elevation.sources import join_paths
from murarp_planner.formats.scenario_file import scenario_from_data, scenario_to_data
from murarp_planner.operations.inputs.terrain import TerrainCache, TerrainSource

SITE = GeoPoint(42.0, 13.0)  # where four tiles meet
PLACES = [Point(-900, -700), Point(800, 600)]
X, Y = np.random.default_rng(0).uniform(-900, 900, (2, 2000))
PLANE = Uav("plane", PLACES[0], 20, 60, 900, 0.0)


@pytest.fixture(autouse=True)
def small_surround(monkeypatch):
    monkeypatch.setattr(grid, "SURROUND", 500.0)


def ground(lat, lon, site=SITE):
    """Whole metres at every arc second."""
    return 2000 + 7200 * (lat - site.lat) - 3600 * ((lon - site.lon + 180) % 360 - 180)


def hgt(south, west, side=1201, site=SITE):
    lat = np.linspace(south + 1, south, side)[:, None]
    return np.round(ground(lat, np.linspace(west, west + 1, side), site)).astype(">i2")


def write_tif(path, heights, west, north, pixel, crs=None):
    place = rasterio.Affine(pixel, 0, west, 0, -pixel, north)
    with rasterio.open(path, "w", "GTiff", *heights.shape[::-1], 1, crs, place, "float32") as file:
        file.write(heights.astype("float32"), 1)
    return path


def zipped(path, members):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)


def assert_is_the_ground(terrain, site=SITE, tolerance=0.05):
    assert terrain.elevation(X, Y) == pytest.approx(ground(*LocalFrame(site).unproject(X, Y), site), abs=tolerance)


def test_a_folder_of_srtm_tiles_as_they_are_downloaded_has_no_seam_and_far_ones_are_not_opened(tmp_path):
    (tmp_path / "N42E013.hgt").write_bytes(hgt(42, 13).tobytes())
    zipped(tmp_path / "N42E012.SRTMGL3.hgt.zip", {"N42E012.hgt": hgt(42, 12).tobytes()})
    zipped(tmp_path / "K33.zip", {"K33/n41e013.hgt": hgt(41, 13).tobytes(), "__MACOSX/K33/._n41e013.hgt": b"junk"})
    (tmp_path / "N41E012.hgt.gz").write_bytes(gzip.compress(hgt(41, 12).tobytes(), 1))
    (tmp_path / "N10E013.hgt.zip").write_bytes(b"damaged")
    (tmp_path / "readme.txt").write_text("not a tile")
    terrain = read_terrain(tmp_path, SITE, PLACES)
    assert_is_the_ground(terrain)
    assert terrain.deviations.max() < 0.1


@pytest.mark.parametrize(
    ("site", "name", "south", "west", "side"),
    [(GeoPoint(-33.5, -70.5), "S34W071.hgt", -34, -71, 3601), (GeoPoint(0.5, -0.5), "n00w001 (1).HGT", 0, -1, 1201)],
)
def test_a_tile_lies_where_its_name_says(tmp_path, site, name, south, west, side):
    (tmp_path / name).write_bytes(hgt(south, west, side, site).tobytes())
    assert_is_the_ground(read_terrain(tmp_path / name, site, PLACES), site)


def test_an_srtm_tile_and_its_void_read_as_gdal_reads_them(tmp_path):
    heights = np.random.default_rng(1).integers(-50, 3000, (1201, 1201)).astype(">i2")
    heights[600, 600] = -32768
    (tmp_path / "N42E013.hgt").write_bytes(heights.tobytes())
    with rasterio.open(tmp_path / "N42E013.hgt") as gdal:
        write_tif(tmp_path / "same.tif", gdal.read(1), gdal.bounds.left, gdal.bounds.top, gdal.res[0], gdal.crs)
    ours, theirs = (read_terrain(tmp_path / name, GeoPoint(42.5, 13.5), PLACES) for name in ("N42E013.hgt", "same.tif"))
    assert ours.elevation(X, Y) == pytest.approx(theirs.elevation(X, Y), abs=0.01, nan_ok=True)
    assert np.isnan(ours.elevation(0, 0))


def test_tiles_meet_across_the_antimeridian(tmp_path):
    site = GeoPoint(-16.5, 180)
    (tmp_path / "S17E179.hgt").write_bytes(hgt(-17, 179, site=site).tobytes())
    (tmp_path / "S17W180.hgt").write_bytes(hgt(-17, -180, site=site).tobytes())
    assert_is_the_ground(read_terrain(tmp_path, site, PLACES), site)


@pytest.mark.parametrize("overlap", [0, 7])
def test_a_file_that_is_cut_into_tiles_reads_as_the_whole_does(tmp_path, overlap):
    heights = np.random.default_rng(2).uniform(0, 500, (100, 100))
    whole = read_terrain(write_tif(tmp_path / "whole.tif", heights, -1500, 1500, 30), None, PLACES)
    parts = [
        write_tif(tmp_path / "south.tif", heights[40:], -1500, 300, 30),
        write_tif(tmp_path / "north-east.tif", heights[: 40 + overlap, 55:], 150, 1500, 30),
        write_tif(tmp_path / "north-west.tif", heights[:40, : 55 + overlap], -1500, 1500, 30),
    ]
    joined = read_terrain(join_paths(parts), None, PLACES)
    for name in ("elevations", "peaks", "deviations"):
        np.testing.assert_array_equal(getattr(joined, name), getattr(whole, name))


def test_the_finer_of_two_formats_counts_and_the_coarser_fills_its_void_and_its_surroundings(tmp_path):
    (tmp_path / "N42E013.hgt").write_bytes(np.full((1201, 1201), 100, ">i2").tobytes())
    site = GeoPoint(42.5, 13.5)
    fine = np.full((100, 100), 130.0)
    fine[45:55, 45:55] = np.nan
    fine[0, 0] = 400
    write_tif(tmp_path / "survey.tif", fine, -500, 500, 10, "+proj=aeqd +lat_0=42.5 +lon_0=13.5 +datum=WGS84")
    terrain = read_terrain(tmp_path, site, PLACES)
    assert terrain.elevation([300, 0, 700], [0, 0, 0]) == pytest.approx([130, 100, 100])
    assert np.isfinite(terrain.deviations).all()
    assert terrain.peaks.max() == 400
    on_survey = np.linspace(490, 500, 50)
    column = np.round((on_survey - terrain.corner.x) / terrain.spacing).astype(int)
    deviations = terrain.deviations[round(-terrain.corner.y / terrain.spacing), column]
    assert (130 - terrain.elevation(on_survey, 0 * on_survey) <= deviations).all()


def coast(tmp_path, land):
    """Land west of x = 0, with an islet of one pixel. The file ends at x = 600."""
    heights = np.full((100, 70), np.nan)
    heights[:, :50] = land
    heights[50, 60] = 90
    return write_tif(tmp_path / "coast.tif", heights, -1500, 1500, 30)


def test_the_sea_fills_no_data_and_missing_tiles_and_the_error_about_gaps_names_its_key(tmp_path):
    scenario = Scenario([PLANE], [Target("boat", PLACES[1])])
    with pytest.raises(InputError, match=r"boat: it is outside .* give the terrain a sea_level"):
        check_environment(replace(scenario, terrain=read_terrain(coast(tmp_path, 20), None, PLACES)))
    terrain = read_terrain(tmp_path / "coast.tif", None, PLACES, sea_level=-2, warn=pytest.fail)
    check_environment(replace(scenario, terrain=terrain))
    assert terrain.elevation([-500, 150, 1200], [0, 0, 0]) == pytest.approx([20, -2, -2])
    assert terrain.peaks.max() == 90


def test_a_gap_beside_a_mountain_is_not_crossed_as_sea(tmp_path):
    said = []
    terrain = read_terrain(coast(tmp_path, 1500), None, PLACES, sea_level=0, warn=said.append)
    assert ["a void or a missing tile of land" in text for text in said] == [True]
    with pytest.raises(InputError, match="too high for sea_level"):
        check_environment(Scenario([PLANE], [Target("hut", PLACES[1])], terrain=terrain))


def test_a_list_of_tiles_and_the_sea_are_saved_with_a_scenario(tmp_path):
    files = [str(coast(tmp_path, 20)), str(write_tif(tmp_path / "a:b.tif", np.full((9, 9), 40), 700, 700, 30))]
    terrain = read_terrain(join_paths(files), None, PLACES, sea_level=0)
    data = scenario_to_data(Scenario([PLANE], [Target("boat", PLACES[1])], terrain=terrain))
    assert (data["terrain"]["file"], data["terrain"]["sea_level"]) == (files, 0)
    np.testing.assert_array_equal(scenario_from_data(data).terrain.elevations, terrain.elevations)


def test_a_mission_notices_a_new_tile_and_after_a_restart_reads_only_those_that_it_had(tmp_path):
    coast(tmp_path, 20)
    far = write_tif(tmp_path / "far.tif", np.zeros((9, 9)), 90_000, 0, 30)
    scenario = Scenario([PLANE], [Target("boat", PLACES[1])])
    source = TerrainSource(str(tmp_path), 50, sea_level=0)
    cache = TerrainCache()
    window, terrain = cache.under(scenario, source)
    far.unlink()
    assert cache.under(scenario, source)[1] is terrain
    write_tif(tmp_path / "island.tif", np.full((9, 9), 40), 690, 720, 30)
    assert cache.under(scenario, source)[1].elevation(800, 600) == pytest.approx(40)
    np.testing.assert_array_equal(TerrainCache().read_window(window, source).elevations, terrain.elevations)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("tile.hgt", bytes(2 * 1201**2), "it is not named for its place"),
        ("N42E013.hgt", bytes(5000), "it has 5,000 bytes, but an SRTM tile has 2,884,802 or 25,934,402"),
        ("N42E013.hgt.zip", b"<html>Log in</html>", "cannot be read as an SRTM tile"),
        ("N42E013.hgt.gz", gzip.compress(bytes(5000))[:20], "cannot be read as an SRTM tile"),
        ("N42E013.zip", b"PK\x05\x06" + bytes(18), "the archive holds no .hgt file"),
        ("N52E013.hgt", b"", "it covers none of the scenario's places"),
    ],
    ids=range(6),
)
def test_a_file_that_is_no_tile_of_the_site_is_refused_by_name(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=f"{name}: {message}"):
        read_terrain(tmp_path / name, SITE, PLACES)


def test_a_folder_without_tiles_is_refused(tmp_path):
    with pytest.raises(InputError, match="the folder holds no file that ends in"):
        read_terrain(tmp_path, SITE, PLACES)
