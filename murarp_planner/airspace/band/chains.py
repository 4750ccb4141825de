"""Times links in the wind, and finds the quickest chain of them from every port to every other."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.band.links import Links
from murarp_planner.airspace.band.network import (
    FIRST_ROW,
    FROM_NODE,
    LAST_ROW,
    MEMO_COLUMNS,
    MEMO_SLOTS,
    NO_LINK,
    TO_NODE,
    TimedLinks,
)
from murarp_planner.airspace.legs.columns import CURVATURE, HEADING, LENGTH
from murarp_planner.geometry.wind import Velocity, flight_time
from murarp_planner.jit.kernels import kernel
from murarp_planner.jit.struct import Flags, Float32s2, Floats, Int32s2, Ints, Struct


class Chains(NamedTuple):
    """As the fields of Network."""

    links: TimedLinks
    port_times: NDArray[np.float32]
    last_link: NDArray[np.int32]


class _Graph(Struct):
    first_edge: Ints  # per port, where its edges start in the next three
    link: Ints
    head: Ints
    seconds: Floats
    port_times: Float32s2
    last_link: Int32s2
    # Scratch space, per port.
    best: Floats
    queue: Ints
    is_queued: Flags


def time_links(links: Links, airspeed: float, wind: Velocity) -> TimedLinks:
    rows = links.rows
    seconds = flight_time(rows[:, HEADING], rows[:, CURVATURE], rows[:, LENGTH], airspeed, wind)
    before = np.cumsum(seconds) - seconds
    first_rows = links.links[:, FIRST_ROW]
    times = before - np.repeat(before[first_rows], links.links[:, LAST_ROW] - first_rows + 1)
    memo = np.full((len(links.links), 2 * MEMO_SLOTS, MEMO_COLUMNS), math.nan)
    return TimedLinks(links=links.links, rows=rows, times=times, memo=memo)


def chain_links(links: TimedLinks, port_count: int) -> Chains:
    order = np.argsort(links.links[:, FROM_NODE], kind="stable")
    edges = links.links[order]
    graph = _Graph(
        first_edge=np.searchsorted(edges[:, FROM_NODE], np.arange(port_count + 1)),
        link=order,
        head=edges[:, TO_NODE],
        seconds=links.times[edges[:, LAST_ROW]],
        port_times=np.empty((port_count, port_count), np.float32),
        last_link=np.full((port_count, port_count), NO_LINK, np.int32),
        best=np.empty(port_count),
        queue=np.empty(port_count + 1, np.int64),
        is_queued=np.zeros(port_count, bool),
    )
    _shortest_paths(graph)
    return Chains(links, graph.port_times, graph.last_link)


@kernel
def _shortest_paths(graph: _Graph) -> None:
    """Bellman and Ford's method with a queue, from each port. On a graph as flat as this it is as quick as a heap."""
    best = graph.best
    queue = graph.queue
    for origin in range(len(best)):
        for port in range(len(best)):
            best[port] = math.inf
        best[origin] = 0.0
        queue[0] = origin
        front = 0
        back = 1
        while front != back:
            port = queue[front]
            front = front + 1 if front + 1 < len(queue) else 0
            graph.is_queued[port] = False
            for edge in range(graph.first_edge[port], graph.first_edge[port + 1]):
                head = graph.head[edge]
                if best[port] + graph.seconds[edge] < best[head]:
                    best[head] = best[port] + graph.seconds[edge]
                    graph.last_link[origin, head] = graph.link[edge]
                    if not graph.is_queued[head]:
                        graph.is_queued[head] = True
                        queue[back] = head
                        back = back + 1 if back + 1 < len(queue) else 0
        for port in range(len(best)):
            graph.port_times[origin, port] = best[port]
