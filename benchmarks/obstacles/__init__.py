"""Orienteering among polygons, against the published results of VNS-PRM*."""
