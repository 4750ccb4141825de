# How the mission stands. With a state file and no NOT_SAVED alarm, all of this is on disk before it is published.

uint8 NO_SEARCH=0
uint8 NEW_PLAN=1
uint8 PLAN_KEPT=2
uint8 NO_NEW_PLAN=3  # the search failed, or the request was refused

std_msgs/Header header
uint32 observations       # how many were taken, not counting repeats
float64 collected_profit  # what the passes so far are expected to have added to each chance_seen, in the unit of the weights
float64 confirmed_profit  # the weight of the confirmed targets
TargetProgress[] targets  # those with a pass
Alarm[] alarms
string decision           # why the last search changed the plan, or did not
uint8 last_search         # what came of it
