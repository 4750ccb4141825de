"""trajectory.csv: where every UAV is, at least once a second."""

import csv
import io
from pathlib import Path

import numpy as np

from murarp_planner.formats.files import write_atomically
from murarp_planner.formats.text import spreadsheet_text
from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.geometry.trajectory import sample_route
from murarp_planner.model.plan import Plan, Route

_SHORTEST_STEP = 1e-3  # s; over a shorter one, rounding would show as a jump in speed
_LONGEST_STEP = 0.99  # s; still within a second after rounding, and where short steps are merged


def write_trajectory(plan: Plan, path: Path) -> None:
    frame = LocalFrame(plan.origin) if plan.origin else None
    header = "uav,t,x,y,z,heading" + (",lat,lon\n" if frame else "\n")
    write_atomically(path, header.encode() + b"".join(_rows(route, frame) for route in plan.routes if route.waypoints))


def _rows(route: Route, frame: LocalFrame | None) -> bytes:
    samples = sample_route(route, max_interval=_LONGEST_STEP)
    columns = [samples.t, samples.x, samples.y, samples.z, samples.heading]
    if frame:
        columns += frame.unproject(samples.x, samples.y)
    kept = np.append(np.diff(samples.t) >= _SHORTEST_STEP, True)
    kept[0] = True
    table = np.column_stack(columns)[kept]
    # One format for the whole table is much quicker than one call a row.
    row = _cell(route.uav).replace("%", "%%") + ",%.6f" * 5 + (",%.8f,%.8f\n" if frame else "\n")
    return (row.encode() * len(table)) % tuple(table.ravel().tolist())


def _cell(text: str) -> str:
    line = io.StringIO()
    csv.writer(line).writerow([spreadsheet_text(text)])
    return line.getvalue().removesuffix("\r\n")
