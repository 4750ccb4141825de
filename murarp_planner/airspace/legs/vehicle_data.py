"""The data that the leg kernels read."""

from typing import Any

from numba.extending import intrinsic

from murarp_planner.jit.struct import Float32s, Float32s2, Floats, Floats2, Int32s, Ints, Ints2, Struct

# The columns of a pose: a place and heading at which a curve starts or ends.
X, Y, HEADING, SINE, COSINE = range(5)
PHASE = 5  # the pace table's value at this heading
LEFT_FREE, RIGHT_FREE = 6, 7  # 1 where the whole turn circle is clear of zones
RUNWAY = 8  # m of straight between the depot and this pose
DELAY = 9  # s charged for the node and that straight; infinite where it cannot be flown
LEVEL = 10  # the height that the UAV can have reached here, or can still land from
MARGIN = 11  # the terrain clearance here, from which it grows to the full one
LAP_SIDE = 12  # the side on which it can circle here; 0 for neither, NaN until known
POSE = 13

# A gate is a pose beside a zone's corner. It has these in place of the columns that only a node needs.
CONE_X, CONE_Y, CONE_COSINE = 10, 11, 12  # the directions in which a straight line grazes its corner

# A piece of track is an arc, a straight, or a pause in one place. Its first columns are X, Y and HEADING.
LENGTH = 3
CURVATURE = 4
PAUSE = 5
PIECE = 6


class Obstacles(Struct):
    """The zones' edges under a binary tree of bounding circles."""

    edges: Floats2  # x and y of both ends, and the distance to keep
    circles: Floats2  # x, y, radius. Circle i holds 2i and 2i + 1; the second half holds one edge each


class Roadmap(Struct):
    """The quickest flyable ways between gates."""

    gates: Floats2
    times: Floats2  # from gate to gate, with the delay of each but the first
    first_hop: Ints  # per gate, where its hops start in the next two
    hop_gate: Int32s
    hop_time: Floats


class Relief(Struct):
    """Upper bounds of the ground, on ever coarser grids. A gap is infinitely high."""

    bounds: Float32s
    grids: Ints2  # start in `bounds`, rows, columns; none without terrain
    elevations: Float32s2
    west: float
    south: float
    spacing: float


class Flyer(Struct):
    """One UAV in its sky. Heights are above the terrain's datum, or above home without terrain."""

    positions: Floats2  # of the targets
    obstacles: Obstacles
    roadmap: Roadmap
    relief: Relief
    plain: int  # still air, an empty sky and no heights to price
    radius: float  # of turns over the ground
    words: int  # 4 rules out three arcs in a row, which stray too far for a corridor's terrain bound
    pace: Floats2  # the pace table that the budget is charged by: at the airspeed less the wind's margin
    clock: Floats2  # the one that heights follow: at the airspeed
    clock_share: float  # the least ratio of the second to the first
    airspeed: float
    wind_x: float
    wind_y: float
    corner_time: float
    depots: Floats2  # start and end, as poses: X, Y, DELAY, LEVEL, MARGIN; HEADING if it overrides the solver's
    turn_heights: Floats  # where the take-off and the final straight end; 0 for none
    levels: Floats  # the height at which each target is passed
    hovers: int
    climb: float
    sink: float
    clearance: float
    prices_heights: int
    free_climb: int  # the first target may be passed below its level
    desperate: int  # gaps, and the terrain under climbing circles, are ignored
    record: Floats2  # if it has rows, the track of the leg is written here ...
    outcome: Floats  # ... and here its number of pieces, then runway, side and seconds of circling at either end


def copy_of(flyer: Flyer) -> Flyer:
    """A second bundle over the same arrays, whose fields can be replaced while a search reads the first."""
    return Flyer(**{name: getattr(flyer, name) for name in Flyer.__annotations__})


class Fleet(Struct):
    flyers: Ints  # addresses


@intrinsic
def flyer_at(_typing: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(Flyer._numba_type_))

    return Flyer._numba_type_(address), generate
