"""YAML and JSON as plain data, read safely.

A YAML scalar stays text until its field says what it is, so the id `007` and the village `No` keep their spelling.
"""

import json
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain
from typing import Any

from murarp_planner.formats.files import MAX_DEPTH, TOO_DEEP
from murarp_planner.model.errors import InputError, LimitError

MAX_YAML_VALUES = 1_000_000  # an alias counts as all that it stands for

_CONTAINERS = frozenset((list, dict))
_NULLS = ("", "~", "null", "Null", "NULL")
_PLAIN_TAG = re.compile(r"!|tag:yaml\.org,2002:(str|int|float|bool|null|map|seq)")


class Section(dict[str, Any]):
    """A YAML mapping that knows where it starts."""

    line = 0


def parse_json(text: str) -> Any:
    try:
        data = json.loads(text, object_pairs_hook=_unrepeated)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise LimitError(TOO_DEEP) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number has too many digits") from None
    _check_depth(data)
    return data


def _check_depth(data: Any) -> None:
    level = [data] if type(data) in _CONTAINERS else []
    for _ in range(MAX_DEPTH):
        contents = (parent.values() if type(parent) is dict else parent for parent in level)
        level = [child for child in chain.from_iterable(contents) if type(child) in _CONTAINERS]
    if any(level):
        raise LimitError(TOO_DEEP)


def _unrepeated(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        repeated = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"the key {repeated!r} is given twice" + (f" for {result['id']!r}" if "id" in result else ""))
    return result


def parse_document(text: str) -> Any:
    """Read JSON or YAML, whichever it is. YAML also covers JSON with comments or trailing commas."""
    uncommented = re.sub(r"(?m)^[ \t]*//.*", "", text)
    if not uncommented.lstrip().startswith(("{", "[")):
        return parse_yaml(text)
    text = uncommented
    try:
        return parse_json(text)
    except LimitError:
        raise
    except InputError as json_error:
        try:
            return parse_yaml(text)
        except InputError as yaml_error:
            raise (json_error if re.match(r'[\s\[]*\{\s*"', text) else yaml_error) from None


def parse_yaml(text: str) -> Any:
    import yaml

    # Web pages and word processors indent with no-break spaces.
    text = re.sub(r"(?m)^[ \u00a0-]*\u00a0|(?<=:)\u00a0", lambda indent: indent[0].replace("\u00a0", " "), text)
    try:
        documents = _Composer(yaml.parse(text, Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader))).documents()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line if error.problem_mark else 0
        column = error.problem_mark.column if error.problem_mark else 0
        if "nesting depth" in (error.problem or ""):  # the scanner looks ahead, and may meet its own limit first
            raise LimitError(f"line {line + 1}: {TOO_DEEP}") from None
        tabbed = "\t" in "".join(text.splitlines()[line : line + 1])
        problem = "use spaces, not tabs" if tabbed else " ".join(filter(None, (error.problem, error.context)))
        raise InputError(f"line {line + 1}, column {column + 1}: not valid YAML: {problem}") from None
    except yaml.YAMLError as error:
        raise InputError(f"not valid YAML: {str(error).splitlines()[0]}") from None
    if len(documents) > 1:
        raise InputError(f"the file holds {len(documents)} YAML documents, but must hold one")
    return documents[0] if documents else None


class _Composer:
    """Builds data from the parser's events. PyYAML's own composer has no limits, and lets a repeated key win."""

    def __init__(self, events: Iterator[Any]) -> None:
        self._events = events
        self._anchors: dict[str, tuple[Any, int]] = {}  # each anchor's data, and how many values that holds
        self._count = 0

    def documents(self) -> list[Any]:
        starts = (event for event in self._events if type(event).__name__ == "DocumentStartEvent")
        documents = [self._value(next(self._events), 0) for _ in starts]
        return [document for document in documents if document is not None]

    def _value(self, event: Any, depth: int) -> Any:
        kind = type(event).__name__
        line = event.start_mark.line + 1
        before = self._count
        if depth > MAX_DEPTH:
            raise LimitError(f"line {line}: {TOO_DEEP}")
        if kind == "AliasEvent":
            if event.anchor not in self._anchors:
                raise InputError(f"line {line}: *{event.anchor} refers to no anchor that ends before it")
            value, size = self._anchors[event.anchor]
            self._count_values(size)
            return value
        if event.tag and not _PLAIN_TAG.fullmatch(event.tag):
            raise InputError(f"line {line}: the YAML tag {event.tag!r} is not allowed")
        self._count_values(1)
        if kind == "ScalarEvent":
            value = None if not event.style and event.value in _NULLS else event.value
        elif kind == "SequenceStartEvent":
            value = [self._value(item, depth + 1) for item in self._until("SequenceEndEvent")]
        else:
            value = self._mapping(line, depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = value, self._count - before
        return value

    def _mapping(self, line: int, depth: int) -> Section:
        section = Section()
        section.line = line
        for event in self._until("MappingEndEvent"):
            key = self._value(event, depth)
            if not isinstance(key, str) or key in section:
                fault = f"the key {key!r} is given twice" if isinstance(key, str) else "a key must be text"
                raise InputError(f"line {event.start_mark.line + 1}: {fault}")
            section[key] = self._value(next(self._events), depth)
        merged = section.pop("<<", [])
        for defaults in merged if isinstance(merged, list) else [merged]:
            if not isinstance(defaults, dict):
                raise InputError(f"line {line}: << must merge a mapping")
            section.update(defaults | section)
        return section

    def _until(self, end: str) -> Iterator[Any]:
        for event in self._events:
            if type(event).__name__ == end:
                return
            yield event

    def _count_values(self, values: int) -> None:
        self._count += values
        if self._count > MAX_YAML_VALUES:
            raise LimitError(f"there are more values than the limit of {MAX_YAML_VALUES:,}, aliases expanded")
