"""A zone's floor and top, in any unit and datum. What cannot be resolved only ever widens the closed band."""

import functools
import math
import re
from enum import Enum
from typing import NamedTuple

from murarp_planner.formats.text import fold
from murarp_planner.model.environment import Datum

_FOOT = 0.3048  # m
_GEOID_ALLOWANCE = 110.0  # m; sea level is nowhere farther than this from the WGS84 ellipsoid
_PRESSURE_ALLOWANCE = 500.0  # m; about 60 hPa from the standard pressure at sea level
_TEMPERATURE_ALLOWANCE = 0.1  # of a pressure altitude; about 25 K from the standard atmosphere


class Doubt(Enum):
    """Why a band is wider than its file says. The value is what the user is told."""

    ELLIPSOID = f"a height above the WGS84 ellipsoid was taken from sea level, and widened by {_GEOID_ALLOWANCE:g} m"
    PRESSURE = (
        "a flight level was taken from sea level, and widened for the weather "
        f"by {_PRESSURE_ALLOWANCE:g} m and {_TEMPERATURE_ALLOWANCE:.0%}"
    )
    UNKNOWN = "a floor or top has no known unit, datum or value, so it counts as the ground or as unlimited"
    INVERTED = "the top is not above the floor, so every height counts as closed"


class Level(NamedTuple):
    """A floor or a top. It lies within `allowance` of `metres`; with no `metres`, the band is open on that side."""

    metres: float | None = None
    datum: Datum = Datum.AGL
    allowance: float = 0.0
    doubt: Doubt | None = None


class HeightRange(NamedTuple):
    """As in `NoFlyZone`."""

    floor: float | None = None
    floor_datum: Datum = Datum.AGL
    top: float | None = None
    top_datum: Datum = Datum.AGL
    doubts: frozenset[Doubt] = frozenset()


UNKNOWN_LEVEL = Level(doubt=Doubt.UNKNOWN)

_GROUND_WORDS = ("agl", "gnd", "sfc", "asfc", "ground", "surface")
_UNLIMITED_WORDS = ("unl", "unlim", "unltd", "unlimited")
_UNITS = dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1.0) | dict.fromkeys(("f", "ft", "feet"), _FOOT)
_REFERENCES = (
    dict.fromkeys(_GROUND_WORDS, "agl")
    | dict.fromkeys(("amsl", "msl", "asl", "alt", "qnh"), "amsl")
    | {"wgs84": "ellipsoid", "w84": "ellipsoid", "std": "pressure", "fl": "pressure"}
)
# A mark before exactly three digits may group thousands, so such a number falls apart and is not understood.
_TOKEN = re.compile(r"wgs ?-?84|-?\d+(?:\.(?!\d{3}\b|\d{3}[a-z])\d+)?|[^\W\d_]+")


def read_level(value: object, unit: object = None, reference: object = None, *, aviation: bool = False) -> Level:
    """Read a number with its unit and datum, or a text such as "1500 ft AGL" or "FL 65".

    `unit` and `reference` count where the text has none. Failing those, `aviation` means feet above sea level.
    """
    if value is None or value == "":
        return Level()
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        return UNKNOWN_LEVEL
    written = f"{value:.6f}" if isinstance(value, float) else str(value)
    return _level(written, fold(str(unit or "")), fold(str(reference or "")), aviation)


@functools.lru_cache(maxsize=1024)
def _level(written: str, unit: str, reference: str, aviation: bool) -> Level:
    tokens = _TOKEN.findall(written.lower().replace("−", "-"))
    numbers = [float(token) for token in tokens if not token[0].isalpha()]
    words = [fold(token) for token in tokens if token[0].isalpha()]
    if not numbers and words and words[0] in _UNLIMITED_WORDS:
        return Level(math.inf)
    if not numbers and len(words) == 1 and words[0] in _GROUND_WORDS:
        return Level(0.0)
    units = [word for word in words if word in _UNITS]
    references = [word for word in words if word in _REFERENCES]
    if len(numbers) != 1 or len(units) > 1 or len(references) > 1 or len(units + references) < len(words):
        return UNKNOWN_LEVEL
    (number,) = numbers
    if not math.isfinite(number):
        return UNKNOWN_LEVEL
    if number == 0:
        return Level(0.0)
    reference = references[0] if references else reference or ("amsl" if aviation else "")
    unit = units[0] if units else unit or ("ft" if aviation else "")
    if (unit == "fl" and not references) or (reference == "fl" and not units):
        return _measured(number * 100 * _FOOT, "pressure")
    if unit not in _UNITS or reference not in _REFERENCES:
        return UNKNOWN_LEVEL
    return _measured(number * _UNITS[unit], _REFERENCES[reference])


def _measured(metres: float, reference: str) -> Level:
    if reference == "ellipsoid":
        return Level(metres, Datum.AMSL, _GEOID_ALLOWANCE, Doubt.ELLIPSOID)
    if reference == "pressure":
        return Level(metres, Datum.AMSL, _PRESSURE_ALLOWANCE + _TEMPERATURE_ALLOWANCE * abs(metres), Doubt.PRESSURE)
    return Level(metres, Datum(reference))


@functools.lru_cache(maxsize=1024)
def height_range(lower: Level, upper: Level) -> HeightRange:
    """The band that surely holds all between two levels."""
    doubts = frozenset(level.doubt for level in (lower, upper) if level.doubt)
    floor = -math.inf if lower.metres is None else lower.metres - lower.allowance
    top = math.inf if upper.metres is None else upper.metres + upper.allowance
    top_on_ground = upper.datum == Datum.AGL and top <= 0
    if floor == math.inf or top_on_ground or (lower.datum == upper.datum and top <= floor):
        return HeightRange(doubts=doubts | {Doubt.INVERTED})
    # A floor at sea level means the ground, also where that lies lower.
    has_floor = floor > 0
    has_top = top < math.inf
    return HeightRange(
        floor=round(floor, 4) if has_floor else None,
        floor_datum=lower.datum if has_floor else Datum.AGL,
        top=round(top, 4) if has_top else None,
        top_datum=upper.datum if has_top else Datum.AGL,
        doubts=doubts,
    )
