"""Finds the header and the data among the rows of a sheet or a delimited file."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from itertools import chain, islice

from murarp_planner.formats import values
from murarp_planner.formats.gis.columns import find_columns, named_columns, usual_columns
from murarp_planner.formats.gis.layer import Layer, Row, Source, check_extent, is_empty
from murarp_planner.formats.text import Notice, Warn, fold, listing
from murarp_planner.model.errors import InputError

HEADER_ROWS = 100  # how far down the header may be, blank rows aside

Line = tuple[int, Sequence[object]]  # a row's number and cells

_HXL_TAG = re.compile(r"#[a-z]\w*(\s*\+\w+)*", re.IGNORECASE)
_TOTAL = re.compile(r"(grand|sub)?(totals?|totale|sum|summe|gesamt|toplam|jumlah|итого|всего|合計|合计|总计|計)")
_UNIT = re.compile(r"|m|met(er|re)s?|dd|dms|(decimal)?deg(rees?)?[ne]?|units?|wgs84|度|[ne]")
_PLACE_ROLES = ("lat", "lon", "x", "y", "position")


def first_lines(lines: Iterable[Line]) -> list[Line]:
    return list(islice((line for line in lines if not all(map(is_empty, line[1]))), HEADER_ROWS))


def find_header(head: Sequence[Line], source: Source) -> int | None:
    """Return the index of the first row that names the position's columns."""
    for pairs in ((("lat", "lon"), ("x", "y")), (("position",),)):
        for index, (_, cells) in enumerate(head):
            check_extent(0, len(cells))
            for roles in pairs:
                found = [_columns(role, source, _names(cells))[:1] for role in roles]
                if all(found) and len({columns[0] for columns in found}) == len(roles):
                    return index
    return None


def missing_header(head: Sequence[Line], source: Source) -> InputError:
    """Explain why `find_header` found none."""
    if not head:
        return InputError("the file is empty")
    number, cells = max(head[:20], key=lambda line: sum(not is_empty(cell) for cell in line[1]))
    for role in _PLACE_ROLES:
        find_columns(role, source, _names(cells))
    return InputError(
        f"found no pair of columns for latitude and longitude, or x and y; row {number} has "
        f"{listing((repr(name[:40]) for name in _names(cells)), 30)}. "
        "Name them, or give their numbers, with --lat-column and --lon-column"
    )


def table_layer(lines: Iterable[Line], source: Source, warn: Warn) -> Layer:
    rest = iter(lines)
    head = first_lines(rest)
    if (start := find_header(head, source)) is None:
        raise missing_header(head, source)
    columns, tags, first = _header(head, start, source)
    places = [column for role in _PLACE_ROLES for column in _columns(role, source, columns, tags)]
    rows: list[Row] = []
    notes = [number for number, cells in head[:start] if _has_digits(cells, places) and len(cells) >= len(columns)]
    previous = head[first - 1][0] if first else 0
    in_footer = False
    for number, cells in chain(head[first:], rest):
        filled = {column: cell for column, cell in enumerate(cells) if not is_empty(cell)}
        if not filled:
            continue
        placed = _has_digits(cells, places, any)
        # After a gap, a lone sentence is a footnote. A lone name is a target that lacks its position.
        in_footer = bool(rows) and len(filled) == 1 and not placed and (in_footer or number > previous + 1)
        previous = number
        if _is_note(cells, columns, places, is_first=not rows) or (in_footer and _is_sentence(*filled.values())):
            notes.append(number)
            continue
        overflow = f"it has {max(filled) + 1} cells, but the header has {len(columns)}" * (max(filled) >= len(columns))
        rows.append(Row(f"row {number}", filled, fault=overflow and f"{overflow}: is a separator inside a value?"))
        check_extent(len(rows))
    if len(rows) > 2 and _is_total(rows[-1], rows[:-1], places):
        notes.append(int(rows.pop().label.split()[-1]))
    if notes:
        warn(Notice("these rows were taken for notes, units or totals, and are not targets: ", notes))
    return Layer(columns=columns, tags=tags, rows=rows)


def _header(head: Sequence[Line], start: int, source: Source) -> tuple[list[str], list[str], int]:
    """Return the columns' names and tags, and the index of the first row of data."""
    names = _names(head[start][1])
    above = _names(head[start - 1][1]) if start else []
    below = _names(head[start + 1][1]) if start + 1 < len(head) else []
    numbered = [wanted for role in _PLACE_ROLES if (wanted := source.column(role)) and wanted not in names]
    places = [column for wanted in numbered if wanted.isdigit() for column in named_columns(wanted, names)]
    if places and all(re.match(r"\W*[NSEW]?\W*\d", names[column]) for column in places):
        return [""] * max(len(cells) for _, cells in head), [], start  # there is no header
    if _are_tags(names):
        return [*above, *names[len(above) :]] if len(above) > 1 else names, names, start + 1
    if sum(map(bool, above)) > 1:  # a header on two rows
        names += [""] * (len(above) - len(names))
        names = [name or upper for name, upper in zip(names, [*above, *[""] * len(names)], strict=False)]
    return (names, below, start + 2) if _are_tags(below) else (names, [], start + 1)


def _is_note(cells: Sequence[object], columns: Sequence[str], places: Sequence[int], *, is_first: bool) -> bool:
    names = _names(cells)
    if names == list(columns):  # two exports joined
        return True
    if _has_digits(cells, places, any) and not all(_UNIT.fullmatch(fold(name)) for name in _at(names, places)):
        return False
    opening = next(filter(None, names))
    if opening.startswith("#") or _TOTAL.fullmatch(fold(opening)):
        return True
    in_place = _at(names, places)
    return is_first and all(in_place) and all(_UNIT.fullmatch(fold(name)) for name in in_place)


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


def _has_digits(cells: Sequence[object], columns: Sequence[int], quantifier: Callable[..., bool] = all) -> bool:
    return quantifier(re.search(r"\d", name) for name in _at(_names(cells), columns))


def _at(names: Sequence[str], columns: Sequence[int]) -> list[str]:
    return [names[column] if column < len(names) else "" for column in columns]


def _columns(role: str, source: Source, names: Sequence[str], tags: Sequence[str] = ()) -> list[int]:
    wanted = source.column(role)
    return usual_columns(role, names, tags) if wanted is None else named_columns(wanted, names, tags)


def _names(cells: Sequence[object]) -> list[str]:
    return ["" if cell is None else str(cell).strip() for cell in cells]


def _are_tags(names: Sequence[str]) -> bool:
    return any(names) and all(_HXL_TAG.fullmatch(name) for name in names if name)
