"""The C++ SISR solver for the TOP (Pajerský, Sobotka and Rudová), which stops by iterations and takes no seed."""

import json
import subprocess
import tempfile
import time
from pathlib import Path

from benchmarks.solver.peers import Answer

_PILOT_SHARE = 0.08  # of the limit


def find_configuration(binary: Path) -> Path | None:
    """Its authors' config.json, beside the binary or above its build folder."""
    return next((path for folder in binary.resolve().parents[:2] if (path := folder / "config.json").is_file()), None)


def solve_with_sisr(binary: Path, configuration: Path, instance: Path, seconds: float) -> Answer:
    """Give it as many iterations as fill `seconds`, going by short pilot runs. Pilots and its start-up are free."""
    settings = json.loads(configuration.read_text())
    with tempfile.TemporaryDirectory() as folder:
        config = Path(folder, "config.json")
        output = Path(folder, "routes.json")

        def run(iterations: int) -> float:
            config.write_text(json.dumps(settings | {"iterations": iterations, "iterations_scaled": False}))
            paths = ["--instance", str(instance), "--configuration", str(config), "--output-json", str(output)]
            started = time.monotonic()
            subprocess.run([binary.resolve(), *paths], check=True, capture_output=True)
            return time.monotonic() - started

        start_up = min(run(1), run(1))
        pilot = max(0.02, _PILOT_SHARE * seconds)
        iterations = 500
        while (taken := run(iterations) - start_up) < 0.7 * pilot:
            iterations = round(iterations * pilot / max(taken, pilot / 20))
        used = run(max(1, round(iterations * seconds / taken))) - start_up
        routes = json.loads(output.read_text())["Routes"]
    return [[stop["Location"] - 1 for stop in route["Stops"][1:-1]] for route in routes], used
