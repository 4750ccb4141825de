# One UAV's route as mission items. With no items and no problem, the plan leaves the UAV on the ground.

string uav
bool fixed_wing
float64 home_latitude   # degrees
float64 home_longitude  # degrees
float64 home_elevation  # m in the elevation model's datum; 0 without one
bool over_terrain       # the heights follow an elevation model, so they may be below home

MissionItem[] px4_items
MissionItem[] ardupilot_items  # without the home item that ArduPilot keeps at index 0

string problem     # why a list of items is empty although the UAV has a route
string[] warnings

float64 flight_time  # s of endurance that the mission needs as flown, the wind's margin included; 0 if unknown

float64 launch_delay     # s from the start request to arming. Only px4_items also have it as an item
MissionItem[] fence      # the geofence: areas to stay inside and no-fly zones, the most important shape first
MissionNeeds[<=1] needs  # empty if unknown
