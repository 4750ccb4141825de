"""Zip files, read in memory and within limits. Nothing is ever unpacked to disk."""

import io
import lzma
import zipfile
import zlib
from pathlib import PurePosixPath

from murarp_planner.formats.files import MAX_FILE_SIZE, MEGABYTE
from murarp_planner.model.errors import InputError, LimitError

MAX_MEMBERS = 10_000

_ENCRYPTED = 1  # among a member's flag bits
_DAMAGED = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, NotImplementedError, OSError, ValueError)


def is_zip(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


class Archive:
    def __init__(self, content: bytes) -> None:
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(content))
        except _DAMAGED as error:
            raise InputError(f"the archive is damaged or cut short: {error}") from None
        members = self._zip.infolist()
        if len(members) > MAX_MEMBERS:
            raise LimitError(f"the archive has {len(members):,} files; the limit is {MAX_MEMBERS:,}")
        if sum(member.file_size for member in members) > MAX_FILE_SIZE:
            raise LimitError(f"the archive unpacks to more than the limit of {MAX_FILE_SIZE // MEGABYTE} MB")
        if any(member.flag_bits & _ENCRYPTED for member in members):
            raise InputError("the archive has a password; save it without one")
        # Only deflate is unpacked in bounded steps, whatever size a member claims.
        if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
            raise InputError("the archive uses an unusual compression; save it as an ordinary zip file")
        # macOS adds a "._" twin to every file.
        self.names = [name for name in self._zip.namelist() if not PurePosixPath(name).name.startswith(".")]

    def ending(self, *suffixes: str) -> list[str]:
        return [name for name in self.names if name.lower().endswith(suffixes)]

    def read(self, name: str) -> bytes:
        try:
            with self._zip.open(name) as member:
                return member.read(self._zip.getinfo(name).file_size + 1)
        except _DAMAGED as error:
            raise InputError(f"{name} in the archive is damaged: {error}") from None
