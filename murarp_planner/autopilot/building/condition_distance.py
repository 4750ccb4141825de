"""Photos for ArduPlane, which has no gates: each waits until the next waypoint is at a given distance.

It works through the commands between two waypoints one at a time, and drops those that are left when it reaches the
second. So each photo needs room before that.
"""

from __future__ import annotations

from collections.abc import Sequence

from murarp_planner.autopilot.building.polyline import Vertex

_COMMAND_TIME = 0.2  # s; a command is begun in one cycle of 10 Hz, and ended in the next


def deferred(
    line: Sequence[Vertex], radii: Sequence[float], passed: Sequence[Sequence[Vertex]], speed: float
) -> list[list[Vertex]]:
    """The targets of each edge, with those moved on to the next that cannot be seen before its end is reached.

    `speed` is the greatest over the ground.
    """
    result = [list(targets) for targets in passed]
    for edge in range(len(line) - 3):  # the last edge is the landing, which takes none
        start, end = line[edge : edge + 2]
        room = radii[edge] + start.distance(end) - radii[edge + 1]
        targets = result[edge]
        while targets and (targets[-1].distance(end) < radii[edge + 1] or room < _commands(targets) * _step(speed)):
            result[edge + 1].insert(0, targets.pop())
    return result


def distances(end: Vertex, radius: float, targets: Sequence[Vertex], speed: float) -> list[float]:
    """For each target of an edge, the whole metres from the edge's end at which to begin its photos."""
    step = _step(speed)
    return [
        float(round(max(target.distance(end) + step, radius + (_commands(targets[index:]) - 2) * step)))
        for index, target in enumerate(targets)
    ]


def _commands(targets: Sequence[Vertex]) -> int:
    """A speed, then a distance and the photos for each target, and one to spare."""
    return 2 + sum(1 + target.photos for target in targets)


def _step(speed: float) -> float:
    return _COMMAND_TIME * speed
