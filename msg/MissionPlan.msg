# A whole plan. Positions are in the header's frame, by default "map", and times are seconds after the header's stamp.

std_msgs/Header header
float64 expected_profit  # what these routes add to what has been seen, in the unit of the weights
Route[] routes           # one per UAV
TargetOutcome[] targets
Conflict[] conflicts     # each is also a warning
string[] warnings

# With inputs in frame "wgs84", that frame is an azimuthal equidistant projection about this point.
bool has_origin
float64 origin_latitude   # degrees
float64 origin_longitude  # degrees
