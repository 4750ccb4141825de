"""Calls the function that model.legs describes, by its address.

So the solver is compiled once, whatever the airspace's code is, and imports none of it.
"""

from typing import Any

from llvmlite import ir
from numba.core import types
from numba.extending import intrinsic

from murarp_planner.jit.kernels import kernel
from murarp_planner.jit.struct import Floats, Struct


class LegFunction(Struct):
    function: int
    data: int


@intrinsic
def _call(
    _typing: Any, function: Any, data: Any, uav: Any, origin: Any, goal: Any, starts: Any, ends: Any, out: Any
) -> Any:
    floats = types.float64[::1]

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        passed = list(arguments[1:5])
        for value in arguments[5:]:
            array = context.make_array(floats)(context, builder, value)
            passed += [array.data, array.nitems]
        passed.pop()  # the size of `out` follows from the others
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in passed])
        builder.call(builder.inttoptr(arguments[0], kind.as_pointer()), passed)

    return types.void(*[types.int64] * 5, floats, floats, floats), generate


@kernel
def leg_times(legs: LegFunction, uav: int, origin: int, goal: int, starts: Floats, ends: Floats, out: Floats) -> None:
    """Fill the flat table `out` with the leg's seconds for each start and end heading."""
    _call(legs.function, legs.data, uav, origin, goal, starts, ends, out)
