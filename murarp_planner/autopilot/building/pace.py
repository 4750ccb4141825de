"""Where a multirotor's route is slower than its airspeed, as it is on slopes under a height limit."""

from __future__ import annotations

import numpy as np

from murarp_planner.autopilot.building.polyline import Vertex
from murarp_planner.geometry.wind import flight_time
from murarp_planner.model.plan import Route

_FULL_PACE = 0.999  # a share above this is only the rounding of the segments' times


class Pace:
    def __init__(self, route: Route, airspeed: float) -> None:
        moving = [segment for segment in route.segments if segment.length]
        table = np.array([(s.heading, s.curvature, s.length, s.time, s.duration) for s in moving]).reshape(-1, 5)
        heading, curvature, length, begins, taken = table.T
        needed = flight_time(heading, curvature, length, airspeed, route.wind)
        # Running sums, at each segment's start and end, that stand still while the UAV does.
        self._times = np.append(0.0, np.column_stack([begins, begins + taken]))
        self._taken = np.append(0.0, np.column_stack([np.zeros(len(moving)), taken])).cumsum()
        self._needed = np.append(0.0, np.column_stack([np.zeros(len(moving)), needed])).cumsum()

    def share(self, start: Vertex, end: Vertex) -> float:
        """The share of its full speed at which the route moves between two vertices."""
        [taken] = np.diff(np.interp((start.time, end.time), self._times, self._taken))
        [needed] = np.diff(np.interp((start.time, end.time), self._times, self._needed))
        return float(needed / taken) if 0 < needed < _FULL_PACE * taken else 1.0
