# A polygon or a circle. Without a floor and a top, it is closed at every height.

uint8 AGL=0   # above the ground
uint8 AMSL=1  # above mean sea level

string id
Place[] polygon    # empty for a circle
Place center       # of a circle
float64 radius     # m; 0 for a polygon
float64 clearance  # m to keep from its edge

# In place of polygon, and far quicker for a country's zones: x and y of each corner in turn, or in frame "wgs84" its
# latitude and longitude.
float64[] corners

bool has_floor  # false: from the ground
float64 floor   # m
uint8 floor_datum
bool has_top    # false: unlimited
float64 top     # m
uint8 top_datum

string name     # what people call it, where the id is a code
string[] kinds  # as its source classes it, such as REQ_AUTHORIZATION; permissions may name these
