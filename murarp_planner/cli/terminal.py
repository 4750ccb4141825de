"""What the commands print."""

import sys
import unicodedata
from collections import Counter
from collections.abc import Sequence

from murarp_planner.formats.export.wording import format_heights, format_time
from murarp_planner.geometry.flown_heights import flown_heights
from murarp_planner.model.objective import available_profit
from murarp_planner.model.plan import Plan, Route, RouteStatus
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.search import Progress
from murarp_planner.model.uav import Uav

_BAR_WIDTH = 20


def printable(text: str) -> str:
    """Users' text must not steer the terminal, nor fail on one that lacks its letters."""
    encoding = sys.stdout.encoding or "utf-8"
    text = "".join(" " if unicodedata.category(letter) == "Cc" else letter for letter in text)
    return text.encode(encoding, "backslashreplace").decode(encoding)


def print_warning(message: str) -> None:
    print(f"warning: {printable(message)}", file=sys.stderr, flush=True)


def show_progress(progress: Progress) -> None:
    bar = ("#" * round(progress.fraction * _BAR_WIDTH)).ljust(_BAR_WIDTH, ".")
    status = f"[{bar}] {progress.elapsed:5.1f} s  {progress.stage:<9}  best {_amount(progress.expected_profit)}"
    print(f"\r{status}\x1b[K", end="", file=sys.stderr, flush=True)


def clear_progress() -> None:
    print("\r\x1b[K", end="", file=sys.stderr, flush=True)


def plan_summary(scenario: Scenario, plan: Plan) -> str:
    """A table with a row for each UAV, and the totals."""
    fleet = {uav.id: uav for uav in scenario.fleet}
    rows = [_row(scenario, fleet[route.uav], route) for route in plan.routes]
    lines = [*table([("UAV", "Visits", "Distance", "Flight", "Left", "Height", "Status"), *rows]), ""]
    available = available_profit(scenario.targets)
    share = f" ({plan.expected_profit / available:.1%})" if available else ""
    visited = sum(1 for outcome in plan.targets if outcome.visits > 0)
    lines.append(f"Expected profit {_amount(plan.expected_profit)} of {_amount(available)}{share}.")
    skipped = Counter(outcome.skipped for outcome in plan.targets if outcome.skipped)
    reasons = "".join(f"; {count:,} {reason.replace('_', ' ')}" for reason, count in skipped.most_common())
    lines.append(f"{visited:,} of {len(plan.targets):,} targets visited{reasons}.")
    return "\n".join(lines)


def table(rows: Sequence[Sequence[str]]) -> list[str]:
    """Lines of a table whose first and last columns are text, and the others figures."""
    rows = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        pads = [" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)]
        figures = (pad + cell for pad, cell in zip(pads[1:-1], row[1:-1], strict=True))
        lines.append("  ".join([row[0] + pads[0], *figures, row[-1]]).rstrip())
    return lines


def _row(scenario: Scenario, uav: Uav, route: Route) -> tuple[str, ...]:
    status = route.status.upper() if route.status is RouteStatus.ALARM else str(route.status)
    if route.launch_delay:
        status += f", launch at {format_time(route.launch_delay)}"
    if route.reason:
        status += f": {route.reason}"
    if not route.waypoints:
        return uav.id, "0", "-", "-", "-", "-", status
    left = uav.battery_left - route.duration
    distance = f"{route.length / 1000:,.1f} km" if route.length >= 1000 else f"{route.length:.0f} m"
    heights = flown_heights(scenario, uav, route)
    height = format_heights(heights.lowest, heights.highest) if heights else "-"
    return uav.id, str(len(route.visits)), distance, format_time(route.duration), format_time(left), height, status


def _amount(value: float) -> str:
    return f"{value:,.0f}" if value >= 1e5 else f"{value:,.6g}"


def _width(text: str) -> int:
    """The terminal columns that a text takes. An accent takes none, and a Chinese character two."""
    letters = (letter for letter in text if not unicodedata.combining(letter))
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in letters)
