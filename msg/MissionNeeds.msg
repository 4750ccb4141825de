# What a plan counts on from an aircraft and its failsafes. A bridge checks the autopilot's parameters against it.

float64 climb_rate   # m/s; 0 if the plan sets none
float64 sink_rate    # m/s
float64 turn_radius  # m
float64 reserve      # share of a full battery that is left on landing, at the least

string[] return_zones   # the no-fly zones that a straight return-to-launch from the route may cross
float64 return_height   # m above home at which every straight return clears the ground; 0 without terrain
bool return_must_climb  # a level return from somewhere on the route would hit the ground
bool return_leaves_area # a straight return from somewhere on the route would leave the operating area

float64 max_height      # m above the ground that the plan keeps under; 0 if it has no limit
float64 return_ceiling  # m above home up to which every straight return keeps under max_height
