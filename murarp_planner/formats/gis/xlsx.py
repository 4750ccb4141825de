"""Excel workbooks."""

import io
import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from murarp_planner.formats.gis.layer import Layer, SourceFile, check_extent, check_lines, choose_layer
from murarp_planner.formats.gis.table import RawRow, find_header, first_lines, table_layer
from murarp_planner.formats.text import ListWarning, Warn, prefixed
from murarp_planner.model.errors import InputError


def read_xlsx(content: bytes, source: SourceFile, warn: Warn) -> Layer:
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and validation rules that it leaves out
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
            return _read_sheet({sheet.title: sheet for sheet in book.worksheets}, source, warn)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets any error of its parsers through
        raise InputError(f"the workbook is damaged, or holds XML that is not allowed: {error}") from None


def _read_sheet(sheets: dict[str, Any], source: SourceFile, warn: Warn) -> Layer:
    names = list(sheets)
    if source.layer is None:
        heads = {name: first_lines(_lines(sheet)) for name, sheet in sheets.items()}
        filled = [name for name in names if heads[name]]
        names = [name for name in filled if find_header(heads[name], source) is not None]
        if not names:
            names = (filled or list(sheets))[:1]  # reading it will say what it lacks
        others = [name for name in filled if name not in names]
        if others:
            warn(ListWarning("these sheets have no positions, and were not read: ", others))
    name = choose_layer("sheet", names, source.layer)
    layer = table_layer(_lines(sheets[name]), source, prefixed(warn, f"sheet {name!r}"))
    prefix = f"sheet {name!r}, " if len(sheets) > 1 else ""
    # A cell beyond the header is a remark here, and no sign of a stray separator.
    return replace(layer, rows=[replace(row, label=prefix + row.label, fault="") for row in layer.rows])


def _lines(sheet: Any) -> Iterator[RawRow]:
    sheet.reset_dimensions()  # many programs write a wrong size, which would cut rows off
    for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
        check_lines(number)
        if row.count(None) < len(row):
            cells = list(row)
            while cells[-1] is None:
                cells.pop()
            check_extent(columns=len(cells))
            yield RawRow(number, cells)
