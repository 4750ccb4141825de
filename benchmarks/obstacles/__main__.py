"""Plans the published cells of orienteering among polygons, and prints the rewards as a Markdown table."""

import argparse
import time
from pathlib import Path

import numpy as np

from benchmarks.obstacles.check import checked_reward
from benchmarks.obstacles.instances import read_cells, read_map, scenario_of
from murarp_planner import plan, warm_up


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.obstacles", description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with best_known.csv and the maps")
    parser.add_argument("--seconds", type=float, default=3.0, help="the time limit for each cell (default: 3)")
    parser.add_argument("--iterations", type=int, help="limit the search by these instead of by time")
    parser.add_argument("--rotate", type=float, default=0.0, metavar="DEGREES", help="rotate the maps")
    parser.add_argument("--mirror", action="store_true", help="mirror the maps")
    parser.add_argument("--map", help="only the cells of this map")
    parser.add_argument("--radius", type=float, help="only the cells with this turn radius")
    parser.add_argument("--seed", type=int, default=0)
    return parser.parse_args()


def main() -> None:
    arguments = _arguments()
    cells = read_cells(arguments.data)
    cells = [cell for cell in cells if arguments.map in (None, cell.name)]
    cells = [cell for cell in cells if arguments.radius in (None, cell.turn_radius)]
    time_limit = None if arguments.iterations else arguments.seconds
    warm_up()
    print("| Map | Turn radius | Budget | Their best | Ours | Share | Wall time | Processor time |")
    print("| --- | --: | --: | --: | --: | --: | --: | --: |")
    shares = []
    for cell in cells:
        site = read_map(arguments.data / f"{cell.name}.txt").turned(arguments.rotate, arguments.mirror)
        scenario = scenario_of(cell, site)
        wall_start = time.monotonic()
        processor_start = time.process_time()
        result = plan(scenario, time_limit=time_limit, iterations=arguments.iterations, seed=arguments.seed)
        times = f"{time.monotonic() - wall_start:.1f} s | {time.process_time() - processor_start:.1f} s"
        reward = checked_reward(cell, site, result)
        shares.append(reward / cell.best)
        setting = f"{cell.name} | {cell.turn_radius:g} | {cell.budget:g}"
        print(f"| {setting} | {cell.best:g} | {reward:g} | {shares[-1]:.1%} | {times} |", flush=True)
    print(f"\nMean {np.mean(shares):.2%}, least {min(shares):.2%}, over {len(shares)} cells.")


if __name__ == "__main__":
    main()
