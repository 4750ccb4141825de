"""CSV, TSV and other delimited text."""

import csv
import io
import re
from collections.abc import Iterator

from murarp_planner.formats.gis.layer import Layer, SourceFile, check_lines
from murarp_planner.formats.gis.table import RawRow, find_header, first_lines, missing_header, table_layer
from murarp_planner.formats.text import Warn
from murarp_planner.model.errors import InputError

_SEPARATORS = "\t;,|，"
_HEAD = 300_000  # characters in which the header is looked for


def read_delimited(text: str, source: SourceFile, warn: Warn) -> Layer:
    text = text.replace("\0", "")
    check_lines(max(text.count("\n"), text.count("\r")))
    return table_layer(_lines(text, _separator(text[:_HEAD], source)), source, warn)


def _separator(text: str, source: SourceFile) -> str:
    """The separator under which there is a header, and most rows are as wide as it. Spaces are the last resort."""
    heads = {}
    for separators in (_SEPARATORS, " "):
        scores = {}
        for separator in separators:
            head = first_lines(_lines(text, separator, careful=False))
            heads[separator] = head
            start = find_header(head, source)
            if start is None or (separator == " " and _has_other_separator(head[start])):
                continue
            width = len(head[start].cells)
            rows_as_wide = sum(1 for row in head[start:] if len(row.cells) == width)
            scores[separator] = (width > 1, rows_as_wide, width)  # compared in this order
        if scores:
            return max(scores, key=scores.__getitem__)
    rows_split = {separator: sum(1 for row in heads[separator] if len(row.cells) > 1) for separator in _SEPARATORS}
    likely = max(rows_split, key=rows_split.__getitem__)
    raise missing_header(heads[likely], source)


def _has_other_separator(header: RawRow) -> bool:
    return any(separator in str(cell) for cell in header.cells for separator in _SEPARATORS)


def _lines(text: str, separator: str, *, careful: bool = True) -> Iterator[RawRow]:
    """Rows are numbered as a spreadsheet shows them. Unless `careful`, an unclosed quotation mark is no error."""
    if separator == " ":
        text = re.sub(r"(?m)^ +", "", text)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    number = 0
    try:
        for number, cells in enumerate(reader, 1):
            if not any(cells):
                continue
            if careful and any(_swallows_a_row(cell, separator) for cell in cells):
                raise InputError(f"row {number}: a quotation mark is not closed, and swallows the rows after it")
            yield RawRow(number, cells)
    except csv.Error as error:
        if careful:
            raise InputError(f"row {number + 1}: {error}; is a quotation mark not closed?") from None


def _swallows_a_row(cell: str, separator: str) -> bool:
    """A cell may hold line breaks, but not a pair of coordinates between separators as well."""
    if "\n" not in cell and "\r" not in cell:
        return False
    parts = re.split(rf"[\r\n{separator}]", cell)
    numbers = [bool(re.fullmatch(r"-?\d[\d.,°'\" ]*[NSEW]?", part.strip())) for part in parts]
    return any(first and second for first, second in zip(numbers, numbers[1:], strict=False))
