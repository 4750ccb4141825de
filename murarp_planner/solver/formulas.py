"""The profit formulas of model/objective.py, compiled for the kernels of both algorithms."""

from murarp_planner.jit.kernels import inline_kernel
from murarp_planner.model.objective import missed_after_pass as _missed_after_pass
from murarp_planner.model.objective import pass_profit as _pass_profit
from murarp_planner.model.objective import target_profit as _target_profit
from murarp_planner.model.objective import unseen_value as _unseen_value

missed_after_pass = inline_kernel(_missed_after_pass)
pass_profit = inline_kernel(_pass_profit)
target_profit = inline_kernel(_target_profit)
unseen_value = inline_kernel(_unseen_value)
