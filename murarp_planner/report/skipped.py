"""The targets that no UAV visits, by reason, with the largest weight first."""

from murarp_planner.formats.export.briefing import Briefing, PlannedTarget
from murarp_planner.formats.export.wording import SKIP_TITLES, format_amount
from murarp_planner.formats.text import count
from murarp_planner.model.plan import SkipReason
from murarp_planner.report.html_parts import position, position_heading, table, target_link

_SHOWN = 15  # the rest are folded away, so that a long list costs no layout and no paper
_ADVICE = {
    SkipReason.OUT_OF_REACH: "No UAV can fly there and land within its endurance. Launch nearer, or go by ground.",
    SkipReason.NO_WAY_FOUND: (
        "No trip there was found that fits, though one may exist. Launch nearer, or use a UAV that turns tighter, "
        "climbs faster or flies longer."
    ),
    SkipReason.IN_NO_FLY_ZONE: "Inside a no-fly zone or its clearance. Ask who controls it, or go by ground.",
    SkipReason.OUTSIDE_OPERATING_AREA: "The fleet must stay inside the operating area. Widen it, or go by ground.",
    SkipReason.BEYOND_RADIO_RANGE: "Farther from every home than that UAV's radio range. Launch nearer.",
    SkipReason.NOT_WORTH_IT: "The flight time sees more elsewhere. Raise a weight, add a UAV, or plan a second flight.",
    SkipReason.ALREADY_SEEN: "Earlier passes have covered these.",
}


def skipped_targets(briefing: Briefing) -> str:
    targets = briefing.targets
    groups = []
    headings = ("Target", "Weight", position_heading(briefing))
    for reason, title in SKIP_TITLES.items():
        indices = [index for index, target in enumerate(targets) if target.skipped == reason]
        if not indices:
            continue
        indices.sort(key=lambda index: -targets[index].weight)
        rows = [_row(index, targets[index]) for index in indices]
        shown = len(rows) if len(rows) <= 2 * _SHOWN else _SHOWN
        lists = table("skipped", headings, rows[:shown])
        if rest := rows[shown:]:
            lists += f"<details><summary>{len(rest):,} more</summary>{table('skipped', headings, rest)}</details>"
        weight = format_amount(sum(targets[index].weight for index in indices))
        groups.append(
            f'<div class="group"><h3>{title}: {count(len(rows), "target")}, weight {weight}</h3>'
            f'<p class="note">{_ADVICE[reason]}</p>{lists}</div>'
        )
    return "".join(groups) or "<p>No target is skipped.</p>"


def _row(index: int, target: PlannedTarget) -> str:
    cells = (target_link(index, target), format_amount(target.weight), position(target))
    return "<tr>" + "".join(f"<td>{cell}</td>" for cell in cells) + "</tr>"
