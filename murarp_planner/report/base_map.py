"""Map tiles to draw under the report. The page loads nothing else."""

import re
from dataclasses import dataclass
from urllib.parse import urlsplit

from murarp_planner.model.errors import InputError

_PLACEHOLDERS = {"z", "x", "y", "-y", "s", "r"}
_HOST = re.compile(r"(\{s\}\.)?[\w.-]+(:\d+)?", re.ASCII)


@dataclass(frozen=True)
class BaseMap:
    tiles: str  # a URL, or a path from the page, with {z}, {x} and {y}
    credit: str = ""

    def __post_init__(self) -> None:
        names = set(re.findall(r"\{(.*?)\}", self.tiles))
        if not ({"z", "x"} <= names <= _PLACEHOLDERS and names & {"y", "-y"}):
            raise InputError(
                "the base map must be an address with {z}, {x} and {y} and no other blank to fill, "
                f"like tiles/{{z}}/{{x}}/{{y}}.png, not {self.tiles!r}"
            )
        try:
            scheme, host, *_ = urlsplit(self.tiles)
        except ValueError as error:
            raise InputError(f"the base map {self.tiles!r} is no address: {error}") from None
        is_url = scheme in ("http", "https") and _HOST.fullmatch(host)
        is_path = scheme in ("", "file") and not host
        if not (is_url or is_path):
            raise InputError(f"the base map must be a path, or http(s)://HOST/... with no password, not {self.tiles!r}")

    @property
    def sources(self) -> str:
        """Where the page's content security policy must let images come from."""
        scheme, host, *_ = urlsplit(self.tiles)
        return f"{scheme}://{host.replace('{s}', '*')}" if host else "'self' file:"
