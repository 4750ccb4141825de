# One rule that the route of a UAV in the air cannot keep. It waives what it names, and nothing else.

uint8 ZONE_EXIT=1             # it starts in the zone, or cannot turn away from it, and takes one stretch to get out
uint8 LANDING_IN_ZONE=2       # the zone holds its landing point, and it may enter that zone
uint8 ZONE_CROSSING=3         # no way back avoids the zones, and it may enter this one
uint8 LOW_CLEARANCE=4         # it keeps only `limit` m above the ground
uint8 GROUND_CONTACT=5        # no way back is known to clear the terrain
uint8 LANDING_HEADING=6       # it lands on another heading than the UAV's landing heading
uint8 OFF_WIND_LANDING=7      # it has not the endurance to land into the wind
uint8 FINAL_APPROACH=8        # it has no straight final approach of the full length
uint8 ENDURANCE_OVERRUN=9     # it may fly `limit` s beyond its endurance less the reserve, the wind's margin included
uint8 WIND_MARGIN=10          # a wind within the margin reaches its airspeed, so it is timed without the margin
uint8 WIND_ABOVE_AIRSPEED=11  # no track can be held in this wind, so it is timed in still air
uint8 HEIGHT_EXIT=15          # it starts too high: it keeps under `limit` m, which falls to max_height as it sinks
uint8 ABOVE_MAX_HEIGHT=16     # no way back keeps under max_height, and it climbs to `limit` m
uint8 AREA_ENTRY=17           # it is outside the operating area, or cannot stay in, and takes one stretch back
uint8 OUTSIDE_AREA=18         # no way back stays inside the operating area
uint8 RANGE_ENTRY=19          # as AREA_ENTRY, for its radio range
uint8 OUTSIDE_RANGE=20        # no way back stays within its radio range

# A version 1 plan file names one zone at most. Only routes that were read from one have these.
uint8 UNNAMED_EXIT=12      # ZONE_EXIT, for every zone on that one stretch
uint8 UNNAMED_LANDING=13   # LANDING_IN_ZONE, for every zone that holds the landing point
uint8 UNNAMED_CROSSING=14  # ZONE_CROSSING, for every zone

uint8 kind
string zone     # the id of a no-fly zone; empty for a kind that names none
bool has_limit  # true for the kinds that name a limit
float64 limit   # m or s
