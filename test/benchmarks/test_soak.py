"""A few missions of the soak benchmark, and proof that its judge finds each kind of fault."""

from dataclasses import replace

import numpy as np
import pytest

pytest.importorskip("rasterio")

from benchmarks.soak.judge import judge
from benchmarks.soak.mission import SoakMission
from murarp_planner import NoFlyZone, Point

SEEDS = range(12)


@pytest.fixture(scope="module")
def records(tmp_path_factory):
    return [SoakMission(seed, tmp_path_factory.mktemp("soak")).run() for seed in SEEDS]


def test_every_uav_comes_through_every_mishap(records):
    assert [judge(record).faults for record in records] == [[] for _ in SEEDS]
    assert len({mishap for record in records for mishap in record.mishaps}) == 8
    assert sum(len(record.flights) for record in records) >= 2 * len(SEEDS)


def test_the_judge_finds_each_kind_of_fault(records):
    record = records[0]
    name, track = record.flights[0]
    other = next(uav.id for uav in record.site.scenario.fleet if uav.id != name)
    middle = track[len(track) // 2]
    zone = NoFlyZone(id="missed", center=Point(middle[1], middle[2]), radius=30)
    slow = np.column_stack([track[0, 0] + 9 * (track[:, 0] - track[0, 0]), track[:, 1:]])

    def kinds(**changes):
        alone = replace(record, **{"flights": [(name, track)], "zones": [], "reports": [], **changes})
        return {kind for kind, _ in judge(alone).faults}

    assert kinds() == set()
    assert kinds(flights=[(name, track * [1, 1, 1, -1, 1])]) == {"underground"}
    assert kinds(flights=[(name, track[: len(track) // 2])]) == {"not home"}
    assert kinds(flights=[(name, slow)]) == {"battery"}
    assert kinds(cleared=[name]) == kinds(largest_jump=60) == {"Path"}
    assert kinds(zones=[(-np.inf, zone)]) == {"zone"}
    assert kinds(zones=[(middle[0] - 5, zone)]) == set()
    assert "separation" in kinds(flights=[(name, track), (other, track)])
    reports = [(frozenset({name, other}), -np.inf, np.inf)]
    assert "separation" not in kinds(flights=[(name, track), (other, track)], reports=reports)
