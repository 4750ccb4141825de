"""When the state file is written."""

from collections.abc import Callable

from murarp_planner.model.errors import InputError
from murarp_planner.operations.persistence.state import SavedState, StateEncoder
from murarp_planner.operations.persistence.state_file import StateFile

_INTERVAL = 2.0  # s of wall time for which mere positions may go unsaved


class Autosave:
    """`state()` gives what to write, and `wall()` the time."""

    def __init__(self, file: StateFile, state: Callable[[], SavedState], wall: Callable[[], float]) -> None:
        self._file = file
        self._state = state
        self._wall = wall
        self._encoder = StateEncoder()
        self._essentials: object = None
        self._details: object = None
        self._written_at = wall()
        self.error = ""  # why the last write failed

    def update(self, essentials: object, details: object) -> None:
        """Write at once if `essentials` differs from that of the last write, and soon if `details` does."""
        behind = self.error or details != self._details
        overdue = behind and self._wall() > self._written_at + _INTERVAL
        if essentials == self._essentials and not overdue:
            return
        try:
            self._file.write(self._encoder.encode(self._state()))
            self.error = ""
        except (OSError, InputError) as error:  # UAVs in the air need plans more than the planner needs its file
            self.error = f"the state file {self._file.path} cannot be written: {getattr(error, 'strerror', error)}"
        self._essentials = essentials
        self._details = details
        self._written_at = self._wall()
