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
POSE_COLUMNS = 9

# An end pose is a pose at either end of a leg, and goes on with these columns.
DEPOT_STRAIGHT = 9  # m of take-off run or final approach between the depot and this pose
HEIGHT = 10  # the height that the UAV can have reached here, or can still land from
CLEARANCE = 11  # the terrain clearance required here, from which it grows to the full one
LOITER_SIDE = 12  # the side on which it can circle here; 0 for neither, NaN until known
END_POSE_COLUMNS = 13

# A portal is a pose beside a zone's corner, and goes on with these instead. They describe the cone of directions in
# which a straight line only grazes the corner: the cone's axis, and the cosine of half its angle.
CONE_X = 9
CONE_Y = 10
CONE_COSINE = 11
PORTAL_COLUMNS = 12

# A piece of a ground track is an arc, a straight, or a pause in one place. It begins with X, Y and HEADING.
LENGTH = 3
CURVATURE = 4  # 1/m, positive to the left
PAUSE = 5  # s
PIECE_COLUMNS = 6

# The two ends of a leg or a route, as rows of `VehicleData.depots` and entries of `turn_heights`.
START = 0
END = 1
