import json

import pytest

from murarp_planner import InputError, Point, load_scenario

SQUARE = [[-900, -900], [900, -900], [900, 900], [-900, 900], [-900, -900]]
HOLE = [[100, 100], [200, 100], [200, 200], [100, 100]]
SCENARIO = """
version: 1
fleet: [{id: a, home: {x: 0, y: 0}, speed: 20, turn_radius: 60, endurance: 900, sensor_error: 0.1}]
targets: [{id: school, x: 500, y: 0, weight: 1}]
operating_area: {file: area.geojson, crs: local}
"""


def load(folder, kind, coordinates):
    (folder / "area.geojson").write_text(json.dumps({"type": kind, "coordinates": coordinates}))
    (folder / "scenario.yaml").write_text(SCENARIO)
    return load_scenario(folder / "scenario.yaml")


def test_a_file_of_one_polygon_is_the_area(tmp_path):
    assert set(load(tmp_path, "Polygon", [SQUARE]).operating_area.polygon) == {Point(*pair) for pair in SQUARE}


@pytest.mark.parametrize(
    ("kind", "coordinates", "message"),
    [
        ("MultiPolygon", [[SQUARE], [HOLE]], "has 2 shapes"),
        ("Polygon", [SQUARE, HOLE], "has holes"),
        ("LineString", SQUARE[:3], "line"),
    ],
)
def test_any_other_file_is_refused(tmp_path, kind, coordinates, message):
    with pytest.raises(InputError, match=f"operating_area.*{message}"):
        load(tmp_path, kind, coordinates)
