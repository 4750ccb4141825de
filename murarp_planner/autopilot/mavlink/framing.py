"""Cutting a byte stream into MAVLink messages, and decoding only the kinds that are wanted.

An autopilot sends hundreds of messages a second. Decoding them all makes answers wait behind telemetry.
"""

from __future__ import annotations

from collections.abc import Iterator, Set
from typing import Any

from pymavlink.dialects.v20 import common as mav

_LONGEST_HEADER = mav.HEADER_LEN_V2
_CHECKSUM = 2


class Deframer:
    def __init__(self, wanted: Set[int]) -> None:
        self._wanted = wanted
        self._codec = mav.MAVLink(None)
        self._rest = b""

    def feed(self, data: bytes) -> Iterator[Any]:
        data = self._rest + data
        start = 0
        while len(data) - start >= _LONGEST_HEADER:
            kind, size = _header(data, start)
            if start + size > len(data):
                break
            if kind in self._wanted:
                try:
                    yield self._codec.decode(bytearray(data[start : start + size]))
                except mav.MAVError:
                    size = 1  # noise that looked like a header
            start += size
        self._rest = data[start:]


def _header(data: bytes, start: int) -> tuple[int | None, int]:
    """The id and size of the message at `start`. A byte that begins none is skipped alone."""
    if data[start] == mav.PROTOCOL_MARKER_V2:
        signature = mav.MAVLINK_SIGNATURE_BLOCK_LEN if data[start + 2] & mav.MAVLINK_IFLAG_SIGNED else 0
        kind = int.from_bytes(data[start + 7 : start + 10], "little")
        return kind, mav.HEADER_LEN_V2 + data[start + 1] + _CHECKSUM + signature
    if data[start] == mav.PROTOCOL_MARKER_V1:
        return data[start + 5], mav.HEADER_LEN_V1 + data[start + 1] + _CHECKSUM
    return None, 1
