"""The tuned numbers of the default solver. One set serves all instances, since none has a unit of length or profit.

Constants in other modules are sizes, tolerances and timings, which were not tuned for the quality of plans.
`python -m benchmarks.ablation` shows what each part of the search is worth.
"""

from dataclasses import dataclass

from murarp_planner.jit.struct import Struct


class SolverParameters(Struct):
    """A struct, so that the kernels read these values at run time. The *effort* is the time or iteration limit."""

    # Shares of the effort. The annealing stage takes what the others leave.
    pilot_share: float = 0.01  # a first short annealing, which measures the scale of profits and the search's speed
    genetic_share: float = 0.75  # at most, of what the refinement leaves
    genetic_share_if_large: float = 0.3  # where the plan has enough routes for two regions
    polish_share: float = 0.05  # the cold end of the annealing
    refinement_share: float = 0.12

    # The heading grid starts with 8 headings. Each of these two rules doubles that.
    few_targets: int = 25  # or fewer
    crowded_spacing: float = 2.5  # the median distance to the nearest target is under this many turn radii ...
    most_crowded_targets: int = 1000  # ... and there are no more targets than this
    # Between zones, a way from one target to the next may need headings within a few degrees.
    tight_headings: int = 24  # at least, if ...
    tight_share: float = 0.5  # ... more than this share of the targets have a zone within their turns ...
    most_tight_targets: int = 100  # ... and there are no more targets than this

    # Greedy fills multiply each target's cost by a random factor from 1 to 1 + noise, so that they differ.
    first_plan_noise: float = 0.5  # for every worker but the first
    new_member_noise: float = 2.0
    child_noise: float = 0.3
    fill_cost_offset: float = 0.01  # mean legs added to each cost, so that visits that cost nothing go by their profit
    longest_trimmed: int = 8  # visits dropped at once from a loaded route that is too long

    # The genetic stage. An *education* is the short annealing that each new member of the population gets.
    education_moves_per_leg: int = 30
    shortest_education: float = 0.005  # share of the effort
    longest_education: float = 0.018
    educations_per_member: int = 5  # sets the population's size
    largest_population: int = 12
    new_member_share: float = 0.35  # the most of the educations that go to plans made from scratch
    seeded_route_chance: float = 0.5  # that a route of such a plan starts from a random seed target
    mutation_chance: float = 0.5  # otherwise a child is made by crossover
    most_donated_routes: int = 2  # that a child takes from its second parent
    educated_routes: int = 4  # a child's education lasts as long as that of a plan with this many routes
    educated_neighbours: int = 8  # targets around each visit of a changed route, at which its moves start
    partner_routes: int = 2  # unchanged routes that are educated with the changed ones
    partner_sample: int = 50  # of the visits that a child has lost, to find the routes nearest to them
    patience: int = 8  # children per member or route without a better plan, after which the annealing stage begins

    # The annealing stage gives each worker a region of a large plan.
    routes_per_region: int = 7  # at least
    region_neighbours: int = 100  # of each visit; so many that a region includes the unvisited targets around it
    region_rounds: int = 24  # the regions are drawn anew for each, so that no border lasts
    reheat_share: float = 0.5  # with more than this share of the search left, the annealing starts hot

    # Annealing.
    least_revisit_value: float = 0.3  # of the temperature; a revisit worth less is noise, and waits until it has fallen
    feasible_share: float = 0.35  # of the moves; the penalty on overrunning a budget is steered to reach this
    penalty_step: float = 0.1  # how fast it is steered
    first_penalty: float = 3.0  # times the plan's profit per time
    largest_penalty: float = 1e6  # times the first price of flight time
    least_profit_scale: float = 0.1  # of the smallest profit, where every target is done and only time is left to win

    # The ruin step. A chance is per move.
    routed_centre_chance: float = 0.5  # that a move drawn at an unvisited target starts at a visit instead
    forcing_chance: float = 0.5  # it forces unvisited targets into a route, and ejects the poorest visits
    two_opt_chance: float = 0.15  # it reconnects routes before it removes strings
    shortening_chance: float = 0.2  # a move that does neither also ejects a few poor visits
    second_ruin_chance: float = 0.1  # it removes strings at a second place
    second_ruin_after_forcing_chance: float = 0.45
    mean_removed: float = 11.0  # visits
    longest_string: float = 11.0  # visits
    long_string_chance: float = 0.08  # that a string may be as long as its route
    split_string_chance: float = 0.6  # that a string's middle stays
    two_opt_neighbours: int = 16  # a visit is joined to one of this many nearest targets
    most_forced: int = 6  # targets
    forced_target_draws: int = 5  # tries to draw an unvisited target
    nearest_route_chance: float = 0.3  # per visited neighbour, nearest first, that its route takes the forced targets
    longest_ejected: int = 16  # visits in one string
    most_extra_ejected: float = 4.0  # mean legs of time that an ejection may free beyond what is needed
    most_shortened: float = 2.0  # mean legs of time

    # The recreate step.
    near_candidates: int = 50  # targets around the first place of the ruin
    far_candidates: int = 35  # and around a second place
    anywhere_chance: float = 0.6  # that this second place lies anywhere, and not along a ruined route
    rebuilt_routes: int = 4  # unless more were ruined
    route_search_neighbours: int = 20  # targets whose routes may join those
    profit_order_chance: float = 0.475  # that targets are inserted by profit; otherwise by profit for their time
    order_noise: float = 1.5  # at most
    least_cost_offset: float = 0.02  # mean legs added to each cost in that order; more favours profit over time
    cost_offset_range: float = 1.8
    overrun_allowance: float = 0.8  # the most of a visit's profit that the penalty on its overrun may take

    # Refinement of the headings.
    refinement_searches: int = 3  # rounds that search on
    most_refinement_rounds: int = 6  # the others only add what fits
    idle_uav_headings: int = 48  # of the grid on which a UAV with no visit tries single targets ...
    idle_uav_tries: int = 30  # ... and how many


DEFAULT_PARAMETERS = SolverParameters()


@dataclass(frozen=True, kw_only=True)
class Cooling:
    """An annealing's first and last temperature, and price of flight time, as shares of the plan's `Scale`.

    The price is what a second of flight costs in profit. It makes short routes win, which leaves room for more visits.
    """

    first_temperature: float
    last_temperature: float = 0.15
    first_time_price: float = 0.15
    last_time_price: float = 0.2


HOT_COOLING = Cooling(first_temperature=3.0)  # forgets the plan that it starts from
EDUCATION_COOLING = Cooling(first_temperature=1.3)
WARM_COOLING = Cooling(first_temperature=0.7)  # keeps the shape of the genetic stage's best plan
POLISH_COOLING = Cooling(first_temperature=0.15, last_temperature=1e-4, last_time_price=1e-3)
REFINEMENT_COOLING = Cooling(first_temperature=0.1, last_temperature=0.1)
