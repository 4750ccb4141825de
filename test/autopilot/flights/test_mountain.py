"""A flight up a mountain under a height limit, measured against the elevation model's own pixels.

The ground is generated, unless MURARP_DEM names a GeoTIFF. MURARP_DEM_PLACES then gives the home and the targets in
that file's coordinates, as "x,y x,y ...". The simulators' ground is level with home, so home must be on a valley floor.
They park a plane facing north, so there must be room to take off that way.
"""

import math
import os

import numpy as np
import pyproj
import pytest

from murarp_planner import LocalFrame, load_scenario, plan
from murarp_planner.autopilot.building.missions import build_missions
from murarp_planner.autopilot.files.export import save_missions
from murarp_planner.cli.main import main

rasterio = pytest.importorskip("rasterio")

CLEARANCE, MAX_HEIGHT = 50, 120
ADVISED = {  # by the pre-flight check
    ("Px4", "plane"): {"NAV_FW_ALT_RAD": 24, "FW_T_ALT_TC": 2, "FW_T_HRATE_FF": 0.5},
    ("ArduPilot", "plane"): {"GLIDE_SLOPE_MIN": 1, "TECS_HDEM_TCONST": 1},
}


def generated_valley(file):
    """A level floor, and east of it a slope of 35% with spurs: too steep for a plane to climb straight."""
    x, y = np.meshgrid(np.arange(-1995, 2000, 10), np.arange(1995, -2000, -10))
    uphill = np.maximum(x - 400 + 60 * np.sin(y / 220), 0)
    profile = {"driver": "GTiff", "width": 400, "height": 400, "count": 1, "dtype": "float32", "crs": "EPSG:32632"}
    with rasterio.open(file, "w", transform=rasterio.Affine(10, 0, 498_000, 0, -10, 5_202_000), **profile) as dem:
        dem.write((1500 + 0.35 * uphill).astype("float32"), 1)
    return file, [(500_000, 5_200_000), (501_200, 5_200_200), (500_700, 5_199_600)]


@pytest.fixture
def site(tmp_path):
    if "MURARP_DEM" not in os.environ:
        return generated_valley(tmp_path / "valley.tif")
    places = [tuple(map(float, place.split(","))) for place in os.environ["MURARP_DEM_PLACES"].split()]
    return os.environ["MURARP_DEM"], places


def ground_under(file, lats, lons):
    """Bilinear between the pixels' centres."""
    with rasterio.open(file) as dem:
        x, y = pyproj.Transformer.from_crs(4326, dem.crs, always_xy=True).transform(lons, lats)
        column, row = np.array(rasterio.transform.rowcol(dem.transform, x, y, op=lambda index: index))[::-1] - 0.5
        pixels = dem.read(1).astype(float)
    left, top = column.astype(int), row.astype(int)
    right_share, lower_share = column - left, row - top
    upper, lower = (pixels[r, left] * (1 - right_share) + pixels[r, left + 1] * right_share for r in (top, top + 1))
    return upper * (1 - lower_share) + lower * lower_share


@pytest.mark.parametrize("airframe", ["plane", "copter"])
def test_a_flight_up_a_mountain_stays_in_the_height_band(airfield, site, airframe):
    dem, places = site
    with rasterio.open(dem) as source:
        to_degrees = pyproj.Transformer.from_crs(source.crs, 4326, always_xy=True)
    home, *targets = ({"lat": lat, "lon": lon} for lon, lat in to_degrees.itransform(places))
    uav = airfield.uav(airframe, home=home, altitude=85, endurance=1800)
    file = airfield.scenario_file(
        [uav],
        [],
        origin=home,
        targets=[{"id": f"t{index}", "weight": 1} | place for index, place in enumerate(targets)],
        terrain={"file": str(dem), "clearance": CLEARANCE},
        max_height=MAX_HEIGHT,
    )
    scenario = load_scenario(file)
    result = plan(scenario, iterations=30, workers=1, time_limit=300)
    [route] = result.routes
    assert len(route.visits) == len(targets)
    print(*save_missions(build_missions(scenario, result), airfield.folder), sep="\n")
    mission = str(airfield.folder / airfield.kind.folder / f"{airframe}.plan")

    [aircraft] = airfield.park(file, **ADVISED.get((airfield.name, airframe), {}))
    assert main(["upload", mission, "--link", aircraft.url, "--system", "1", "--below-home", "--start"]) == 0
    airfield.wait(lambda: aircraft.landed_at or aircraft.time > (aircraft.armed_at or math.inf) + 1.3 * route.duration)

    time, x, y, z = aircraft.flown().T
    ground = ground_under(dem, *LocalFrame(scenario.origin).unproject(x, y))
    agl = z + ground[0] - ground
    climbed, *_, approaching = np.flatnonzero(agl >= CLEARANCE + 2)  # it may waver as it passes the clearance
    en_route = slice(climbed, approaching + 1)
    troughs = agl[en_route][1:-1][np.diff(np.sign(np.diff(agl[en_route]))) > 0]  # so not its way up or down
    seconds = np.gradient(time)[en_route]
    outside = seconds[(agl[en_route] < CLEARANCE) | (agl[en_route] > MAX_HEIGHT)].sum() / seconds.sum()
    miss = aircraft.worst_pass([(visit.x, visit.y) for visit in route.waypoints if visit.target])
    print(
        f"\nFIGURES {airfield.name} {airframe}: {route.duration:.0f} s planned, up to {z.max():.0f} m above home, "
        f"AGL {troughs.min():.1f} to {agl.max():.1f} m, {outside:.1%} of the time outside the band, "
        f"worst pass {miss:.1f} m, time {time[-1] / route.duration - 1:+.1%}"
    )
    assert aircraft.landed_at
    assert outside == 0
    assert len(aircraft.photos) == len(targets)
