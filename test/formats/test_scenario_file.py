import json
import math

import numpy as np
import pytest
import yaml

from murarp_planner import GeoPoint, InputError, LocalFrame, Point, Scenario, Separation, Target, Uav, load_scenario
from murarp_planner.formats.scenario_file import scenario_from_data, scenario_to_data

PLAIN = """\
version: 1
fleet:
  - id: uav1
    home: {x: 0, y: 0}
    speed: 25.5
    turn_radius: 200
    endurance: 3600
    sensor_error: 0.1
targets:
  - {id: École, x: 900, y: 1500, weight: 7}
"""
EXPECTED = Scenario((Uav("uav1", Point(0, 0), 25.5, 200, 3600, 0.1),), (Target("École", Point(900, 1500), 7),))
ON_EARTH = PLAIN.replace("x: 0, y: 0", "lat: 60, lon: 10").replace("x: 900, y: 1500", "lat: 60.01, lon: 10")


def with_setting(text, setting):
    return text.replace("targets:", f"    {setting}\ntargets:")


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        json.dumps(yaml.safe_load(PLAIN), indent="\t"),
        PLAIN.replace("\n", "\r\n").encode("utf-16"),
        PLAIN.encode("utf-8-sig"),
        PLAIN.replace("weight", "name: null, weight"),
        PLAIN.encode("cp1252"),
        PLAIN.replace("  ", "\u00a0 "),
        PLAIN.replace("turn_radius", "Turn Radius").replace("fleet", "FLEET").replace("25.5", "25,5"),
        with_setting(PLAIN.replace("3600", "3.6e3"), "type: Fixed-Wing"),
    ],
    ids=range(9),
)
def test_a_scenario_as_people_save_it_is_the_papers_model(desk, content):
    assert desk.load(content) == EXPECTED


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("25.5", "-1", "fleet entry 1 ('uav1', line 3): speed must be above 0, not -1"),
        ("25.5", "fast", "speed must be a number, not 'fast'"),
        ("25.5", ".nan", "speed must be a number"),
        ("    speed: 25.5\n", "", "('uav1', line 3): speed is missing"),
        ("turn_radius", "turn_raduis", "unknown key 'turn_raduis'; did you mean 'turn_radius'?"),
        ("targets", "tragets", "did you mean 'targets'?"),
        ("weight: 7", "weight: 7,5", "targets entry 1 ('École', line 10): unknown key '5'; inside { }, write"),
        ("0.1", "10", "sensor_error is 10, which looks like a percentage; it must be a share, at least 0 and below 1"),
        ("0.1", "0.5%", "write 0.005 for 0.5%"),
        ("x: 900, y: 1500", "lat: 1, lon: 2", "a scenario uses one kind"),
        ("x: 900, ", "", "needs x and y, or lat and lon, but has only y"),
        ("{x: 0, y: 0}", "[0, 0]", "home: expected keys with values"),
        ("{x: 0, y: 0}", "{lat: 137, lon: 37}", "home: lat is 137 and lon is 37: latitude and longitude look swapped"),
        ("version: 1", "version: 2\nnew_key: 1", "version 2 is not supported"),
        ("version: 1", "", "version is missing"),
        ("7}", "7}\n  - {id: École, x: 1, y: 1}", "the id 'École' is used 2 times"),
        ("\n  - {id: École, x: 900, y: 1500, weight: 7}", "", "--targets FILE"),
        ("\n  - {id: École, x: 900, y: 1500, weight: 7}", " gone.csv", "gone.csv: cannot read the file"),
        ("0.1", "0.1\n    type: multirotr", "did you mean 'multirotor'?"),
        ("0.1", "0.1\n    landing_heading: 270", "is in radians; for a compass bearing use landing_bearing_deg"),
        ("0.1", "0.1\n    enabled: no", "no UAV that is enabled"),
        ("0.1", "0.1\n    aircraft: wing", "unknown aircraft 'wing'"),
        ("7}", "7}\nwind: {speed: 5, from: 270}", "wind: unknown key 'from'; did you mean 'from_deg'?"),
        ("7}", "7}\nno_fly_zones: [{id: z, polygon: [{x: 1}]}]", "entry 1 ('z', line 11): polygon entry 1 (line 11): "),
    ],
)
def test_a_fault_is_named_by_file_entry_and_field(desk, old, new, message):
    with pytest.raises(InputError, match=r"scenario\.yaml: ") as caught:
        desk.load(PLAIN.replace(old, new))
    assert message in str(caught.value)


def test_any_value_of_the_wrong_kind_is_refused_or_read_but_never_crashes(desk, request):
    folder = request.path.parent / "version_1"
    data = yaml.safe_load((folder / "scenario.yaml").read_text())

    def slots(node):
        for key in list(node) if isinstance(node, dict) else range(len(node)):
            yield node, key
            if isinstance(node[key], dict | list):
                yield from slots(node[key])

    refused = 0
    for node, key in slots(data):
        right = node[key]
        for node[key] in (None, True, "x", [], [None], {}, {"file": []}, -1e300):
            try:
                desk.load(json.dumps(data))
            except InputError:
                refused += 1
        node[key] = right
    assert refused > 500


def test_aircraft_types_give_defaults_and_a_uav_can_be_disabled(desk):
    scenario = desk.load("""
        version: 1
        aircraft_types:
          Wing: {speed: 20, turn_radius: 9, endurance: 900, sensor_error: 0, home: {x: 1, y: 2}, landing_bearing_deg: 0}
        fleet:
          - {id: 007, aircraft: wing}
          - {id: broken, aircraft: Wing, enabled: false}
          - {id: no, aircraft: Wing, speed: 30, landing_heading: 1}
        targets: []
    """)
    assert [(uav.id, uav.speed, uav.landing_heading) for uav in scenario.fleet] == [
        ("007", 20, math.pi / 2),
        ("no", 30, 1),
    ]
    assert "disabled, and left out: broken" in desk.said


def test_degrees_become_metres_about_the_fleet_or_a_given_origin(desk):
    scenario = desk.load(ON_EARTH)
    assert scenario.origin == GeoPoint(60, 10)
    assert (scenario.targets[0].position.x, scenario.targets[0].position.y) == pytest.approx((0, 1114.1), abs=0.1)
    assert desk.load(ON_EARTH, origin=GeoPoint(60.01, 10)).fleet[0].home.y == pytest.approx(-1114.1, abs=0.1)
    assert desk.load(PLAIN, origin=GeoPoint(60, 10)).origin is None


def test_a_bearing_is_from_true_north_where_it_is_given(desk):
    scenario = desk.load(with_setting(ON_EARTH, "airborne: {lat: 60, lon: 11, bearing_deg: 0, height: 80}"))
    state = scenario.fleet[0].airborne
    frame = LocalFrame(scenario.origin)
    ahead = Point(state.position.x + 500 * math.cos(state.heading), state.position.y + 500 * math.sin(state.heading))
    assert (frame.to_geo(ahead).lon, state.height) == (pytest.approx(11, abs=1e-5), 80)


def test_figures_that_look_like_other_units_draw_a_warning(desk):
    desk.load(ON_EARTH.replace("25.5", "90").replace("3600", "45"))
    assert "was km/h meant?" in desk.said
    assert "were minutes meant?" in desk.said


def test_more_endurance_left_than_a_full_battery_draws_a_warning(desk):
    desk.load(with_setting(ON_EARTH, "endurance_left: 4000"))
    assert "endurance_left is 4000 s, more than a full battery; its endurance of 3600 s is used" in desk.said


def test_separation_can_simply_be_switched_on(desk):
    assert [desk.load(f"{PLAIN}separation: {word}").separation for word in ("true", "no")] == [Separation(), None]


def test_paths_in_the_file_are_relative_to_it_and_given_ones_to_the_working_directory(desk, monkeypatch):
    (desk.folder / "data").mkdir()
    desk.write("data/a.csv", "id,x,y,n\nown,1,2,3")
    desk.write("data/b.csv", "id,x,y\ngiven,1,2")
    path = desk.write("s.yaml", PLAIN.split("targets")[0] + "targets: data\\a.csv")
    monkeypatch.chdir(desk.folder / "data")
    assert load_scenario(path, targets={"weight_column": "n"}).targets == (Target("own", Point(1, 2), 3),)
    assert load_scenario(path, targets="b.csv").targets[0].id == "given"


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
def test_terrain_is_read_and_survives_the_round_trip(desk):
    rasterio = pytest.importorskip("rasterio")
    shape = {"width": 20, "height": 20, "count": 1, "dtype": "float32"}
    with rasterio.open(
        desk.folder / "dem.tif", "w", transform=rasterio.Affine(200, 0, -2000, 0, -200, 2000), **shape
    ) as dem:
        dem.write(np.full((1, 20, 20), 700.0))
    scenario = desk.load(PLAIN + "terrain: {file: dem.tif, clearance: 70, ceiling: 150}")
    terrain = scenario_from_data(json.loads(json.dumps(scenario_to_data(scenario)))).terrain
    assert (terrain.elevation(900, 1500), terrain.clearance, terrain.ceiling) == (700, 70, 150)
    assert desk.load(PLAIN + "terrain: dem.tif").terrain.clearance == 50
