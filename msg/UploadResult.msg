# What became of a bridge's attempt to load or start one UAV's mission, as the vehicle itself shows.

uint8 LOADED=0       # the vehicle holds the mission, as read back from it, and is at the right item
uint8 STARTED=1      # armed in mission mode, or seen to have taken off, at the operator's request
uint8 REFUSED=2      # the mission or the vehicle's state is unfit, so the vehicle keeps its old mission
uint8 FAILED=3       # the link failed or the vehicle declined, so it keeps its old mission
uint8 UNVERIFIED=4   # the vehicle may hold either mission; after a start request, it may be taking off
uint8 NOT_STARTED=5  # a requested start did not happen

builtin_interfaces/Time stamp
builtin_interfaces/Time plan_stamp  # names the plan: the stamp of its MissionPlan
string uav
uint8 outcome
string message     # ends with the warnings
string[] warnings  # of the pre-flight check: parameters to set, and checks that could not be made
