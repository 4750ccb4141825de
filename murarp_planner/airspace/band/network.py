"""A plane's timed links, in the form that the leg kernels read. connection.py fills them in."""

import numpy as np

from murarp_planner.airspace.legs.columns import PIECE_COLUMNS
from murarp_planner.jit.struct import Float32s2, Floats, Floats2, Floats3, Int32s2, Ints2, Struct

# A link is a flyable track from one port or depot to another. Its rows are pieces, and one of no length where it ends.
# Half way along is its *pivot*, a row at which its height is fixed, so that its two ends can be cut across apart.
# Before the pivot, these columns hold the heights at a row's start from which the pivot's can be reached. After it,
# they hold those that can be reached from the pivot's.
LOW = PIECE_COLUMNS
HIGH = LOW + 1
ROW_COLUMNS = HIGH + 1

LINK_COLUMNS = 5
FIRST_ROW, PIVOT_ROW, LAST_ROW, FROM_NODE, TO_NODE = range(LINK_COLUMNS)

# A node is the index of a port, or one of these.
START_NODE = -1
END_NODE = -2
NO_PORT = -3
NO_LINK = -1
PORTS_PER_TARGET = 2

MEMO_SLOTS = 16  # for headings, at each end of a link
MEMO_COLUMNS = 2
MEMO_TIME, MEMO_CHECK = range(MEMO_COLUMNS)


class TimedLinks(Struct):
    links: Ints2
    rows: Floats2
    times: Floats  # s of budget from the link's start to each row; they include a take-off or a landing
    memo: Floats3  # what cutting across costs: for each link, MEMO_SLOTS at its start and as many at its end


class Network(Struct):
    is_connected: int  # false for a UAV that has no network
    target_ports: Ints2  # per target, its ports, or NO_PORT
    between_ports: TimedLinks
    port_times: Float32s2  # s of the quickest chain of those links from each port to each other
    last_link: Int32s2  # of that chain
    at_depots: TimedLinks  # they leave START_NODE, or arrive at END_NODE
    most_pieces: int  # that a leg can have


def no_links() -> TimedLinks:
    return TimedLinks(
        links=np.empty((0, LINK_COLUMNS), np.int64),
        rows=np.empty((0, ROW_COLUMNS)),
        times=np.empty(0),
        memo=np.empty((0, 2 * MEMO_SLOTS, MEMO_COLUMNS)),
    )


def no_network() -> Network:
    return Network(
        is_connected=False,
        target_ports=np.empty((0, 0), np.int64),
        between_ports=no_links(),
        port_times=np.empty((0, 0), np.float32),
        last_link=np.empty((0, 0), np.int32),
        at_depots=no_links(),
        most_pieces=0,
    )
