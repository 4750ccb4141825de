"""The C++ SISR solver for the TOP (Pajerský, Sobotka and Rudová), which stops by iterations and takes no seed."""

import json
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from benchmarks.solver.peers import Answer

_PILOT_SHARE = 0.08  # of the limit: how long a pilot run aims to take
_SHORTEST_PILOT = 0.02  # s; a shorter run is too noisy to time
_LONG_ENOUGH = 0.7  # share of its aim at which a pilot run is trusted
_FIRST_ITERATIONS = 500
_MAX_GROWTH = 20  # of the iterations from one pilot run to the next


class SisrFiles(NamedTuple):
    binary: Path
    configuration: Path


def find_configuration(binary: Path) -> Path | None:
    """Its authors' config.json, beside the binary or above its build folder."""
    for folder in binary.resolve().parents[:2]:
        path = folder / "config.json"
        if path.is_file():
            return path
    return None


def solve_with_sisr(sisr: SisrFiles, instance: Path, seconds: float) -> Answer:
    """Give it as many iterations as fill `seconds`, going by short pilot runs. Pilots and its start-up are free."""
    settings = json.loads(sisr.configuration.read_text())
    with tempfile.TemporaryDirectory() as folder:
        config = Path(folder, "config.json")
        output = Path(folder, "routes.json")

        def timed_run(iterations: int) -> float:
            config.write_text(json.dumps(settings | {"iterations": iterations, "iterations_scaled": False}))
            paths = ["--instance", str(instance), "--configuration", str(config), "--output-json", str(output)]
            started = time.monotonic()
            subprocess.run([sisr.binary.resolve(), *paths], check=True, capture_output=True)
            return time.monotonic() - started

        start_up = min(timed_run(1), timed_run(1))
        pilot_seconds = max(_SHORTEST_PILOT, _PILOT_SHARE * seconds)
        iterations = _FIRST_ITERATIONS
        taken = timed_run(iterations) - start_up
        while taken < _LONG_ENOUGH * pilot_seconds:
            iterations = round(iterations * pilot_seconds / max(taken, pilot_seconds / _MAX_GROWTH))
            taken = timed_run(iterations) - start_up
        used = timed_run(max(1, round(iterations * seconds / taken))) - start_up
        routes = json.loads(output.read_text())["Routes"]
    # Its routes include both depots, and its location 0 is the start.
    visits = [[stop["Location"] - 1 for stop in route["Stops"][1:-1]] for route in routes]
    return Answer(visits, used)
