from dataclasses import replace

import pytest

from murarp_planner import NoFlyZone, Point, Separation, Wind
from murarp_planner.operations.inputs.protections import Protections, with_all_kept
from murarp_planner.operations.inputs.terrain import TerrainSource

DISC = NoFlyZone(id="disc", center=Point(0, 0), radius=100, clearance=10)
WEDGE = NoFlyZone(id="wedge", polygon=(Point(500, 0), Point(600, 0), Point(600, 90)))
HELD = Protections(
    zones=(DISC, WEDGE),
    wind=Wind(6, 270, 2),
    separation=Separation(80, 20),
    terrain=TerrainSource("/dem.tif", 70),
    max_height=120,
)


def test_a_bare_scenario_takes_nothing_away_and_each_thing_is_named():
    assert with_all_kept(HELD, Protections()) == (
        HELD,
        [
            "the no-fly zones 'disc', 'wedge'",
            "the separation of 80 m across and 20 m in height",
            "the terrain model /dem.tif",
            "the max_height of 120 m",
            "the wind of 6 m/s",
        ],
    )


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"zones": (replace(DISC, id="renamed", center=Point(1e-6, 0)), WEDGE)},
        {"zones": (replace(DISC, radius=900),)},
        {"wind": Wind(3, 90, 2)},
        {"max_height": 100},
        {"separation": Separation(90, 20, 1)},
        {"terrain": TerrainSource("/finer.tif", 70)},
    ],
)
def test_what_protects_as_well_is_taken_as_it_is(change):
    new = replace(HELD, **change)
    assert with_all_kept(HELD, new) == (new, [])


@pytest.mark.parametrize(
    ("field", "weaker", "kept"),
    [
        (
            "zones",
            (replace(DISC, clearance=0), WEDGE),
            (replace(DISC, clearance=0), WEDGE, replace(DISC, id="disc (2)")),
        ),
        ("max_height", 150, 120),
        ("wind", Wind(3, 90), Wind(3, 90, 2)),
        ("separation", Separation(100, 10, 3), Separation(100, 20, 3)),
        ("terrain", TerrainSource("/finer.tif", 30), TerrainSource("/finer.tif", 70)),
    ],
)
def test_a_weaker_protection_counts_as_a_removed_one(field, weaker, kept):
    result, names = with_all_kept(HELD, replace(HELD, **{field: weaker}))
    assert (result, len(names)) == (replace(HELD, **{field: kept}), 1)
