# Something that the operator must know at once. It is listed for as long as it holds.

uint8 ENDURANCE=0  # the UAV's route needs more than it has left
uint8 SILENT=1     # it is or may be in the air, and has not been heard for silence_timeout
uint8 LOST=2       # it dropped out of the fleet while in the air
uint8 OFF_ROUTE=3
uint8 CONFLICT=4   # it is going to lose separation
uint8 NOT_SAVED=5  # the state file cannot be written
uint8 OUTDATED=6   # the routes were made for other conditions or settings, or the UAV may have missed the plan
uint8 CLOCK=7      # the UAV's stamps are off the planner's clock; with no UAV, the simulated clock is missing or paused
uint8 NOT_RESTORED=8    # the routes' terrain could not be had again after a restart, so no new plan is made
uint8 SECOND_PLANNER=9  # another planner publishes on the same topics

uint8 kind
string uav  # empty for an alarm that is about no one UAV
string message
