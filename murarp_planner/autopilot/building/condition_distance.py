"""Timing photos on ArduPlane, which has no CONDITION_GATE: each waits until the next waypoint is at a given distance.

ArduPlane works through the commands between two waypoints one at a time, and drops those that are left when it
reaches the second. So each photo needs room before that. `speed` is always the greatest ground speed.
"""

from __future__ import annotations

from collections.abc import Sequence

from murarp_planner.autopilot.building.polyline import Vertex

_COMMAND_TIME = 0.2  # s; a command is begun in one cycle of 10 Hz, and ended in the next
_EXTRA_COMMANDS = 2  # on each edge with photos: a speed before them, and one to spare


def defer_late_photos(
    line: Sequence[Vertex], radii: Sequence[float], targets_by_edge: Sequence[Sequence[Vertex]], speed: float
) -> list[list[Vertex]]:
    """Return the targets of each edge, after moving on to the next edge those whose photos would be dropped.

    `radii` are the acceptance radii of the vertices of `line`.
    """
    per_command = _COMMAND_TIME * speed
    result = [list(targets) for targets in targets_by_edge]
    for edge in range(len(line) - 3):  # nothing moves on to the last edge, which is the landing
        start, end = line[edge : edge + 2]
        room = radii[edge] + start.distance(end) - radii[edge + 1]
        targets = result[edge]
        while targets:
            after_the_turn = targets[-1].distance(end) < radii[edge + 1]
            too_many = room < (_EXTRA_COMMANDS + _photo_commands(targets)) * per_command
            if not (after_the_turn or too_many):
                break
            result[edge + 1].insert(0, targets.pop())
    return result


def trigger_distances(end: Vertex, radius: float, targets: Sequence[Vertex], speed: float) -> list[float]:
    """For each target of an edge, the whole metres from the edge's `end` at which to begin its photos."""
    per_command = _COMMAND_TIME * speed
    distances = []
    for index, target in enumerate(targets):
        on_target = target.distance(end) + per_command
        last_chance = radius + _photo_commands(targets[index:]) * per_command
        distances.append(float(round(max(on_target, last_chance))))
    return distances


def _photo_commands(targets: Sequence[Vertex]) -> int:
    """A distance and the photos, for each target."""
    return sum(1 + target.photos for target in targets)
