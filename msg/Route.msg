# One UAV's flight.

uint8 FLYING=0
uint8 IDLE=1      # on the ground: no visit fits, or none is worth anything
uint8 GROUNDED=2  # on the ground: it cannot fly at all
uint8 ALARM=3     # in the air, and its endurance, zones or terrain allow no proper landing; it has the best way back

string uav
uint8 status
string reason         # why it is not simply flying, for people to read
float64 duration      # s of endurance used
float64 length        # m over the ground
float64 launch_delay  # s waited on the ground; part of every time below, but not of duration
float64 margin_time   # s more that it may take within the wind's margin
float64 lift          # m that its separation layer adds; part of every height below
float64 airspeed      # m/s; with the wind, it sets how the ground speed varies along an arc
float64 wind_east     # the air's motion, m/s
float64 wind_north    # m/s

bool has_home_elevation  # true with terrain
float64 home_elevation   # of z = 0, m above the terrain model's datum

Waypoint[] waypoints  # the start, every visit and the landing; none for a UAV that stays on the ground
Segment[] segments    # the exact ground track
Height[] heights      # the height profile

Relaxation[] relaxations  # the rules that it is excused from; decide by these, and never by the reason
