"""Decorators that compile a function.

Kernels release the GIL and treat infinity and NaN exactly. They cannot allocate or return an array: see memory.py.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import sigutils, types
from numba.core.ccallback import CFunc
from numba.core.types.misc import unliteral

from murarp_planner.jit.cache import ContentCache

Function = TypeVar("Function", bound=Callable[..., Any])

# Without the runtime no array is reference-counted, which is most of the cost of a small function.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "fastmath": {"contract"}}


def _widened(kind: Any) -> Any:
    """Numba would compile a kernel again for every constant and every width of number that it is called with."""
    if unliteral(kind) in (types.int8, types.int16, types.int32, types.int64):
        return types.int64
    return types.float64 if isinstance(kind, types.Float) else unliteral(kind)


def _compile(function: Function, **options: bool) -> Function:
    dispatcher = numba.njit(nogil=True, no_cfunc_wrapper=True, **_OPTIONS, **options)(function)
    if not numba.config.DISABLE_JIT:
        dispatcher._cache = ContentCache(function)
        template = dispatcher.get_call_template
        dispatcher.get_call_template = lambda arguments, named: template(tuple(map(_widened, arguments)), named)
    return cast(Function, dispatcher)


def kernel(function: Function) -> Function:
    return _compile(function)


def inline_kernel(function: Function) -> Function:
    """A kernel that is always merged into its caller, so that a loop around it can be vectorised."""
    return _compile(function, forceinline=True)


def c_function(function: Callable[..., Any], signature: Any) -> CFunc:
    """Compile now, to a function that other kernels call by its `address` without being compiled against it."""
    compiled: Any = CFunc(function, sigutils.normalize_signature(signature), {}, dict(_OPTIONS))
    compiled._cache = ContentCache(function)
    compiled.compile()
    return cast(CFunc, compiled)
