"""Files of no-fly zones: official airspace formats, and any map file.

Read in this order: volume.py is what every format comes down to; reading.py picks a file's reader; placement.py brings
outlines into the local frame; zones.py makes the zones, and says what was assumed or left out.
"""
