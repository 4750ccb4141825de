import numpy as np
import pytest

from murarp_planner.cli.main import main
from murarp_planner.ros.conversion.stamps import seconds

SCENARIO = """
version: 1
fleet:
  - {id: one, home: {x: 0, y: 0}, speed: 20, turn_radius: 60, endurance: 900, sensor_error: 0, altitude: 80}
targets: [{id: beyond, x: 2400, y: 0, weight: 5}, {id: inside, x: 1200, y: 0, weight: 9}]
wind: {speed: 5, from_deg: 270}
no_fly_zones: [{id: heliport, center: {x: 1200, y: 0}, radius: 300}]
terrain: {file: slope.tif, clearance: 60}
separation: {horizontal: 70}
"""
SLOPE = 0.04


def write_slope(file):
    rasterio = pytest.importorskip("rasterio")
    east = np.arange(-3000, 6000, 100) + 50
    place = rasterio.Affine(100, 0, -3000, 0, -100, 4500)
    with rasterio.open(
        file, "w", driver="GTiff", width=90, height=90, count=1, dtype="float32", transform=place
    ) as dem:
        dem.write(np.tile(1000 + SLOPE * east, (90, 1)), 1)


def test_a_scenario_s_whole_environment_reaches_the_node(start_node, client, namespace, tmp_path, capsys):
    write_slope(tmp_path / "slope.tif")
    (tmp_path / "scenario.yaml").write_text(SCENARIO)
    start_node("node", workers=1, iterations=300, time_limit=60, path_max_interval=1)
    client.wait_until_ready()
    assert main(["publish", str(tmp_path / "scenario.yaml"), "--namespace", namespace]) == 0

    plan = client.plan()
    assert [outcome.skipped for outcome in plan.targets] == [0, plan.targets[1].IN_NO_FLY_ZONE]
    poses = client.paths(plan)["one"].poses
    t = np.array([seconds(pose.header.stamp) for pose in poses])
    x, y, z = np.array([(at.x, at.y, at.z) for pose in poses for at in [pose.pose.position]]).T
    assert np.hypot(x - 1200, y).min() >= 300
    assert (z - SLOPE * x).min() >= 60 - 1e-3
    steps = np.diff(t) > 0.1
    airspeed = np.hypot(np.diff(x) - 5 * np.diff(t), np.diff(y))[steps] / np.diff(t)[steps]
    assert airspeed == pytest.approx(20, rel=0.01)

    (tmp_path / "new.csv").write_text("name,x,y,priority\nclinic,0,800,3\n")
    assert main(["publish", "--targets", str(tmp_path / "new.csv"), "--namespace", namespace]) == 0
    plan = client.plan()
    assert ([outcome.id for outcome in plan.targets], plan.expected_profit) == (["clinic"], 3)

    client.set_parameters({"terrain": ""})
    (tmp_path / "far.csv").write_text("name,x,y\nclinic,0,80000\n")
    assert main(["publish", "--targets", str(tmp_path / "far.csv"), "--namespace", namespace, "--plan"]) == 0
    assert "no target is within any UAV's reach" in capsys.readouterr().err


def test_with_no_planner_there_it_says_so(ros_domain, namespace, tmp_path, capsys):
    (tmp_path / "new.csv").write_text("name,lat,lon\nclinic,33.2,103.8\n")
    assert main(["publish", "--targets", str(tmp_path / "new.csv"), "--namespace", namespace, "--timeout", "0.1"]) == 1
    assert "no planner" in capsys.readouterr().err
