"""visits.csv: a row for each pass over a target."""

import csv
import io

from murarp_planner.formats.export.briefing import Briefing
from murarp_planner.formats.text import spreadsheet_text

_COLUMNS = ("uav", "order", "target", "name", "eta", "endurance_left", "weight", "chance_seen", "x", "y", "z")


def visits_text(briefing: Briefing) -> str:
    text = io.StringIO()
    text.write("\ufeff")  # without a byte-order mark, Excel reads names in a legacy code page
    columns = (*_COLUMNS, "lat", "lon") if briefing.frame else _COLUMNS
    writer = csv.DictWriter(text, columns)
    writer.writeheader()
    for flight in briefing.flying:
        for order, (index, waypoint) in enumerate(flight.visits, 1):
            target = briefing.targets[index]
            row = {
                "uav": spreadsheet_text(flight.uav.id),
                "order": order,
                "target": spreadsheet_text(target.id),
                "name": spreadsheet_text(target.name),
                "eta": f"{waypoint.eta:.1f}",
                "endurance_left": f"{waypoint.endurance_left:.1f}",
                "weight": f"{target.weight:.12g}",
                "chance_seen": f"{target.chance_seen:.6g}",
                "x": f"{target.x:.3f}",
                "y": f"{target.y:.3f}",
                "z": f"{waypoint.z:.1f}",
            }
            if briefing.frame:
                row["lat"] = f"{target.lat:.7f}"
                row["lon"] = f"{target.lon:.7f}"
            writer.writerow(row)
    return text.getvalue()
