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
    "towns 500x10": partial(towns, targets=500, uavs=10, side=70_000, seed=105),
    "towns 800x16": partial(towns, targets=800, uavs=16, side=90_000, seed=106),
    "district 100x3": partial(district, targets=100, uavs=3, side=4_000, seed=107),
    "district 200x5": partial(district, targets=200, uavs=5, side=6_000, seed=108),
}

TOP = (
    "chao/p4.2.q",
    "chao/p4.4.r",
    "dang/cmt200c_m3",
    "dang/gil262_gen2_m3",
    "dang/gr229_gen3_m4",
    "dang/lin318_gen2_m2",
    "dang/pr299_gen3_m3",
    "dang/rd400_gen2_m4",
)


def load_instances(data: Path | None) -> dict[str, Scenario]:
    instances = {name: generate() for name, generate in FULL_MODEL.items()}
    if data:
        instances |= {name: load_scenario(data / "top" / f"{name}.txt") for name in TOP}
    return instances
