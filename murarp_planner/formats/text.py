"""Names as people type them, and the wording of messages."""

import difflib
import functools
import logging
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence

Warn = Callable[[str], None]

# The place before a formula's sign, after a character at which a spreadsheet may begin a new cell.
_INNER_FORMULA = re.compile(r'(?:(?<=;)|(?<=.[\t\r\n]))(?=[ "]*[=+\-@＝＋－＠])', re.DOTALL)


class ListWarning(str):
    """A warning that ends in a list, cut short. `in_full` has every item."""

    in_full: str

    def __new__(cls, message: str, items: Sequence[object] = ()) -> "ListWarning":
        warning = super().__new__(cls, message + listing(items))
        warning.in_full = message + listing(items, len(items))
        return warning


def log_warning(message: str) -> None:
    logging.getLogger("murarp_planner").warning(message)


def prefixed(warn: Warn, place: object) -> Warn:
    """Return a `warn` that names the file or entry."""

    def warn_within(message: str) -> None:
        warning = ListWarning(f"{place}: {message}")
        warning.in_full = f"{place}: {getattr(message, 'in_full', message)}"
        warn(warning)

    return warn_within


def count(number: int, noun: str) -> str:
    """Such as "1 target" or "1,200 targets"."""
    plural = "" if number == 1 else "s"
    return f"{number:,} {noun}{plural}"


@functools.lru_cache(maxsize=4096)
def fold(name: str) -> str:
    """Return what is left of a name without letter case, accents, spacing and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name.casefold().replace("ı", "i"))))


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: its near spelling, or else all the choices."""
    spellings = {fold(choice): choice for choice in known}
    near = difflib.get_close_matches(fold(name), spellings, n=1, cutoff=0.65)
    near = near or [folded for folded in spellings if len(folded) > 3 and folded in fold(name)]
    return f"did you mean {spellings[near[0]]!r}?" if near else f"the choices are {listing(spellings.values(), 40)}"


def listing(items: Iterable[object], most: int = 8) -> str:
    names = [str(item) for item in items]
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def spreadsheet_text(text: str) -> str:
    """Return a CSV cell's text so that no spreadsheet takes it for a formula, not even one that splits at `;`."""
    text = _INNER_FORMULA.sub("'", text)
    like_formula = text.startswith(("\t", "\r")) or text.lstrip().startswith(tuple("=+-@＝＋－＠"))
    return f"'{text}" if like_formula else text


def distinct(names: Sequence[str]) -> list[str]:
    """Keep repeated names apart: the second School becomes "School (2)"."""
    taken = set(names)
    seen = Counter[str]()
    result = []
    for name in names:
        seen[name] += 1
        while seen[name] > 1 and f"{name} ({seen[name]})" in taken:
            seen[name] += 1
        result.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return result
