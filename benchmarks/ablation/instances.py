"""The instances: generated scenarios of the full model, and team orienteering (TOP) files if there is a folder."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks.solver.generate import district, towns
from murarp_planner import Scenario, load_scenario

FULL_MODEL: dict[str, Callable[[], Scenario]] = {
    "towns 120x2": partial(towns, targets=120, uavs=2, side=30_000, seed=101),
    "towns 150x6": partial(towns, targets=150, uavs=6, side=55_000, seed=102),
    "towns 200x8": partial(towns, targets=200, uavs=8, side=50_000, seed=103),
    "towns 300x4": partial(towns, targets=300, uavs=4, side=45_000, seed=104),
    "towns 100x5": partial(towns, targets=100, uavs=5, side=50_000, seed=105),
    "towns 180x3": partial(towns, targets=180, uavs=3, side=50_000, seed=106),
    "district 100x3": partial(district, targets=100, uavs=3, side=4_000, seed=107),
    "district 70x2": partial(district, targets=70, uavs=2, side=4_000, seed=108),
}

# These need several seconds a run. With less, their results vary too much to show anything.
LARGE: dict[str, Callable[[], Scenario]] = {
    "towns 500x10": partial(towns, targets=500, uavs=10, side=70_000, seed=109),
    "towns 800x16": partial(towns, targets=800, uavs=16, side=90_000, seed=110),
    "district 200x5": partial(district, targets=200, uavs=5, side=6_000, seed=111),
}

TOP = (
    "chao/p4.2.q",
    "dang/gil262a_m4",
    "dang/cmt200c_m3",
    "dang/gil262_gen2_m3",
    "dang/gr229_gen3_m4",
    "dang/lin318_gen2_m2",
    "dang/pr299_gen3_m3",
    "dang/rd400_gen2_m4",
)


def load_instances(data: Path | None, *, large: bool) -> dict[str, Scenario]:
    generators = FULL_MODEL | LARGE if large else FULL_MODEL
    instances = {name: generate() for name, generate in generators.items()}
    if data:
        instances |= {name: load_scenario(data / "top" / f"{name}.txt", warn=lambda _: None) for name in TOP}
    return instances
