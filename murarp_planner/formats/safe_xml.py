"""XML, read safely: no entities, nothing fetched, and limits on depth and size."""

import functools
import re
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from murarp_planner.formats.encoding import decode
from murarp_planner.formats.files import MAX_DEPTH, TOO_DEEP
from murarp_planner.formats.text import Warn
from murarp_planner.model.errors import InputError, LimitError

MAX_ELEMENTS = 1_000_000
LINE = " line"  # an attribute of every element, under a name that no document can use

_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["'](?!utf-?(?:8|16)|us-ascii)([\w.-]+)""", re.IGNORECASE)


def parse_xml(content: bytes, warn: Warn, encoding: str | None = None) -> Element:
    """Return the root. Tags and attributes are in lower case, without their namespace prefixes."""
    declared = _DECLARED.match(content[:200])
    text = decode(content, warn, encoding or (declared[1].decode() if declared else None))
    blank_lines = text[: len(text) - len(text.lstrip())].count("\n")
    parser = expat.ParserCreate("utf-8")
    builder = TreeBuilder()
    depth = 0
    elements = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth, elements
        depth += 1
        elements += 1
        if depth > MAX_DEPTH:
            raise LimitError(TOO_DEEP)
        if elements > MAX_ELEMENTS:
            raise LimitError(f"there are more XML elements than the limit of {MAX_ELEMENTS:,}")
        line = {LINE: str(parser.CurrentLineNumber + blank_lines)}
        builder.start(_bare(tag), {_bare(name): value for name, value in attributes.items()} | line)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(_bare(tag))

    def refuse_entity(name: str, *_: object) -> None:
        raise InputError(f"line {parser.CurrentLineNumber}: XML entities, such as {name!r}, are not allowed")

    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = refuse_entity
    parser.SkippedEntityHandler = refuse_entity
    try:
        parser.Parse(text.lstrip().encode(), True)
    except expat.ExpatError as error:
        place = f"line {error.lineno + blank_lines}, column {error.offset + 1}"
        raise InputError(f"{place}: not valid XML: {expat.ErrorString(error.code)}") from None
    return builder.close()


@functools.lru_cache(maxsize=1024)
def _bare(name: str) -> str:
    return name.rpartition(":")[2].lower()
