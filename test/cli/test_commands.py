"""`murarp plan`, `check` and `init`."""

import csv
import json
import os
import pty
import re
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml

from murarp_planner import load_plan, load_scenario
from murarp_planner.cli import outputs
from murarp_planner.cli.main import main

QUICK = ("--iterations", "50", "--workers", "1")
FLEET = """\
version: 1
fleet:
  - {id: one, home: {lat: 37.04, lon: 136.96}, speed: 20, turn_radius: 50, endurance: 600, sensor_error: 0.1}
  - {id: "=two/..", home: {lat: 37.06, lon: 136.99}, speed: 15, turn_radius: 0, endurance: 400, sensor_error: 0}
"""
SITES = "name,lat,lon,pop\n学校,37.05,136.97,7\nClinic,37.025,136.95,12\nHall,37.07,137.0,2\n"


@pytest.fixture
def murarp(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("s.yaml").write_text(FLEET + "targets: sites.csv")
    Path("sites.csv").write_bytes(SITES.encode())

    def run(*arguments, status=0):
        result = main(arguments)
        printed = capsys.readouterr()
        assert result == status, printed.err
        return printed

    return run


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_plan_prints_a_row_for_each_uav_and_every_warning(murarp):
    printed = murarp("plan", "s.yaml", "--out", "a/b", *QUICK)
    for route in load_plan("a/b").routes:
        assert re.search(
            rf"(?m)^{re.escape(route.uav)} +{len(route.visits)} +{route.length / 1000:.1f} km", printed.out
        )
    assert "every weight is 1" in printed.err
    assert "\r" not in printed.err
    assert "every weight is 1" in Path("a/b/report.html").read_text(encoding="utf-8")


def test_the_trajectory_has_a_row_every_second_at_the_uavs_speed(murarp):
    murarp("plan", "s.yaml", *QUICK)
    header, *rows = csv.reader(Path("out/trajectory.csv").read_text().splitlines())
    assert header == ["uav", "t", "x", "y", "z", "heading", "lat", "lon"]
    assert {row[0] for row in rows} == {"one", "'=two/.."}
    t, x, y, _, _, lat, lon = np.array([row[1:] for row in rows if row[0] == "one"], float).T
    assert np.diff(t).max() <= 1
    assert np.hypot(np.diff(x), np.diff(y)) / np.diff(t) == pytest.approx(20, rel=0.01)
    assert (t[-1], lat[-1], lon[-1]) == pytest.approx((load_plan("out").routes[0].duration, 37.04, 136.96), abs=1e-6)


def test_equal_runs_give_equal_files_also_from_a_spreadsheets_export(murarp):
    Path("export.csv").write_bytes(("Sites\n\n" + SITES.replace(",", ";").replace(".", ",")).encode("utf-16"))
    murarp("plan", "s.yaml", "--out", "a", "--weight-column", "pop", *QUICK)
    murarp("plan", "s.yaml", "--out", "b", "--targets", "export.csv", "--weight-column", "POP", *QUICK)
    assert contents("a") == contents("b")


def test_a_warm_start_is_never_lost(murarp):
    murarp("plan", "s.yaml", *QUICK)
    before = load_plan("out").expected_profit
    murarp("plan", "s.yaml", "--warm-start", "out/plan.json", "--iterations", "1")
    assert load_plan("out").expected_profit >= before
    Path("other.csv").write_text("name,lat,lon\nnew,37.05,136.97")
    assert "none of its visits" in murarp("plan", "s.yaml", "--targets", "other.csv", "--warm-start", "out", *QUICK).err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["gone.yaml"], "gone.yaml: cannot read"),
        (["sites.csv"], "murarp init --targets"),
        (["sites.xlsx"], "murarp init --targets"),
        (["s.yaml", "--time-limit", "nan"], "time_limit"),
        (["s.yaml", "--warm-start", "s.yaml"], "s.yaml: line 1"),
        (["s.yaml", "--out", "s.yaml"], "it is a file"),
        (["s.yaml", "--magnitude", "7"], "epicenter and magnitude"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(murarp, arguments, cause):
    assert cause in murarp("plan", *arguments, status=2).err
    assert not Path("out").exists()


def test_an_input_is_never_overwritten(murarp):
    Path("visits.csv").write_bytes(SITES.encode())
    assert "is an input" in murarp("plan", "s.yaml", "--targets", "visits.csv", "--out", ".", status=2).err


def test_a_failed_run_keeps_the_earlier_outputs_whole_and_says_that_they_are_old(murarp, monkeypatch):
    murarp("plan", "s.yaml", *QUICK)
    before = contents("out")

    def disk_full(*_, **__):
        raise OSError("no space")

    monkeypatch.setattr(outputs, "write_results", disk_full)
    assert "from an earlier run" in murarp("plan", "s.yaml", "--weight-column", "pop", *QUICK, status=1).err
    assert "from an earlier run" in murarp("plan", "gone.yaml", status=2).err
    assert contents("out") == before


def test_no_stale_output_is_left_and_no_file_of_the_users_is_lost(murarp):
    murarp("plan", "s.yaml", *QUICK)
    Path("out/missions").mkdir(exist_ok=True)
    for name in ("notes.txt", "missions/one.plan", "missions/survey.plan"):
        Path("out", name).write_text("")
    Path("local.yaml").write_text(re.sub("lat(.*?)lon", r"x\1y", FLEET) + "targets: [{id: a, x: 900, y: 0, weight: 1}]")
    assert "renamed to survey.plan.old" in murarp("plan", "local.yaml", *QUICK).err
    written = {"plan.json", "trajectory.csv", "report.html", "plan.png", "visits.csv"}
    assert contents("out").keys() == written | {"notes.txt", "missions/survey.plan.old"}


def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_best_plan(murarp, request):
    terminal, device = pty.openpty()
    command = [sys.executable, "-m", "murarp_planner", "plan", "s.yaml", "--time-limit", "120", "--workers", "1"]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(request.config.rootpath), *sys.path])}
    with subprocess.Popen(command, stdout=device, stderr=device, env=environment) as process:
        os.close(device)
        try:
            shown = b""
            while not re.search(rb"best [1-9]", shown):
                shown += os.read(terminal, 4096)
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 0
            assert b"best plan so far" in os.read(terminal, 65536)
        finally:
            process.kill()
            os.close(terminal)
    assert load_plan("out").expected_profit > 0
    murarp("check", "s.yaml", "out")


def test_check_lists_what_was_read(murarp):
    printed = murarp("check", "s.yaml", "--weight-column", "4", "--list").out
    assert re.search(r"学校 +37\.050000 +136\.970000 +7", printed)
    assert "2 UAVs, 3 targets of weight 21" in printed


def test_check_finds_a_home_in_a_zone(murarp):
    Path("z.yaml").write_text(FLEET + "targets: []\nno_fly_zones: [{center: {lat: 37.04, lon: 136.96}, radius: 50}]")
    for command in ("check", "plan"):
        assert "z.yaml: fleet: one" in murarp(command, "z.yaml", status=2).err


def test_check_refuses_a_plan_that_was_edited_or_no_longer_fits(murarp):
    murarp("plan", "s.yaml", *QUICK)
    assert "The plan is valid" in murarp("check", "s.yaml", "--targets", "sites.csv", "--plan", "out/plan.json").out
    Path("weak.yaml").write_text(Path("s.yaml").read_text().replace("600", "200"))
    assert "must not be flown in this scenario: one" in murarp("check", "weak.yaml", "out", status=1).err
    Path("edited.json").write_text(json.dumps(json.loads(Path("out/plan.json").read_bytes()) | {"expected_profit": 9}))
    assert "profit" in murarp("check", "s.yaml", "edited.json", status=1).err


def test_long_lists_in_warnings_are_cut_unless_asked_for(murarp):
    Path("many.csv").write_text("name,lat,lon\n" + "".join(f"A,37.0{i},137\n" for i in range(10, 30)))
    assert "and 11 more (--verbose lists all)" in murarp("check", "s.yaml", "--targets", "many.csv").err
    assert "A (20)" in murarp("check", "s.yaml", "--targets", "many.csv", "--verbose").err


def test_init_writes_a_scenario_that_plans_and_never_overwrites(murarp):
    murarp("init")
    murarp("plan", "scenario.yaml", *QUICK)
    assert all(outcome.visits for outcome in load_plan("out").targets)
    assert "exists" in murarp("init", status=2).err


def test_init_sets_the_fleet_among_a_files_targets(murarp):
    murarp("init", "day 1/s.yaml", "--targets", "sites.csv", "--weight-column", "pop", "--uavs", "5")
    scenario = load_scenario("day 1/s.yaml", warn=pytest.fail)
    assert (len(scenario.fleet), [target.weight for target in scenario.targets]) == (5, [7, 12, 2])


def test_the_settings_that_init_comments_out_work(murarp):
    murarp("init")
    settings = r"(?m)# (?=landing:|enabled:|earthquake: \{epi|wind:|no_fly_zones:|  - \{id)"
    Path("all.yaml").write_text(re.sub(settings, "", Path("scenario.yaml").read_text()))
    assert re.search("3 UAVs.*1 no-fly zone, wind", murarp("check", "all.yaml").out)


def test_init_deals_the_given_launch_sites_to_the_fleet(murarp):
    murarp("init", "--targets", "sites.csv", "--uavs", "3", "--home", "37.04,", "136.96", "--home", "37.06", "137")
    homes = [uav["home"] for uav in yaml.safe_load(Path("scenario.yaml").read_bytes())["fleet"]]
    assert homes == [{"lat": 37.04, "lon": 136.96}, {"lat": 37.06, "lon": 137}, {"lat": 37.04, "lon": 136.96}]
    assert "--home: lat is 137" in murarp("init", "--force", "--home", "137", "37", status=2).err
    assert "wrong sign" in murarp("init", "--force", "--targets", "sites.csv", "--home", "37", "-137", status=2).err


def test_the_plan_and_the_trajectory_are_never_missing_nor_beside_another_runs_missions(murarp, monkeypatch):
    murarp("plan", "s.yaml", *QUICK)
    old = contents("out")
    moments = []
    move = Path.replace

    def watched(path, destination):
        if ".murarp-" not in str(destination):
            moments.append({name: data for name, data in contents("out").items() if ".murarp-" not in name})
        return move(path, destination)

    monkeypatch.setattr(Path, "replace", watched)
    murarp("plan", "s.yaml", "--weight-column", "pop", *QUICK)
    new = contents("out")
    assert len(moments) == len(new)
    for files in moments:
        run = old if files.pop("plan.json") == old["plan.json"] else new
        assert files.pop("trajectory.csv") in (old["trajectory.csv"], new["trajectory.csv"])
        assert files.items() <= run.items()


def test_no_command_lists_the_commands(murarp):
    assert re.search(r"(?s)check .*init .*plan ", murarp(status=2).err)
