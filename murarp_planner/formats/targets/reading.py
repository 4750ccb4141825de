"""A file's rows as targets."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from murarp_planner.formats import values
from murarp_planner.formats.files import located
from murarp_planner.formats.gis.fields import Fields
from murarp_planner.formats.gis.layer import Row, SourceFile, check_extent
from murarp_planner.formats.gis.reading import read_layer
from murarp_planner.formats.places import PositionConverter
from murarp_planner.formats.records import from_data
from murarp_planner.formats.targets.positions import Positions
from murarp_planner.formats.text import ListWarning, Warn, count, distinct, fold, listing, prefixed
from murarp_planner.model import checks
from murarp_planner.model.errors import InputError, LimitError
from murarp_planner.model.place import GeoPoint
from murarp_planner.model.target import MAX_WEIGHT, Target

_FAULTS_SHOWN = 5


def load_targets(
    options: Mapping[str, object], warn: Warn, homes: Sequence[GeoPoint] = ()
) -> tuple[list[Target], GeoPoint | None]:
    """Read targets outside any scenario, and return their frame's origin too, unless they are local."""
    converter = PositionConverter(homes)
    targets, _ = read_targets(from_data(SourceFile, options), converter, warn)
    return targets, converter.frame.origin if converter.frame else None


def read_targets(source: SourceFile, converter: PositionConverter, warn: Warn) -> tuple[list[Target], list[str]]:
    """Return the targets, and for each the label of its row."""
    warn = prefixed(warn, source.file)
    with located(source.file):
        fields = Fields(read_layer(source, warn), source, warn)
        if not fields.layer.rows:
            raise InputError("there are no targets in it")
        targets, labels = _targets(fields, source, converter, warn)
        return _with_distinct_ids(targets, warn), labels


def _targets(
    fields: Fields, source: SourceFile, converter: PositionConverter, warn: Warn
) -> tuple[list[Target], list[str]]:
    positions = Positions(fields, source, converter, warn)
    weights = _Weights(fields, source, warn)
    for role in ("id", "name"):
        fields.columns(role)  # a wrong option is one fault, not one in every row
    targets: list[Target] = []
    labels = []
    faults = []
    with_several_points = []
    unnamed = 0
    for row in fields.layer.rows:
        try:
            if row.fault:
                raise InputError(row.fault)
            code = fields.text(row, "id")
            name = fields.text(row, "name")
            points = positions.of(row)
            weight = weights.of(row)
        except LimitError:
            raise
        except InputError as error:
            separator = "," if str(error).startswith("column") else ":"
            faults.append(f"{row.label}{separator} {error}")
            continue
        target_id = code or name
        if not target_id:
            unnamed += 1
        if name == target_id:
            name = ""  # a name is kept only where it says more than the id
        if len(points) > 1:
            with_several_points.append(row.label)
        for point in points:
            targets.append(Target(target_id or f"target-{len(targets) + 1}", point, weight, name=name))
            labels.append(row.label)
        check_extent(len(targets))
    _report_faults(faults, bool(targets), source, warn)
    if unnamed:
        warn(f"{count(unnamed, 'target')} with no id or name: each is called target-N, by its place in the list")
    for message, rows in (
        ("these have several points, each of which is a target: ", with_several_points),
        ("these are lines, and each counts as its middle: ", positions.lines),
        (f"these have no weight, and were given {source.default_weight or 0:g}: ", weights.defaulted),
    ):
        if rows:
            warn(ListWarning(message, rows))
    return targets, labels


def _report_faults(faults: Sequence[str], any_good: bool, source: SourceFile, warn: Warn) -> None:
    if source.skip_bad_rows and any_good:
        for fault in faults:
            warn(f"left out {fault}")
    elif faults:
        lines = list(faults[:_FAULTS_SHOWN])
        if len(faults) > _FAULTS_SHOWN:
            lines.append(f"and {count(len(faults) - _FAULTS_SHOWN, 'more row')}")
        if any_good:
            lines.append("Mend the file, or leave such rows out with --skip-bad-rows.")
        raise InputError("\n  ".join(lines))


def _with_distinct_ids(targets: Sequence[Target], warn: Warn) -> list[Target]:
    ids = distinct([target.id for target in targets])
    changed = [new for new, target in zip(ids, targets, strict=True) if new != target.id]
    if changed:
        warn(ListWarning("repeated ids or names were kept apart: ", changed))
    return [target if new == target.id else replace(target, id=new) for new, target in zip(ids, targets, strict=True)]


class _Weights:
    """Decides once which column of a layer has the weights, if any, and then reads them row by row."""

    def __init__(self, fields: Fields, source: SourceFile, warn: Warn) -> None:
        self._fields = fields
        self._default = source.default_weight
        self.defaulted: list[str] = []  # the labels of the rows that got the default weight
        if self._default is not None:
            checks.number("default_weight", self._default, at_least=0, at_most=MAX_WEIGHT)
        roles = ("weight", "priority") if source.weight_column is None else ("weight",)
        self._role = next((role for role in roles if fields.columns(role)), None)
        if self._role is None:
            numeric = self._numeric_columns()
            offer = f"; --weight-column can name one, such as {listing(numeric, 4)}" if numeric else ""
            warn(f"there is no weight column, so every weight is {self._constant:g}{offer}")
            return
        self._decimal = fields.decimal_mark(self._role)
        self._refuse_free_text(self._role)
        if self._role == "priority":
            warn(f"the weights come from {fields.name('priority')}: a larger number counts as more important")
        elif source.weight_column is None and fold(fields.layer.columns[fields.columns("weight")[0]]) != "weight":
            warn(f"the weights come from {fields.name('weight')}")

    def _refuse_free_text(self, role: str) -> None:
        """A column that is mostly words is one fault, and not one in every row."""
        fields = self._fields
        cells = [cell for row in fields.layer.rows for cell in fields.cells(row, role)]
        numbers = [cell for cell in cells if _is_number(cell)]
        if len(cells) > 1 and len(numbers) < len(cells) / 2:
            row = next(row for row in fields.layer.rows if not all(map(_is_number, fields.cells(row, role))))
            raise InputError(
                f"{row.label}, {fields.name(role)}: {str(fields.cells(row, role)[0])[:60]!r} is not a "
                "number. This column is free text, so it cannot give the weights; choose a column of numbers, "
                "or `--weight-column none` for equal weights"
            )

    @property
    def _constant(self) -> float:
        return 1.0 if self._default is None else self._default

    def of(self, row: Row) -> float:
        if self._role is None:
            return self._constant
        if self._default is not None and not self._fields.cells(row, self._role):
            self.defaulted.append(row.label)
            return self._default
        return self._fields.read(row, self._role, self._parse)

    def _parse(self, cell: object) -> float:
        if cell is None:
            raise InputError("weight is empty; fill it in, or give --default-weight")
        return checks.number("weight", values.number("weight", cell, self._decimal), at_least=0, at_most=MAX_WEIGHT)

    def _numeric_columns(self) -> list[str]:
        """The headers of the unused columns that could be weights: their first rows are numbers, and not all equal."""
        layer = self._fields.layer
        used = {column for role in ("lat", "lon", "x", "y", "id", "name") for column in self._fields.columns(role)}
        offered = []
        for column, name in enumerate(layer.columns):
            cells = [row.cells.get(column) for row in layer.rows[:50]]
            if name and column not in used and all(map(_is_number, cells)) and len(set(cells)) >= min(2, len(cells)):
                offered.append(repr(name))
        return offered


def _is_number(cell: object) -> bool:
    try:
        values.number("", cell, ".")
    except InputError:
        return False
    return True
