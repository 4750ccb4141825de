"""Whether a vehicle, as it is set up, can fly a mission. Parameters are read, and never changed."""
