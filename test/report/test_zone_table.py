import json
from dataclasses import replace

import murarp_planner as mp


def circle(code, x, y, **settings):
    return mp.NoFlyZone(id=code, center=mp.Point(x, y), radius=300, **settings)


def test_the_report_and_the_exports_say_what_each_zone_in_reach_means(scenario, open_report, tmp_path):
    zones = [
        circle("closed", 1500, 1500),
        circle("high", 3000, 500, floor=400, top=900, top_datum="amsl", name="<Airway>"),
        circle("ours", 2500, 3000),
        circle("far", 400_000, 0),
    ]
    area = mp.OperatingArea(center=mp.Point(0, 0), radius=5000)
    ruled = replace(scenario, no_fly_zones=zones, permissions=mp.Permissions(zones=["ours"]), operating_area=area)
    page = open_report(ruled, mp.plan(ruled, iterations=20, workers=1), origin=mp.GeoPoint(46.8, 9.8))
    ours, high, closed = page.locator("#zones tbody tr").all_inner_texts()
    assert "has permission" in ours
    assert all(
        words in high for words in ("<Airway>", "400 m above the ground to 900 m above sea level", "No obstacle")
    )
    assert "go round" in closed
    assert "4 no-fly zones, 3 in reach" in page.inner_text("body")
    features = [feature["properties"] for feature in json.loads((tmp_path / "plan.geojson").read_text())["features"]]
    roles = {feature["id"]: feature["role"] for feature in features if feature["kind"] == "no_fly_zone"}
    assert roles == {"closed": "obstacle", "high": "clear", "ours": "permitted"}
    assert "operating_area" in {feature["kind"] for feature in features}
