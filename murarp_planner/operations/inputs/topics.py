"""The names of the controller's inputs, as its messages to the operator call them."""

TARGETS = "targets"
FLEET_STATUS = "fleet_status"
WIND = "wind"
NO_FLY_ZONES = "no_fly_zones"
OPERATING_AREA = "operating_area"  # a parameter
