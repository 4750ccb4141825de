"""Elevation models, read onto a grid in the local frame. `reading` is the entry point.

1. `sources` lists the files, and `geotiff` and `srtm` describe each as a `tile`.
2. `placement` tells which tiles lie near the scenario, and `mosaic` joins those that share a lattice of pixels.
3. `grid` lays out the samples, which `sampling` fills from the mosaics. `deviations` bounds what that loses.
"""
