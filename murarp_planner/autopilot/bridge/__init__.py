"""Keeping a vehicle on the newest plan. ros/bridge/ connects this to the planner's topics."""
