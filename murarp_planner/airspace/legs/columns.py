"""The columns of the tables that the leg kernels work on. A kernel cannot make objects, so a record is a row."""

# A pose: a place and a heading at which a Dubins path starts or ends.
X = 0
Y = 1
HEADING = 2
SINE = 3
COSINE = 4
TURN_TIME = 5  # the budget's turn time table at this heading
LEFT_CLEAR = 6  # 1 where the whole turn circle on that side is clear of zones
RIGHT_CLEAR = 7
EXTRA_TIME = 8  # s charged for using the pose, such as for a take-off or a corner; infinite where it cannot be flown
# What tests have shown so far of the turns from and to a pose, in radians. Each has four columns: leaving to the left
# and to the right, then arriving from the left and from the right.
CLEAR_TURNS = 9  # the longest turn that is known to be clear of zones
BLOCKED_TURNS = 13  # the shortest that is known to be blocked
POSE_COLUMNS = 17

# An end pose is a pose at either end of a leg, and goes on with these columns.
DEPOT_STRAIGHT = 17  # m of take-off run or final approach between the depot and this pose
HEIGHT = 18  # the height that the UAV can have reached here, or can still land from
CLEARANCE = 19  # the terrain clearance required here, from which it grows to the full one
LOITER_SIDE = 20  # the side on which it can circle here; 0 for neither, NaN until known
END_POSE_COLUMNS = 21

# A portal is a pose beside a zone's corner, and goes on with these instead. They describe the cone of directions in
# which a straight line only grazes the corner: the cone's axis, and the cosine of half its angle.
CONE_X = 17
CONE_Y = 18
CONE_COSINE = 19
PORTAL_COLUMNS = 20

# The ramps between one node and one portal (see ramps.py).
RAMP_PORTAL = 0
RAMP_TIMES = 1  # s for each sample heading at the node; infinite where it has no ramp
RAMP_HEADINGS = 16
RAMP_COLUMNS = RAMP_TIMES + RAMP_HEADINGS

# A piece of a ground track is an arc, a straight, or a pause in one place. It begins with X, Y and HEADING.
LENGTH = 3
CURVATURE = 4  # 1/m, positive to the left
PAUSE = 5  # s
PIECE_COLUMNS = 6

# The two ends of a leg or a route, as rows of `VehicleData.depots` and entries of `turn_heights`.
START = 0
END = 1
