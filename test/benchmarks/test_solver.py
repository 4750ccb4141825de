"""Runs every solver benchmark in miniature, on synthetic instances whose best values are plain to see."""

import importlib.util
import json
import math
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from benchmarks.solver.__main__ import BENCHMARKS
from benchmarks.solver.checks import overruns, plan_profit, top_profit
from benchmarks.solver.execute import run_job
from benchmarks.solver.generate import write_scenario
from benchmarks.solver.jobs import InputFiles, Job, JobResult
from benchmarks.solver.peers import solve_with_ortools, solve_with_pyvrp
from benchmarks.solver.sisr import SisrFiles
from murarp_planner import InvalidPlanError, Point, Scenario, Target, Uav, plan
from murarp_planner.formats.top import parse_top

# Each vehicle has the range for one side of the axis, which holds 1 + 2 or 4 + 8. The 50 is out of reach.
TOP = "n 7\nm 2\ntmax 15\n0 0 0\n3 3 1\n7 3 2\n5 40 50\n3 -3 4\n7 -3 8\n10 0 0\n"
SOLVERS = ["hgsa", "hgsa-paper", *(peer for peer in ("pyvrp", "ortools") if importlib.util.find_spec(peer))]


@pytest.fixture
def data(tmp_path):
    files = {
        "top/chao/p4.2.m.txt": TOP,
        "top/dang/big.txt": TOP.replace(" ", ";"),
        "top/best_known.csv": "set,instance,best_known,standard_157\nchao,p4.2.m,15,yes\ndang,big,20,no\n",
        "top/dubins_optima.csv": "instance,turn_radius,headings,optimum\np4.2.m,0.1,4,15\n",
        "top/paper_results.csv": "table,instance,turn_radius,headings,paper,reference\n3,p4.2.m,0.1,8,12,15\n",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    return tmp_path


def benchmark(words, out, solvers=SOLVERS):
    options = ["--out", out, "--seeds", "1", "--every", "8", "--time-scale", "0.02", "--processes", "1"]
    command = [sys.executable, "-m", "benchmarks.solver", *words, *options, "--solvers", *solvers]
    return subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)


def test_every_benchmark_prints_its_table_and_a_second_call_repeats_no_run(data):
    plots = importlib.util.find_spec("matplotlib")
    names = [name for name in BENCHMARKS if name != "folder" and (plots or name != "anytime")]
    first = benchmark([*names, data], data / "out")
    assert first.returncode == 0, first.stderr
    assert all("| hgsa" in (data / "out" / f"{name}.md").read_text() for name in ("standard", "large", "optima"))
    assert "| p4.2.m | 15 / 12 |" in first.stdout
    assert (data / "out/quality_against_time.png").exists() == bool(plots)

    log = data / "out/results.jsonl"
    cut_off = log.read_text() + '\n{"job": {"sol'
    log.write_text(cut_off)
    assert benchmark([*names, data], data / "out").stdout == first.stdout
    assert log.read_text() == cut_off


def test_the_benchmarks_on_generated_scenarios_need_no_data(tmp_path):
    names = ["scenarios", "scale", "stopping", "cores", "model"]
    done = benchmark(names, tmp_path, ["hgsa"])
    assert done.returncode == 0, done.stderr
    assert all("| towns_" in (tmp_path / f"{name}.md").read_text() for name in names)
    assert "hgsa-paper" not in done.stdout


def test_a_folder_of_scenario_files_is_run_by_our_solvers_alone(tmp_path):
    write_scenario("towns_50x4", tmp_path / "scenarios")
    done = benchmark(["folder", tmp_path / "scenarios"], tmp_path / "out")
    assert done.returncode == 0, done.stderr
    assert [line.split()[1] for line in done.stdout.splitlines() if "%" in line] == ["Solver", "hgsa", "hgsa-paper"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["scale", "standard"], "standard needs DATA"),
        (["scale", "modle"], "modle is neither a benchmark nor a folder"),
        (["modle", "scale"], "no benchmark is named modle"),
    ],
)
def test_a_wrong_command_is_refused_before_any_run(tmp_path, words, message):
    done = benchmark(words, tmp_path / "out")
    assert done.returncode == 2
    assert message in done.stderr
    assert not (tmp_path / "out").exists()


def test_a_run_that_fails_earns_nothing_and_fails_the_benchmark(data):
    (data / "top/dang/big.txt").write_text("not an instance")
    done = benchmark(["folder", data / "top/dang"], data / "out")
    assert done.returncode == 1
    assert "fault: hgsa on big.txt, seed 0: InputError" in done.stderr


def test_sisr_gets_the_iterations_that_fill_its_time_and_its_answer_is_checked(data, monkeypatch):
    now = [0.0]
    asked = []

    def stand_in(command, **_):
        asked.append(json.loads(Path(command[4]).read_text()))
        now[0] += 0.3 + asked[-1]["iterations"] / 50_000
        Path(command[6]).write_text(json.dumps({"Routes": [{"Stops": [{"Location": row} for row in stops]}]}))

    monkeypatch.setattr("benchmarks.solver.sisr.subprocess.run", stand_in)
    monkeypatch.setattr("benchmarks.solver.sisr.time.monotonic", lambda: now[0])
    (data / "config.json").write_text('{"iterations_scaled": true, "shaw": 0.3}')
    job = Job("sisr", "top/dang/big.txt", 2, 0)
    files = InputFiles(data, SisrFiles(data / "solver", data / "config.json"))
    stops = [0, 4, 5, 6]
    assert replace(run_job(job, files), megabytes=0) == JobResult(12, pytest.approx(2, rel=0.01))
    assert asked[-1] == {"iterations": pytest.approx(100_000, rel=0.01), "iterations_scaled": False, "shaw": 0.3}
    stops = [0, 3, 6]
    assert "exceeds" in run_job(job, files).fault


@pytest.mark.parametrize(("package", "solve"), [("pyvrp", solve_with_pyvrp), ("ortools", solve_with_ortools)])
def test_a_peer_finds_the_optimum_of_a_tiny_instance(package, solve):
    pytest.importorskip(package, reason="needs the bench extra")
    routes, _ = solve(parse_top(TOP), 0.3, 1)
    assert sorted(routes) == [[0, 1], [3, 4]]


@pytest.mark.parametrize("routes", [[[0, 4]], [[0], [0]], [[0], [1], [3]], [[-1]], [[5]]])
def test_a_top_answer_that_breaks_a_rule_is_refused(routes):
    with pytest.raises(InvalidPlanError):
        top_profit(parse_top(TOP), routes)


def test_a_plan_off_the_heading_grid_is_refused():
    scenario = parse_top(TOP, turn_radius=1)
    result = plan(scenario, iterations=500, workers=1, headings=7, algorithm="hgsa-paper")
    assert plan_profit(scenario, result, 7, top=True) == result.expected_profit
    with pytest.raises(InvalidPlanError, match="leaves the grid"):
        plan_profit(scenario, result, 8, top=True)


def test_a_straight_line_plan_overruns_by_its_turns():
    uav = Uav("a", Point(0, 0), 1, 1, 4, 0)
    targets = (Target("t", Point(2, 0)),)
    straight = plan(Scenario((replace(uav, turn_radius=0),), targets), iterations=100, workers=1)
    assert overruns(Scenario((uav,), targets), straight) == pytest.approx([math.tau / 4 - 1])  # one whole circle
