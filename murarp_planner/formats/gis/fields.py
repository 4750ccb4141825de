"""A layer's cells, by what they mean."""

import re
import unicodedata
from collections.abc import Callable
from typing import TypeVar

from murarp_planner.formats import values
from murarp_planner.formats.gis.columns import find_columns, name_like_columns
from murarp_planner.formats.gis.layer import Layer, Row, SourceFile
from murarp_planner.formats.text import Warn
from murarp_planner.model.errors import InputError

Value = TypeVar("Value")

_OTHER_LENGTH = re.compile(r"(?i)[(\[/]\s*(km|kilomet\w+|ft|feet|foot|nmi?|mi|(nautical )?miles?|yd|yards?)\b")
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f]")


class Fields:
    """Reads a layer's cells by the role of their column, such as "weight". columns.py lists the roles."""

    def __init__(self, layer: Layer, source: SourceFile, warn: Warn) -> None:
        self.layer = layer
        self._source = source
        self._warn = warn
        self._columns: dict[str, list[int]] = {}

    def columns(self, role: str) -> list[int]:
        if role not in self._columns:
            self._columns[role] = find_columns(role, self._source, self.layer.columns, self.layer.tags)
            if role == "name" and not self._columns[role]:
                self._columns[role] = self._likely_names()
        return self._columns[role]

    def _likely_names(self) -> list[int]:
        """A school's name differs from row to row, and its district's does not."""
        rows = self.layer.rows
        headers = self.layer.columns
        variety = {column: len({str(row.cells.get(column)) for row in rows}) for column in name_like_columns(headers)}
        if max(variety.values(), default=0) <= len(rows) / 2:
            return []
        column = max(variety, key=variety.__getitem__)
        self._warn(f"the names come from column {headers[column]!r}")
        return [column]

    def name(self, *roles: str) -> str:
        """How a message names the columns with these roles."""
        columns = [column for role in roles for column in self.columns(role)]
        headers = self.layer.columns
        names = [repr(headers[column]) if headers[column] else str(column + 1) for column in columns]
        noun = "columns" if len(columns) > 1 else "column"
        return f"{noun} {' and '.join(names)}"

    def require_metres(self, *roles: str) -> None:
        """Refuse a header such as "radius (km)", whose unit would otherwise be ignored."""
        for role in roles:
            if any(_OTHER_LENGTH.search(self.layer.columns[column]) for column in self.columns(role)):
                raise InputError(f"{self.name(role)} must be in metres: convert it, and change its header")

    def cells(self, row: Row, role: str) -> list[object]:
        return [row.cells[column] for column in self.columns(role) if column in row.cells]

    def read(self, row: Row, role: str, parse: Callable[[object], Value]) -> Value:
        """Parse a row's cell. Where several columns fit the role, they must agree."""
        try:
            first, *others = (parse(cell) for cell in self.cells(row, role) or [None])
            if any(other != first for other in others):
                raise InputError(f"they disagree; choose one with --{role.replace('priority', 'weight')}-column")
        except InputError as error:
            raise error.within(self.name(role)) from None
        return first

    def text(self, row: Row, role: str) -> str:
        """A name on one line, the same however its accents were stored."""
        cells = self.cells(row, role)
        if not cells:
            return ""
        cell = cells[0]
        text = values.text(role, cell if isinstance(cell, float) else str(cell))
        text = _CONTROL.sub(" ", unicodedata.normalize("NFC", text))
        return " ".join(text.replace("\ufeff", "").replace("\u200b", "").split())

    def decimal_mark(self, *roles: str) -> str | None:
        """What settles a number such as 1,234 in these columns: their other numbers, or else the coordinates."""
        cells = [cell for row in self.layer.rows for role in roles for cell in self.cells(row, role)]
        example = next(filter(values.is_ambiguous, cells), None)
        if example is None:
            return None
        places = [
            cell for role in ("lat", "lon", "x", "y") for row in self.layer.rows for cell in self.cells(row, role)
        ]
        degrees = [cell for row in self.layer.rows for cell in self.cells(row, "lat") if isinstance(cell, str)]
        marks = (
            set(map(values.decimal_mark, cells)) - {None}
            or set(map(values.decimal_mark, places)) - {None}
            or {mark for cell in degrees for mark in ".," if mark in cell}
        )
        mark = marks.pop() if len(marks) == 1 else None
        if mark == "," or (mark and any("," in str(cell) for cell in cells)):
            reading = values.number("", example, mark)
            self._warn(f"{self.name(*roles)}: {example!r} was read as {reading:.12g}, as the decimal mark is {mark!r}")
        return mark
