"""The targets that no UAV visits, by reason, with the weightiest first."""

from murarp_planner.formats.export.briefing import Briefing
from murarp_planner.formats.export.wording import SKIP_TITLES, amount, counted
from murarp_planner.model.plan import SkipReason
from murarp_planner.report.markup import position, position_heading, table, target_link

_SHOWN = 15  # the rest are folded away, so that a long list costs no layout and no paper
_ADVICE = {
    SkipReason.OUT_OF_REACH: "No UAV can fly there and land within its endurance. Launch nearer, or go by ground.",
    SkipReason.IN_NO_FLY_ZONE: "Inside a no-fly zone or its clearance. Ask who controls it, or go by ground.",
    SkipReason.NOT_WORTH_IT: "The flight time sees more elsewhere. Raise a weight, add a UAV, or plan a second flight.",
    SkipReason.ALREADY_SEEN: "Earlier passes have covered these.",
}


def skipped_targets(briefing: Briefing) -> str:
    sites = briefing.sites
    groups = []
    headings = ("Target", "Weight", position_heading(briefing))
    for reason, title in SKIP_TITLES.items():
        indices = [index for index, site in enumerate(sites) if site.skipped == reason]
        if not indices:
            continue
        indices.sort(key=lambda index: -sites[index].weight)
        rows = [
            f"<tr><td>{target_link(i, sites[i])}</td><td>{amount(sites[i].weight)}</td>"
            f"<td>{position(sites[i])}</td></tr>"
            for i in indices
        ]
        shown = len(rows) if len(rows) <= 2 * _SHOWN else _SHOWN
        lists = table("skipped", headings, rows[:shown])
        if rest := rows[shown:]:
            lists += f"<details><summary>{len(rest):,} more</summary>{table('skipped', headings, rest)}</details>"
        weight = amount(sum(sites[index].weight for index in indices))
        groups.append(
            f'<div class="group"><h3>{title}: {counted(len(rows), "target")}, weight {weight}</h3>'
            f'<p class="note">{_ADVICE[reason]}</p>{lists}</div>'
        )
    return "".join(groups) or "<p>No target is skipped.</p>"
