"""Times, distances and reasons as people read them, and users' text made safe for markup."""

import html
import math
import re

from murarp_planner.model.plan import SkipReason

SKIP_TITLES = {
    SkipReason.OUT_OF_REACH: "Out of reach",
    SkipReason.NO_WAY_FOUND: "No way found",
    SkipReason.IN_NO_FLY_ZONE: "In a no-fly zone",
    SkipReason.OUTSIDE_OPERATING_AREA: "Outside the operating area",
    SkipReason.BEYOND_RADIO_RANGE: "Beyond radio range",
    SkipReason.NOT_WORTH_IT: "Not worth the time",
    SkipReason.ALREADY_SEEN: "Already seen",
}

_ILLEGAL_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def escape(text: str) -> str:
    """Return text for an element or a quoted attribute of HTML or XML."""
    return html.escape(text if text.isprintable() else _ILLEGAL_IN_XML.sub("\ufffd", text))


def format_time(seconds: float) -> str:
    """Return h:mm:ss."""
    whole = round(abs(seconds))
    sign = "-" if seconds < 0 and whole else ""
    return f"{sign}{whole // 3600}:{whole // 60 % 60:02}:{whole % 60:02}"


def format_distance(metres: float) -> str:
    if metres >= 999.5:
        return f"{metres / 1000:,.1f}".removesuffix(".0") + " km"
    return f"{metres:.3g} m"


def format_percent(share: float) -> str:
    """Only a certainty is shown as 100%."""
    if 0.99 < share < 1 - 1e-12:
        return f"{min(share, 0.999):.1%}"
    return f"{share:.0%}"


def format_amount(value: float) -> str:
    """Return a weight, which may be of any size."""
    return f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"


def round_step(least: float) -> float:
    """Return the smallest of 1, 2, 5, 10, 20 ... (and their tenths) that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)


def format_heights(lowest: float, highest: float) -> str:
    if round(lowest) == round(highest):
        return f"{highest:,.0f} m"
    return f"{lowest:,.0f} to {highest:,.0f} m"
