"""From a sequence of visits to a route: its ground track, times and height profile."""
