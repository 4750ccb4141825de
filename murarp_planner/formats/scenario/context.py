"""What the readers of a scenario's sections share."""

from dataclasses import dataclass, field
from pathlib import Path

from murarp_planner.formats import values
from murarp_planner.formats.places import PositionConverter
from murarp_planner.formats.records import RecordReader
from murarp_planner.formats.text import Warn, log_warning
from murarp_planner.model.errors import InputError


@dataclass
class ScenarioContext:
    folder: Path = Path()  # that paths are relative to
    warn: Warn = log_warning
    converter: PositionConverter = field(default_factory=PositionConverter)
    diagnose: bool = True  # whether to look for likely mistakes in the positions
    files: list[Path] = field(default_factory=list)  # all that were read

    def __post_init__(self) -> None:
        # The converter is looked up at each call, since reading the fleet replaces it.
        self.reader = RecordReader(lambda place: self.converter.inline(place))

    def file(self, written: object) -> Path:
        """Find a file that the scenario names, also as Windows writes its path."""
        name = values.text("file", written).strip()
        if not name or "\0" in name:
            raise InputError(f"file must be a path, not {name!r}")
        if "://" in name:
            raise InputError(f"{name} is not fetched: download it, and give its path")
        path = self.folder / (Path.home() / name[2:] if name.startswith("~/") else name)
        if "\\" in name and not path.exists():
            path = self.folder / name.replace("\\", "/")
        self.files.append(path)
        return path
