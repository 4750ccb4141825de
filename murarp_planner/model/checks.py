"""Checks of single values, shared by the self-validating dataclasses."""

import math
from collections import Counter
from collections.abc import Iterable
from numbers import Integral, Real

from murarp_planner.model.errors import InputError


def number(
    name: str,
    value: object,
    *,
    above: float | None = None,
    at_least: float | None = None,
    below: float | None = None,
    at_most: float | None = None,
) -> float:
    """Return `value` as a finite float within the bounds given."""
    # Telemetry brings thousands of floats a second, and the test for Real is slow.
    if type(value) is not float and (isinstance(value, bool) or not isinstance(value, Real)):
        raise InputError(f"{name} must be a number, not {value!r}")
    try:
        result = float(value)
    except OverflowError:
        result = math.inf
    if not math.isfinite(result):
        raise InputError(f"{name} must be a finite number, not {result}")
    if above is not None and result <= above:
        rule = f"above {above:.12g}"
    elif at_least is not None and result < at_least:
        rule = f"at least {at_least:.12g}"
    elif below is not None and result >= below:
        rule = f"below {below:.12g}"
    elif at_most is not None and result > at_most:
        rule = f"at most {at_most:.12g}"
    else:
        return result
    raise InputError(f"{name} must be {rule}, not {result:.12g}")


def number_field(record: object, name: str, *, optional: bool = False, **bounds: float) -> None:
    """Check a frozen dataclass's field with `number`, and store it as a float."""
    value = getattr(record, name)
    if not (optional and value is None):
        object.__setattr__(record, name, number(name, value, **bounds))


def whole_number(name: str, value: object, *, at_least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number, not {value!r}")
    if int(value) < at_least:
        raise InputError(f"{name} must be at least {at_least}, not {value}")
    return int(value)


def instance(name: str, value: object, kind: type, *, optional: bool = False) -> None:
    if not isinstance(value, kind) and not (optional and value is None):
        raise InputError(f"{name} must be a {kind.__name__}, not {value!r}")


def identifier(value: object) -> None:
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"id must be text that is not empty, not {value!r}")


def unique_ids(name: str, ids: Iterable[str]) -> None:
    for repeated, count in Counter(ids).most_common(1):
        if count > 1:
            raise InputError(f"{name}: the id {repeated!r} is used {count} times")
