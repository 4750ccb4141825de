"""The zones near the fleet: their heights, and which of them are no obstacle."""

from murarp_planner.formats.export.briefing import Briefing
from murarp_planner.formats.export.drawn_zones import ROLE_WORDS, DrawnZone, ZoneRole
from murarp_planner.formats.export.wording import escape
from murarp_planner.report.html_parts import table

_SHOWN = 15  # the rest are folded away, so that a long list costs no layout and no paper
_HEADINGS = ("Zone", "Heights", "In this plan")
# Those to check come first.
_ORDER = (ZoneRole.PERMITTED, ZoneRole.PARTLY_CLEAR, ZoneRole.CLEAR, ZoneRole.OBSTACLE, ZoneRole.BEYOND_REACH)


def zone_table(briefing: Briefing) -> str:
    zones = {drawn.zone.id: drawn for drawn in briefing.zones}.values()
    rows = [_row(drawn) for drawn in sorted(zones, key=lambda drawn: _ORDER.index(drawn.role))]
    if not rows:
        return ""
    lists = table("zones", _HEADINGS, rows[:_SHOWN])
    if rest := rows[_SHOWN:]:
        lists += f"<details><summary>{len(rest):,} more</summary>{table('zones', _HEADINGS, rest)}</details>"
    return f'<section id="zones"><h2>No-fly zones nearby</h2>{lists}</section>'


def _row(drawn: DrawnZone) -> str:
    zone = drawn.zone
    name = f"<bdi>{escape(zone.name or zone.id)}</bdi>"
    details = [zone.id] if zone.name and zone.name != zone.id else []
    if details or zone.kinds:
        name += f" <small>{escape(', '.join([*details, *zone.kinds]))}</small>"
    return f"<tr><td>{name}</td><td>{drawn.band}</td><td>{ROLE_WORDS[drawn.role]}</td></tr>"
