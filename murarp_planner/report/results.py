"""Every file that shows a plan to people and to other programs."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from murarp_planner.formats.export.briefing import Briefing
from murarp_planner.formats.export.geojson import geojson_text
from murarp_planner.formats.export.kml import kml_text
from murarp_planner.formats.export.visits import visits_text
from murarp_planner.formats.files import write_atomically
from murarp_planner.model.plan import Plan
from murarp_planner.model.scenario import Scenario
from murarp_planner.report.base_map import BaseMap
from murarp_planner.report.page import page_text
from murarp_planner.report.picture import draw_picture


def write_results(
    scenario: Scenario, plan: Plan, directory: Path, *, title: str = "", base_map: BaseMap | None = None
) -> None:
    """Write the report, the picture and the exports. GeoJSON and KML need a scenario with a place on the Earth."""
    briefing = Briefing(scenario, plan, title)
    picture = draw_picture(briefing)
    # Compressing the picture and waiting for the disk need no interpreter, so they overlap with making the texts.
    with ThreadPoolExecutor(2) as pool:
        jobs = [pool.submit(lambda: write_atomically(directory / "plan.png", picture.png_bytes()))]
        for name, text in _texts(briefing, base_map):
            jobs.append(pool.submit(write_atomically, directory / name, text.encode(errors="replace")))
    for job in jobs:
        job.result()


def _texts(briefing: Briefing, base_map: BaseMap | None) -> Iterator[tuple[str, str]]:
    """Yield each text file's name and content. The name must be in RESULT_FILES."""
    yield "report.html", page_text(briefing, base_map)
    if briefing.frame:
        yield "plan.geojson", geojson_text(briefing)
        yield "plan.kml", kml_text(briefing)
    yield "visits.csv", visits_text(briefing)
