"""The time, read by a kernel without taking the GIL."""

import time
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic


@intrinsic
def monotonic_seconds(_typing: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, _arguments: Any) -> Any:
        whole = ir.IntType(32)
        word = ir.IntType(64)
        real = ir.DoubleType()
        kind = ir.FunctionType(whole, [whole, word.as_pointer()])
        timespec = cgutils.alloca_once(builder, word, size=2)
        read = cgutils.get_or_insert_function(builder.module, kind, "clock_gettime")
        builder.call(read, [whole(time.CLOCK_MONOTONIC), timespec])
        seconds, nanoseconds = (builder.sitofp(builder.load(builder.gep(timespec, [word(i)])), real) for i in (0, 1))
        return builder.fadd(seconds, builder.fmul(nanoseconds, real(1e-9)))

    return types.float64(), generate
