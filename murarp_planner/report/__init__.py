"""The map page (page.py) and the picture (picture.py) of a plan. results.py writes them, and the exports."""

# Every file that results.py may write. A new run removes these from its folder, so that none is left from another plan.
RESULT_FILES = ("report.html", "plan.png", "visits.csv", "plan.geojson", "plan.kml")
