# The values of every error_code field.

uint16 NONE=0
uint16 NO_TARGETS=1
uint16 NO_FLEET=2
uint16 STALE_FLEET=3
uint16 INVALID_INPUT=4  # NaN or a value out of range, a repeated id, an id that cannot name a topic, an unknown frame
uint16 MIXED_FRAMES=5
uint16 BUSY=6           # another plan is being made
uint16 CANCELLED=7      # by the caller, by cancel_plan, or because the node is shutting down
uint16 INVALID_PLAN=8   # the validator refused the plan
uint16 INTERNAL_ERROR=9
uint16 NO_CLOCK=10      # use_sim_time is set, and /clock gives no time to hold the telemetry against
uint16 NOT_RESTORED=11  # the terrain of the routes being flown could not be had again after a restart
