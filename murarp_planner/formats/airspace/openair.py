"""OpenAir, in WinPilot's original form and in Naviter's version 2."""

import re
from dataclasses import dataclass, field

from murarp_planner.formats.airspace.arcs import Bend, bend_between, bend_by_bearings, enclosing_ring
from murarp_planner.formats.airspace.heights import UNKNOWN_LEVEL, Level, height_range, read_level
from murarp_planner.formats.airspace.outlines import open_ring
from murarp_planner.formats.airspace.times import UNKNOWN_PERIOD, TimeSpan, read_period
from murarp_planner.formats.airspace.volume import (
    AirspaceFile,
    Area,
    Broken,
    Corridor,
    Disc,
    Listing,
    Outline,
    Volume,
    pairs,
)
from murarp_planner.formats.gis.crs import WGS84
from murarp_planner.formats.gis.layer import Pair, check_extent
from murarp_planner.model.errors import InputError

_NAUTICAL_MILE = 1852.0  # m
_LONGEST = 2000.0  # nautical miles of a radius or a width

_CLASS_LINE = re.compile(r"(?:^|\r)[ \t]*AC[ \t]+\w", re.MULTILINE | re.IGNORECASE)
_SHAPE_LINE = re.compile(r"(?:^|\r)[ \t]*(?:D[PABCY][ \t]+\d|V[ \t]+X[ \t]*=)", re.MULTILINE | re.IGNORECASE)
_ANGLE = r"(\d{1,3}(?:\.\d+)?)(?:: *(\d\d?(?:\.\d*)?))?(?:: *(\d\d?(?:\.\d*)?))?"
_POSITION = re.compile(rf"{_ANGLE}\s*([NS])[\s,]*{_ANGLE}\s*([EW])", re.IGNORECASE)
_BETWEEN_POSITIONS = re.compile(r"(?<=[EWew])[\s,]+")
_NUMBER = re.compile(r"[+-]?(\d{1,9}\.?\d*|\.\d+)")

_OPENING_COMMANDS = ("AC", "TO", "TC")  # the last two begin a drawing of the terrain
_SHAPE_COMMANDS = ("DP", "DA", "DB", "DC", "DY")
_INFORMATION_TYPES = frozenset(("FIR", "UIR", "FIS", "ACCSEC", "VFRSEC"))  # they only say whom to call
_OPEN_IN_CLASS_G = frozenset(("G", "NONE", "GSEC"))
# The original form has no type, so files give such zones class G and put the type in the name.
_TYPE_IN_NAME = re.compile(r"\b(RMZ|TMZ|M?ATZ|TIZ|FRZ)\b")


@dataclass
class _Block:
    """One airspace, as far as it has been read."""

    line: int
    is_drawing: bool = False
    texts: dict[str, list[str]] = field(default_factory=dict)  # by command
    clockwise: bool = True
    width: float | None = None  # m
    boundary: list[Pair | Bend] = field(default_factory=list)
    discs: list[Disc] = field(default_factory=list)
    airway: list[Pair] = field(default_factory=list)
    fault: str = ""

    def text(self, command: str) -> str:
        return self.texts.get(command, [""])[0]

    @property
    def has_shape(self) -> bool:
        return bool(self.boundary or self.discs or self.airway)


def is_openair(text: str) -> bool:
    return bool(_CLASS_LINE.search(text) and _SHAPE_LINE.search(text))


def read_openair(text: str) -> AirspaceFile:
    parser = _BlockParser()
    for number, line in enumerate(re.split(r"\r\n?|\n", text), 1):
        # A comment begins with a star. Joined files may have a byte-order mark in the middle.
        if words := line.partition("*")[0].lstrip("\ufeff").split(maxsplit=1):
            parser.read(number, words[0].upper(), words[1].strip() if len(words) > 1 else "")
    volumes = [volume for block in parser.blocks for volume in _volumes(block)]
    return AirspaceFile(volumes=volumes, crs=WGS84, official=True)


class _BlockParser:
    def __init__(self) -> None:
        self.blocks: list[_Block] = []
        self._center: Pair | None = None  # it outlasts its block

    def read(self, number: int, command: str, value: str) -> None:
        if command in _OPENING_COMMANDS:
            self._begin(_Block(number, is_drawing=command != "AC"))
        elif not self.blocks:
            if command not in (*_SHAPE_COMMANDS, "V", "AN", "AL", "AH"):
                return  # a title
            self._begin(_Block(number))
        elif command == "AN" and self.blocks[-1].has_shape and {"AN", "TO", "TC"} & self.blocks[-1].texts.keys():
            self._begin(_Block(number))  # its AC is missing, so it has no class and is closed
        block = self.blocks[-1]
        try:
            if command in _SHAPE_COMMANDS:
                self._draw(block, command, value)
            elif command == "V":
                self._assign(block, value)
            elif len(command) == 2 and command[0] in "AST":  # attributes, styles and terrain
                block.texts.setdefault(command, []).append("".join(filter(str.isprintable, " ".join(value.split()))))
            else:
                raise InputError(f"{command[:20]!r} is not a command of OpenAir; a comment begins with *")
        except InputError as error:
            block.fault = block.fault or f"line {number}: {error}"

    def _begin(self, block: _Block) -> None:
        self.blocks.append(block)
        check_extent(len(self.blocks))

    def _assign(self, block: _Block, assignment: str) -> None:
        name, _, value = (part.strip() for part in assignment.upper().partition("="))
        if name == "X":
            self._center = None  # so that no shape is drawn round the last centre if this one cannot be read
            self._center = _position(value)
        elif name == "D" and value in ("+", "-"):
            block.clockwise = value == "+"
        elif name == "W":
            block.width = max(block.width or 0.0, _distance(value))
        elif name != "Z":  # the zoom at which a map shows it
            raise InputError(f"V must set X, W, or D to + or -, not {assignment[:40]!r}")

    def _draw(self, block: _Block, command: str, value: str) -> None:
        if command == "DP":
            block.boundary.append(_position(value))
        elif command == "DY":
            block.airway.append(_position(value))
        elif self._center is None:
            raise InputError(f"{command} needs a centre, from a line such as `V X=45:30:00 N 006:10:00 E`")
        elif command == "DC":
            block.discs.append(Disc(pairs(self._center), _distance(value)))
        elif command == "DA":
            radius, start, end = _split(value.split(","), 3, "DA needs a radius and two bearings")
            bearings = (_number(start), _number(end))
            block.boundary.append(
                bend_by_bearings(self._center, _distance(radius), *bearings, clockwise=block.clockwise)
            )
        else:
            ends = map(_position, _split(_BETWEEN_POSITIONS.split(value), 2, "DB needs two positions"))
            block.boundary.append(bend_between(self._center, *ends, clockwise=block.clockwise))


def _split(parts: list[str], wanted: int, need: str) -> list[str]:
    if len(parts) != wanted:
        raise InputError(f"{need}, with commas between them")
    return parts


def _number(text: str) -> float:
    if not _NUMBER.fullmatch(text.strip()):
        raise InputError(f"{text.strip()[:40]!r} is not a number such as 2.5")
    return float(text)


def _distance(text: str) -> float:
    miles = _number(text.upper().removesuffix("NM"))
    if not 0 < miles <= _LONGEST:
        raise InputError(f"a radius or width must be above 0 and at most {_LONGEST:g} nautical miles, not {miles:g}")
    return miles * _NAUTICAL_MILE


def _position(text: str) -> Pair:
    if parts := _POSITION.fullmatch(text):
        lat = _degrees(*parts.group(1, 2, 3))
        lon = _degrees(*parts.group(5, 6, 7))
        if lat <= 90 and lon <= 180:
            return -lon if parts[8] in "Ww" else lon, -lat if parts[4] in "Ss" else lat
    raise InputError(f"{text[:60]!r} is not a position such as 45:30:00 N 006:10:00 E")


def _degrees(whole: str, minutes: str | None, seconds: str | None) -> float:
    """Infinite if the minutes or seconds are too many."""
    in_minutes = float(minutes or 0)
    in_seconds = float(seconds or 0)
    if in_minutes > 60 or in_seconds > 60:
        return float("inf")
    return float(whole) + in_minutes / 60 + in_seconds / 3600


def _volumes(block: _Block) -> list[Volume]:
    if not (block.has_shape or block.fault or "AN" in block.texts):
        return []  # it only sets the style of a class
    name = block.text("AN") or block.text("TO") or block.text("TC")
    written = [kind.upper() for command in ("AC", "AY") for kind in block.texts.get(command, []) if kind]
    in_name = _TYPE_IN_NAME.findall(name) if written == ["G"] else []
    kinds = tuple(dict.fromkeys(written + in_name))
    listing = Listing(
        label=f"airspace at line {block.line}",
        id=name or block.text("AI") or f"line-{block.line}",
        name=name,
        kinds=kinds,
        restricts=not block.is_drawing and _restricts(frozenset(kinds)),
        periods=tuple(map(_period, block.texts.get("AA", []))),
    )
    heights = height_range(_level(block, "AL"), _level(block, "AH"))
    return [Volume(listing, outline, heights) for outline in _outlines(block)]


def _restricts(kinds: frozenset[str]) -> bool:
    if "G" in kinds:
        return not kinds <= _OPEN_IN_CLASS_G | _INFORMATION_TYPES
    return not (kinds & _INFORMATION_TYPES and kinds <= _INFORMATION_TYPES | {"UNC"})


def _period(text: str) -> TimeSpan:
    start, slash, end = (part.strip() for part in text.upper().partition(";")[0].partition("/"))
    if not slash:  # NONE: a NOTAM may activate it at any time
        return UNKNOWN_PERIOD
    return read_period(start.removeprefix("NONE"), end.removeprefix("NONE"))


def _level(block: _Block, command: str) -> Level:
    written = set(block.texts.get(command, [])) - {""}
    return read_level(written.pop(), aviation=True) if len(written) == 1 else UNKNOWN_LEVEL


def _outlines(block: _Block) -> list[Outline]:
    outlines: list[Outline] = [*block.discs]
    if block.boundary:
        outlines.append(Area(open_ring(enclosing_ring(block.boundary))))
    if block.airway and block.width:
        outlines.append(Corridor(pairs(block.airway), block.width / 2))
    elif block.airway:
        outlines.append(Broken(pairs(block.airway), "an airway needs a width, from a line such as `V W=10`"))
    if block.fault or not outlines:
        known = [position for outline in outlines for position in outline.corners]
        return [*block.discs, Broken(pairs(known), block.fault or "it has no shape")]
    return outlines
