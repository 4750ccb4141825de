"""The columns of the tables that describe the zones to the kernels."""

# An edge of a zone: its two ends, and the distance to keep from it. A circular zone is one edge of no length.
EDGE_COLUMNS = 5
START_X, START_Y, END_X, END_Y, KEEP_OUT = range(EDGE_COLUMNS)
EDGE_START = slice(START_X, START_Y + 1)
EDGE_END = slice(END_X, END_Y + 1)

# A convex corner of an outline with the zone on its left: the heading that arrives, and the turn that follows.
CORNER_COLUMNS = 4
CORNER_X, CORNER_Y, CORNER_ARRIVAL, CORNER_TURN = range(CORNER_COLUMNS)
