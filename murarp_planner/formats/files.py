"""Reading within a size limit, writing atomically, and names that cannot steer a path."""

import hashlib
import os
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from murarp_planner.model.errors import InputError, LimitError

MEGABYTE = 1_000_000
MAX_FILE_SIZE = 100 * MEGABYTE  # also of what an archive unpacks to
MAX_DEPTH = 64  # levels of YAML, JSON and XML
TOO_DEEP = f"the nesting is deeper than the limit of {MAX_DEPTH} levels"

_PLAIN_NAME = re.compile(r"\w[\w.-]*(?<!\.)")
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
_MAX_NAME_BYTES = 120


@contextmanager
def located(place: object) -> Iterator[None]:
    """Prefix any InputError with the file or entry that it is in."""
    try:
        yield
    except InputError as error:
        raise error.within(str(place)) from None


def read_bytes(path: Path, limit: int = MAX_FILE_SIZE) -> bytes:
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size  # 0 for a pipe
            content = b"" if size > limit else file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read the file: {getattr(error, 'strerror', error)}") from None
    if max(size, len(content)) > limit:
        raise LimitError(f"the file is larger than the limit of {limit // MEGABYTE} MB")
    return content


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace the file in one step, also across a power cut. Text is written as UTF-8, and folders are made."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    sync_folder(path.parent)


def sync_folder(path: Path) -> None:
    if os.name == "posix":
        folder = os.open(path, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def safe_file_name(name: str) -> str:
    """Return a plain name as it is, and any other cleaned, with a digest that keeps different names apart."""
    raw = name.encode(errors="replace")
    if _PLAIN_NAME.fullmatch(name) and not _WINDOWS_DEVICE.match(name) and len(raw) <= _MAX_NAME_BYTES:
        return name
    cleaned = re.sub(r"\W+", "_", name).strip("_")[: _MAX_NAME_BYTES // 4]
    return f"{cleaned or 'unnamed'}-{hashlib.sha256(raw).hexdigest()[:8]}"
