"""The parts of the search, and the values of SolverParameters that switch each off."""

_NEVER = 10**9

PARTS: dict[str, dict[str, float]] = {
    "genetic stage": {"genetic_share": 0, "genetic_share_if_large": 0},
    "adaptive switch": {"patience": _NEVER},
    "crossover": {"mutation_chance": 1},
    "mutation": {"mutation_chance": 0},
    "new members": {"new_member_share": 0},
    "seed targets": {"seeded_route_chance": 0},
    "partner routes": {"partner_routes": 0},
    "focused education": {"educated_neighbours": 0, "educated_routes": _NEVER},
    "polish": {"polish_share": 0},
    "search off the grid": {"refinement_share": 0},
    "finer grid if crowded": {"crowded_spacing": 0},
    "forced insertion": {"forcing_chance": 0},
    "ejection of strings": {"longest_ejected": 0},
    "2-opt": {"two_opt_chance": 0},
    "shortening": {"shortening_chance": 0},
    "start at a visit": {"routed_centre_chance": 0},
    "second ruin": {"second_ruin_chance": 0, "second_ruin_after_forcing_chance": 0},
    "long strings": {"long_string_chance": 0},
    "split strings": {"split_string_chance": 0},
    "candidates from anywhere": {"anywhere_chance": 0},
    "order by profit": {"profit_order_chance": 0},
    "order noise": {"order_noise": 0},
    "overruns": {"overrun_allowance": 0},
    "small revisits wait": {"least_revisit_value": 0},
}
