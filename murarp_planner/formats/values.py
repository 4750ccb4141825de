"""Numbers, degrees and yes or no, as people type them."""

import re
import reprlib
import unicodedata

from murarp_planner.formats.text import fold
from murarp_planner.model import checks
from murarp_planner.model.errors import InputError

# 12, 1.5, 1,5 or 2e3
_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
# 1,234 or 1.234, where the mark may group thousands or begin the decimals
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
# 1,234,567.8, 1 234,5 or 12,34,567: `group` stands between groups of digits, and `mark` before the decimals
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<group>[ ',._])(\d{2,3}(?P=group))*\d{3}((?!(?P=group))(?P<mark>[.,])\d*)?")
_PART = r"\d+(?:[.,]\d+)?"
# 37°02'54", 37:02:54, 37 2.9 or 37d2m
_SEXAGESIMAL = re.compile(
    rf"(?P<sign>[+-]?) ?(?P<degrees>{_PART})(?: ?(?:°|deg|d|度)|(?=[: ]|$))"
    rf"(?:[: ]?(?P<minutes>{_PART})(?: ?(?:'|min|m|分)|(?=[: ]|$))"
    rf"(?:[: ]?(?P<seconds>{_PART}) ?(?:\"|''|sec|秒)?)?)?",
    re.IGNORECASE,
)
_HEMISPHERES = {
    "lat": {"n": 1, "north": 1, "北緯": 1, "北纬": 1, "s": -1, "south": -1, "南緯": -1, "南纬": -1},
    "lon": {"e": 1, "east": 1, "東経": 1, "东经": 1, "w": -1, "west": -1, "西経": -1, "西经": -1},
}
_HEMISPHERE = "|".join(sorted((name for names in _HEMISPHERES.values() for name in names), key=len, reverse=True))
_LEADING = re.compile(rf"(?P<side>{_HEMISPHERE}) ?(?P<angle>.*)", re.IGNORECASE)
_TRAILING = re.compile(rf"(?P<angle>.*?) ?(?P<side>{_HEMISPHERE})", re.IGNORECASE)
_LOOK_ALIKES = str.maketrans("−–—‐‑’‘′´`”“″º˚٫٬", "-----'''''\"\"\"°°.'")
_ANSWERS = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}
_MAX_LENGTH = 100  # characters; longer text is no number, and is kept from the patterns


def _tidy(text: str) -> str:
    """Replace look-alike characters by ASCII's, and remove invisible ones and needless spaces."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.translate(_LOOK_ALIKES))
        text = "".join(letter for letter in text if unicodedata.category(letter) != "Cf")
    # Spreadsheets keep a number as text with a leading apostrophe, or as ="12".
    text = " ".join(text.split()).removeprefix("'")
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def _refusal(name: str, wanted: str, value: object) -> InputError:
    if value is None or (isinstance(value, str) and not value.strip()):
        return InputError(f"{name} is empty, but must be {wanted}")
    return InputError(f"{name} must be {wanted}, not {reprlib.repr(value)}")


def decimal_mark(value: object) -> str | None:
    """Return the decimal mark that a number's spelling proves. Neither 12 nor 1,234 proves one."""
    text = _tidy(value) if isinstance(value, str) and len(value) <= _MAX_LENGTH else ""
    if _AMBIGUOUS.fullmatch(text):
        return None
    if grouped := _GROUPED.fullmatch(text):
        return grouped["mark"] or {",": ".", ".": ","}.get(grouped["group"])
    if not _PLAIN.fullmatch(text):
        return None
    return next((mark for mark in ".," if mark in text), None)


def is_ambiguous(value: object) -> bool:
    """Whether a number's value depends on the decimal mark, as those of 1,234 and 1.234 do."""
    return isinstance(value, str) and bool(_AMBIGUOUS.fullmatch(_tidy(value)))


def number(name: str, value: object, decimal: str | None = None) -> float:
    """Read a finite number. `decimal` is the file's decimal mark, where that is known."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return checks.number(name, value)
    text = _tidy(value) if isinstance(value, str) and len(value) <= _MAX_LENGTH else ""
    if ambiguous := _AMBIGUOUS.fullmatch(text):
        mark = ambiguous[1]
        if decimal is None and mark == ",":
            raise InputError(
                f"{name} is {value!r}, which may be {text.replace(',', '')} or {text.replace(',', '.')}: "
                "write it in one of these ways"
            )
        is_decimal_mark = mark == (decimal or ".")
        return float(text.replace(mark, "." if is_decimal_mark else ""))
    if not _PLAIN.fullmatch(text):
        grouped = _GROUPED.fullmatch(text)
        if not grouped:
            raise _refusal(name, "a number", value)
        text = text.replace(grouped["group"], "")
    return checks.number(name, float(text.replace(",", ".")))


def whole_number(name: str, value: object) -> int:
    result = number(name, value)
    if not result.is_integer():
        raise _refusal(name, "a whole number", value)
    return int(result)


def degrees(axis: str, value: object) -> float:
    """Read a "lat" or a "lon": decimal degrees, or degrees, minutes and seconds, with a sign or a hemisphere."""
    if not isinstance(value, str) or len(value) > _MAX_LENGTH:
        return number(axis, value)
    text = _tidy(value)
    if _PLAIN.fullmatch(text):
        return checks.number(axis, float(text.replace(",", ".")))
    if re.search(r"\d ?(m|min) ?[\d.,]+s", text):  # in 37d2m53s the s means seconds
        text = re.sub(r"(?<=\d)s(?!ec)", '"', text, count=1)
    with_hemisphere = _LEADING.fullmatch(text) or _TRAILING.fullmatch(text)
    parts = _SEXAGESIMAL.fullmatch(with_hemisphere["angle"] if with_hemisphere else text)
    if not parts:
        raise _refusal(axis, "degrees, such as 37.0483 or 37°02'54\"N", value)
    whole, minutes, seconds = (
        float((parts[part] or "0").replace(",", ".")) for part in ("degrees", "minutes", "seconds")
    )
    if max(minutes, seconds) > 60 or (whole % 1 and parts["minutes"]) or (minutes % 1 and parts["seconds"]):
        raise _refusal(axis, "whole degrees, then minutes and seconds of at most 60", value)
    negative = parts["sign"] == "-"
    sign = -1 if negative else 1
    if with_hemisphere:
        hemisphere = with_hemisphere["side"].lower()
        if hemisphere not in _HEMISPHERES[axis]:
            raise InputError(f"{axis} is {value!r}, on the wrong axis: latitude and longitude look swapped")
        sign = _HEMISPHERES[axis][hemisphere]
        if sign == 1 and negative:
            raise InputError(f"{axis} is {value!r}, whose sign and hemisphere disagree")
    return sign * (whole + minutes / 60 + seconds / 3600)


def yes_or_no(name: str, value: object) -> bool:
    if not isinstance(value, str | int) or fold(str(value)) not in _ANSWERS:
        raise _refusal(name, "true or false", value)
    return _ANSWERS[fold(str(value))]


def text(name: str, value: object) -> str:
    """Read text. A number counts as its digits, since ids often are numbers."""
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise _refusal(name, "text", value)
    result = str(int(value) if isinstance(value, float) and value.is_integer() else value)
    if not result.isascii() and any("\ud800" <= letter <= "\udfff" for letter in result):
        raise _refusal(name, "valid Unicode", value)
    return result
