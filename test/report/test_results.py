import json
import re
from dataclasses import replace

import pytest

import murarp_planner as mp
from murarp_planner.deconfliction.schedule import delayed
from murarp_planner.formats.export.briefing import Briefing
from murarp_planner.report import RESULT_FILES
from murarp_planner.report.page import page_text
from murarp_planner.report.results import write_results


def test_no_id_steers_a_path(scenario, tmp_path):
    fleet = [replace(uav, id=name) for uav, name in zip(scenario.fleet, ("../up", str(tmp_path / "x")), strict=True)]
    targets = [replace(target, id=f"../{target.id}\x00\ud800") for target in scenario.targets]
    named = mp.Scenario(fleet, targets, origin=mp.GeoPoint(37, 137))
    write_results(named, mp.plan(named, iterations=50, workers=1), tmp_path / "out", title="../title")
    assert set(tmp_path.rglob("*")) == {tmp_path / "out", *(tmp_path / "out" / name for name in RESULT_FILES)}


def test_a_local_scenario_has_no_files_that_claim_a_place_on_the_earth(scenario, plan, tmp_path):
    write_results(scenario, plan, tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {"report.html", "plan.png", "visits.csv"}


@pytest.mark.parametrize("name", ["report.html", "plan.png"])
def test_a_file_that_cannot_be_written_is_an_error(scenario, plan, tmp_path, name):
    (tmp_path / name).mkdir()
    with pytest.raises(IsADirectoryError):
        write_results(scenario, plan, tmp_path)


@pytest.mark.parametrize("size", [0, 1e-3, 1e3])
def test_any_size_of_problem_is_drawn(scenario, tmp_path, size):
    uav = mp.Uav("u", mp.Point(0, 0), size or 1, size, 100, 0.1)
    targets = [mp.Target(str(x), mp.Point(x * size, 5 * size), 0.001 * x) for x in (0, 10, 20)]
    small = mp.Scenario([uav], targets, origin=mp.GeoPoint(0, 0))
    write_results(small, mp.plan(small, iterations=50, workers=1), tmp_path)
    features = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    assert len(features[0]["geometry"]["coordinates"]) >= 2
    assert (tmp_path / "plan.png").stat().st_size > 1000


def test_a_sheet_carries_a_code_that_changes_with_any_teams_flight(scenario, plan):
    def code(shown):
        overview, first_sheet, _ = page_text(Briefing(scenario, shown)).split("<article")
        found = re.search(r"Plan ([0-9A-F]{4}) ", overview)[1]
        assert f"Plan {found}" in first_sheet
        return found

    later = replace(plan, routes=(plan.routes[0], delayed(plan.routes[1], 45)))
    assert code(plan) == code(replace(plan, warnings=("a note",))) != code(later)


def test_the_page_carries_leaflets_licence(scenario, plan):
    page = page_text(Briefing(scenario, plan))
    assert "Copyright (c) 2010-2023, Volodymyr Agafonkin" in page
    assert "THIS SOFTWARE IS PROVIDED BY THE COPYRIGHT HOLDERS" in page
