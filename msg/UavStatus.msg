# One UAV. With only id, home, speed, turn_radius, endurance and sensor_error set, it is a plane on the ground at home.
# In frame "map" the points count (m, east and north). In frame "wgs84" the latitudes and longitudes do (degrees),
# and headings are measured from true east at their own place.

uint8 FIXED_WING=0
uint8 MULTIROTOR=1

string id  # names the UAV's topics: letters, digits and single underscores, starting with a letter
uint8 type
builtin_interfaces/Time stamp  # when this UAV was last heard; zero means the header's stamp

geometry_msgs/Point home
float64 latitude   # of home
float64 longitude  # of home

bool has_landing  # false: it lands at home
geometry_msgs/Point landing
float64 landing_latitude
float64 landing_longitude

float64 speed         # airspeed, m/s
float64 turn_radius   # m; 0 means straight lines
float64 endurance     # s of flight left at the time of the stamp, reserve included
float64 sensor_error  # chance that one pass yields nothing, 0 <= p < 1

# Settings, named as in a scenario file. Zero means the default, unless a has_ field says whether it is set.
float64 full_endurance  # s on a full battery; by default the same as endurance
float64 reserve         # share of full_endurance that is left unused, 0 <= r < 1
float64 altitude        # cruise height, m: above home, or above the ground where there is terrain
float64 takeoff_time    # s
float64 landing_time    # s
float64 corner_time     # s lost at each target
float64 climb_rate      # m/s; with it the route starts on the ground, without it at cruise height
float64 sink_rate       # m/s; with it the route ends on the ground, without it at cruise height
float64 turn_height     # m; below it a plane flies straight
float64 radio_range     # m from home, measured level, that it stays within
bool has_takeoff_heading
float64 takeoff_heading  # rad, anticlockwise from east
bool has_landing_heading
float64 landing_heading  # rad, anticlockwise from east

bool airborne  # the fields below count only in the air
geometry_msgs/Point position
float64 position_latitude
float64 position_longitude
float64 height   # m above home; 0 means the cruise height
float64 heading  # of the ground track: rad, anticlockwise from east
