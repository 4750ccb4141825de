"""Finds the header and the data among the rows of a sheet or a delimited file."""

import math
import re
from collections.abc import Iterable, Sequence
from itertools import chain, islice, zip_longest
from typing import NamedTuple

from murarp_planner.formats import values
from murarp_planner.formats.gis.columns import find_columns, named_columns, usual_columns
from murarp_planner.formats.gis.layer import Layer, Row, SourceFile, check_extent, is_empty
from murarp_planner.formats.text import ListWarning, Warn, fold, listing
from murarp_planner.model.errors import InputError

HEADER_ROWS = 100  # how far down the header may be, blank rows aside

_HXL_TAG = re.compile(r"#[a-z]\w*(\s*\+\w+)*", re.IGNORECASE)  # of the Humanitarian Exchange Language, as #geo+lat
_TOTAL = re.compile(r"(grand|sub)?(totals?|totale|sum|summe|gesamt|toplam|jumlah|итого|всего|合計|合计|总计|計)")
_UNIT = re.compile(r"|m|met(er|re)s?|dd|dms|(decimal)?deg(rees?)?[ne]?|units?|wgs84|度|[ne]")
_PLACE_ROLES = ("lat", "lon", "x", "y", "position")


class RawRow(NamedTuple):
    """A row as the file has it. It may be a title, a header, data or a note."""

    number: int  # from 1
    cells: Sequence[object]


class _Header(NamedTuple):
    columns: list[str]
    tags: list[str]
    data_start: int  # the index of the first row after it


def first_lines(lines: Iterable[RawRow]) -> list[RawRow]:
    """The rows in which the header is looked for."""
    filled = (line for line in lines if not all(map(is_empty, line.cells)))
    return list(islice(filled, HEADER_ROWS))


def find_header(head: Sequence[RawRow], source: SourceFile) -> int | None:
    """Return the index of the first row that names a pair of coordinates, or else a column of whole positions."""
    for index, line in enumerate(head):
        check_extent(columns=len(line.cells))
        names = _names(line.cells)
        if _has_pair("lat", "lon", source, names) or _has_pair("x", "y", source, names):
            return index
    for index, line in enumerate(head):
        if _columns("position", source, _names(line.cells)):
            return index
    return None


def _has_pair(role: str, other_role: str, source: SourceFile, names: Sequence[str]) -> bool:
    columns = _columns(role, source, names)
    others = _columns(other_role, source, names)
    return bool(columns and others) and columns[0] != others[0]


def missing_header(head: Sequence[RawRow], source: SourceFile) -> InputError:
    """Explain why `find_header` found none."""
    if not head:
        return InputError("the file is empty")
    number, cells = max(head[:20], key=lambda line: sum(1 for cell in line.cells if not is_empty(cell)))
    for role in _PLACE_ROLES:
        find_columns(role, source, _names(cells))  # raises a better error if the user named a column that is not there
    return InputError(
        f"found no pair of columns for latitude and longitude, or x and y; row {number} has "
        f"{listing((repr(name[:40]) for name in _names(cells)), 30)}. "
        "Name them, or give their numbers, with --lat-column and --lon-column"
    )


def table_layer(lines: Iterable[RawRow], source: SourceFile, warn: Warn) -> Layer:
    """Make a layer of the rows below the header. Notes, units and totals are left out, with a warning."""
    rest = iter(lines)
    head = first_lines(rest)
    start = find_header(head, source)
    if start is None:
        raise missing_header(head, source)
    columns, tags, data_start = _header(head, start, source)
    places = [column for role in _PLACE_ROLES for column in _columns(role, source, columns, tags)]
    # A title above the header needs no warning, but a row there that looks like data does.
    notes = [number for number, cells in head[:start] if all(_digits_in(cells, places)) and len(cells) >= len(columns)]
    rows: list[Row] = []
    last_row_number = 0
    previous = head[data_start - 1].number if data_start else 0
    in_footer = False
    for number, cells in chain(head[data_start:], rest):
        filled = {column: cell for column, cell in enumerate(cells) if not is_empty(cell)}
        if not filled:
            continue
        # After a gap, a lone sentence is a footnote. A lone name is a target that lacks its position.
        is_lone_text = len(filled) == 1 and not any(_digits_in(cells, places))
        after_gap = number > previous + 1
        in_footer = bool(rows) and is_lone_text and (in_footer or after_gap)
        previous = number
        if _is_note(cells, columns, places, is_first=not rows) or (in_footer and _is_sentence(*filled.values())):
            notes.append(number)
            continue
        width = max(filled) + 1
        fault = ""
        if width > len(columns):
            fault = f"it has {width} cells, but the header has {len(columns)}: is a separator inside a value?"
        rows.append(Row(f"row {number}", filled, fault=fault))
        last_row_number = number
        check_extent(len(rows))
    if len(rows) > 2 and _is_total(rows[-1], rows[:-1], places):
        rows.pop()
        notes.append(last_row_number)
    if notes:
        warn(ListWarning("these rows were taken for notes, units or totals, and are not targets: ", notes))
    return Layer(columns=columns, tags=tags, rows=rows)


def _header(head: Sequence[RawRow], start: int, source: SourceFile) -> _Header:
    """Read the header that `find_header` found at `start`, with any second row of names or tags."""
    names = _names(head[start].cells)
    above = _names(head[start - 1].cells) if start else []
    below = _names(head[start + 1].cells) if start + 1 < len(head) else []
    if _is_data(names, source):
        width = max(len(line.cells) for line in head)
        return _Header(columns=[""] * width, tags=[], data_start=start)
    if _are_tags(names):
        columns = [*above, *names[len(above) :]] if len(above) > 1 else names
        return _Header(columns, tags=names, data_start=start + 1)
    if sum(1 for name in above if name) > 1:  # a header on two rows
        names = [name or upper for name, upper in zip_longest(names, above, fillvalue="")]
    if _are_tags(below):
        return _Header(names, tags=below, data_start=start + 2)
    return _Header(names, tags=[], data_start=start + 1)


def _is_data(names: Sequence[str], source: SourceFile) -> bool:
    """Whether the file has no header: the user gave the position's columns by number, and they hold coordinates."""
    places = []
    for role in _PLACE_ROLES:
        wanted = source.column(role)
        if wanted and wanted.isdigit() and wanted not in names:
            places += named_columns(wanted, names)
    return bool(places) and all(re.match(r"\W*[NSEW]?\W*\d", names[column]) for column in places)


def _is_note(cells: Sequence[object], columns: Sequence[str], places: Sequence[int], *, is_first: bool) -> bool:
    """Whether a row is the header again, a comment, a total with no position, or a first row of units."""
    names = _names(cells)
    if names == list(columns):  # two exports joined
        return True
    position = _at(names, places)
    only_units = all(_UNIT.fullmatch(fold(name)) for name in position)
    if any(_digits_in(cells, places)) and not only_units:
        return False
    opening = next(filter(None, names))
    if opening.startswith("#") or _TOTAL.fullmatch(fold(opening)):
        return True
    return is_first and all(position) and only_units


def _is_total(row: Row, above: Sequence[Row], places: Sequence[int]) -> bool:
    """A spreadsheet's total may add up the coordinates too. A place that is called Total does not."""
    if not any(_TOTAL.fullmatch(fold(str(cell))) for cell in row.cells.values()):
        return False
    try:
        total, *parts = (values.number("", each.cells.get(places[0]), ".") for each in (row, *above))
    except InputError:
        return False
    return math.isclose(total, sum(parts), rel_tol=1e-3)


def _is_sentence(cell: object) -> bool:
    return bool(re.search(r"[:：※*©]|\.$", str(cell).strip())) or len(str(cell).split()) > 5


def _digits_in(cells: Sequence[object], columns: Sequence[int]) -> list[bool]:
    """For each of these columns, whether its cell has a digit."""
    return [bool(re.search(r"\d", name)) for name in _at(_names(cells), columns)]


def _at(names: Sequence[str], columns: Sequence[int]) -> list[str]:
    return [names[column] if column < len(names) else "" for column in columns]


def _columns(role: str, source: SourceFile, names: Sequence[str], tags: Sequence[str] = ()) -> list[int]:
    wanted = source.column(role)
    return usual_columns(role, names, tags) if wanted is None else named_columns(wanted, names, tags)


def _names(cells: Sequence[object]) -> list[str]:
    return ["" if cell is None else str(cell).strip() for cell in cells]


def _are_tags(names: Sequence[str]) -> bool:
    return any(names) and all(_HXL_TAG.fullmatch(name) for name in names if name)
