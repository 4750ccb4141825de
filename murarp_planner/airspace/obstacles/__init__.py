"""What a track must keep clear of: no-fly zones and the terrain."""
