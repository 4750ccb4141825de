"""Terrain, zones and wind in the report."""

import base64
import io
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

import murarp_planner as mp
from murarp_planner.formats.export.briefing import Briefing
from murarp_planner.model.terrain import Terrain
from murarp_planner.report.map_data import MapData
from murarp_planner.report.profile import profile_figure


@pytest.fixture(scope="module")
def hill():
    """A flight east over a ridge 300 m high at x = 2000, in a model that has a gap in its north-east."""
    x, y = np.meshgrid(*[np.arange(-6000, 10_001, 100.0)] * 2)
    ground = np.where((x > 4500) & (y > 900), np.nan, 1000 + 300 * np.maximum(0, 1 - np.abs(x - 2000) / 1500))
    terrain = Terrain(elevations=ground, corner=mp.Point(-6000, -6000), spacing=100, ceiling=400)
    uav = mp.Uav("alpha", mp.Point(0, 0), 10, 0, 1500, 0, type="multirotor", climb_rate=3, sink_rate=3)
    zone = mp.NoFlyZone(id="heliport", center=mp.Point(2000, 900), radius=300, clearance=50)
    scenario = mp.Scenario(
        [uav], [mp.Target("school", mp.Point(4000, 0))], terrain=terrain, wind=mp.Wind(3, 90, 1), no_fly_zones=[zone]
    )
    return scenario, mp.plan(scenario, iterations=50, workers=1)


def test_the_profile_reads_true_against_its_axis_and_names_its_datum(hill):
    scenario, plan = hill
    scenario = replace(scenario, max_height=450)
    figure = ElementTree.fromstring(profile_figure(Briefing(scenario, plan).flights[0], scenario))
    levels = [float(label.text.replace(",", "")[:-2]) for label in figure.iterfind(".//*[@class='level']")]
    rows = [float(line.get("d").split()[1].split("H")[0]) for line in figure.iterfind(".//*[@class='grid']")]

    def altitudes(name):
        points = np.array([p.split(",") for p in figure.find(f".//*[@class='{name}']").get("points").split()], float)
        return np.polyval(np.polyfit(rows, levels, 1), points[:, 1])

    assert altitudes("ground").max() == pytest.approx(1300, abs=3)
    shift = float(figure.find(".//*[@class='max-height']").get("transform").split()[1].rstrip(")"))
    assert shift * np.polyfit(rows, levels, 1)[0] == pytest.approx(450, abs=2)
    top = 1000 + max(height.z for height in plan.routes[0].heights)
    assert [*altitudes("flight")[[0, -1]], altitudes("flight").max()] == pytest.approx([1000, 1000, top], abs=1)
    assert "above the elevation model's datum; home is at 1,000 m" in figure.findtext("figcaption")


def test_level_flight_over_unknown_ground_has_no_profile(scenario, plan):
    assert profile_figure(Briefing(scenario, plan).flights[0], scenario) == ""


@pytest.mark.parametrize("origin", [None, mp.GeoPoint(70, 179.98)])
def test_the_hillshade_has_its_ridge_and_its_gap_where_the_ground_has(hill, origin):
    content = MapData(Briefing(replace(hill[0], origin=origin), hill[1])).content(None)
    image = np.asarray(Image.open(io.BytesIO(base64.b64decode(content["hillshade"]["image"].partition(",")[2]))), int)
    (_, west), (_, east) = content["hillshade"]["bounds"]
    row = image[len(image) // 2]
    crest = np.flatnonzero(row > row[5] + 5).max()  # the slope to its west is lit
    zone_middle = np.mean(content["zones"][0]["outline"], axis=0)[1]
    assert crest / len(image) == pytest.approx((zone_middle - west) / (east - west), abs=0.01)
    assert [image[5, -5] == 255, image[-5, -5] == 255, image[5, 5] == 255] == [True, False, False]


def test_the_page_states_and_shows_the_sky_that_it_was_planned_for(open_report, hill):
    page = open_report(*hill)
    for text in ("Wind 3 m/s from 090°, margin 1 m/s", "1 no-fly zone", "clearance 50 m, ceiling 400 m above ground"):
        assert text in page.inner_text("#overview header")
        assert text in page.inner_text("#sheet-1")
    assert page.locator("#sheet-1 .profile svg").is_visible()
    assert page.locator("#map img").evaluate("image => image.naturalWidth") > 100
    assert "No-fly zone" in page.inner_text("#legend")


def test_a_sheet_gives_heights_above_home_and_above_the_ground(open_report, hill):
    on_crest = replace(hill[0], targets=[mp.Target("hut", mp.Point(2000, 0))])
    page = open_report(on_crest, mp.plan(on_crest, iterations=50, workers=1), java_script_enabled=False)
    headings = page.locator("#sheet-1 thead tr").last.locator("th").all_inner_texts()
    visit = dict(zip(headings, page.locator("#sheet-1 tbody tr").nth(1).locator("td").all_inner_texts(), strict=True))
    above_home, above_ground = (int(visit[name].removesuffix(" m")) for name in ("Above home", "Above ground"))
    assert above_ground >= 50
    assert "Above the ground" in page.inner_text("#sheet-1 dl")
    assert above_home - above_ground == 300
