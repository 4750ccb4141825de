"""The file from which a mission resumes after a crash."""

import fcntl
from pathlib import Path
from typing import IO, Any

from murarp_planner.formats.document import parse_json
from murarp_planner.formats.encoding import decode
from murarp_planner.formats.files import MEGABYTE, located, read_bytes, write_atomically
from murarp_planner.model.errors import InputError

_MAX_SIZE = 1000 * MEGABYTE


class StateFile:
    """One JSON file, replaced atomically. Only one process at a time may hold it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock: IO[str] | None = None
        try:
            self._take_lock()
        except InputError:
            raise
        except (OSError, ValueError) as error:
            # A full or read-only disk is no reason to abandon a mission that can still be read.
            if not _exists(path):
                raise InputError(f"{path}: cannot write there: {getattr(error, 'strerror', error)}") from None

    def _take_lock(self) -> None:
        name = self.path.with_name(f"{self.path.name}.lock")
        self.path.parent.mkdir(parents=True, exist_ok=True)
        lock = name.open("r" if name.exists() else "a")  # reading is enough for a lock
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            lock.close()
            raise InputError(f"{self.path}: another planner is using this state file") from None
        self._lock = lock

    def close(self) -> None:
        if self._lock:
            self._lock.close()

    def write(self, content: bytes) -> None:
        """Raise OSError or InputError if the file cannot be replaced. It is then as it was."""
        if self._lock is None:
            self._take_lock()
        write_atomically(self.path, content)

    def read(self) -> Any:
        """Return the file's data, or raise FileNotFoundError if nothing was ever saved."""
        if not _exists(self.path):
            raise FileNotFoundError(self.path)
        with located(self.path):
            return parse_json(decode(read_bytes(self.path, _MAX_SIZE)))


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except (OSError, ValueError):
        return False
