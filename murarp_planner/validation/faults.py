"""How the checks fail. Each states what must hold, and not what must not, so that a NaN is a fault too."""

from collections.abc import Callable, Sequence
from itertools import chain
from operator import attrgetter

import numpy as np
from numpy.typing import NDArray

from murarp_planner.model.errors import InvalidPlanError

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]


def require(holds: object, fault: str) -> None:
    if not holds:
        raise InvalidPlanError(fault)


def require_all(holds: Flags, describe: Callable[[int], str]) -> None:
    """Fail with the description of the first entry that does not hold."""
    if not holds.all():
        raise InvalidPlanError(describe(int(holds.argmin())))


def finite_columns(name: str, records: Sequence[object], *fields: str) -> Floats:
    """Return an array over the records for each of two or more fields. Fail on a value that is not a finite number.

    `name` is what a message calls one record.
    """
    try:
        values = np.fromiter(chain.from_iterable(map(attrgetter(*fields), records)), float)
    except (AttributeError, TypeError, ValueError, OverflowError) as error:
        raise InvalidPlanError(f"a {name} is malformed: {error}") from error
    size = len(fields)
    require_all(np.isfinite(values), lambda i: f"{name} {i // size + 1} has no finite {fields[i % size]}")
    return np.ascontiguousarray(values.reshape(-1, size).T)
