"""A simulated fleet, and whole missions that the controller flies with it, with no ROS and no waiting."""
