"""Cutting a byte stream into MAVLink messages, and decoding only the kinds that are wanted.

An autopilot sends hundreds of messages a second. Decoding them all makes answers wait behind telemetry.
"""

from __future__ import annotations

from collections.abc import Iterator, Set
from typing import Any

from pymavlink.dialects.v20 import common as mav

_LONGEST_HEADER = mav.HEADER_LEN_V2
_CHECKSUM = 2  # bytes
# Where a header's fields lie
_PAYLOAD_LENGTH = 1
_V1_MESSAGE_ID = 5
_V2_FLAGS = 2
_V2_MESSAGE_ID = slice(7, 10)


class Deframer:
    def __init__(self, wanted: Set[int]) -> None:
        self._wanted = wanted
        self._codec = mav.MAVLink(None)
        self._rest = b""

    def feed(self, data: bytes) -> Iterator[Any]:
        data = self._rest + data
        start = 0
        while len(data) - start >= _LONGEST_HEADER:
            kind, size = _id_and_size(data[start : start + _LONGEST_HEADER])
            if start + size > len(data):
                break
            if kind in self._wanted:
                try:
                    yield self._codec.decode(bytearray(data[start : start + size]))
                except mav.MAVError:
                    size = 1  # noise that looked like a header
            start += size
        self._rest = data[start:]


def _id_and_size(header: bytes) -> tuple[int | None, int]:
    """The message id, and the bytes of the whole packet. A byte that begins no packet is skipped alone."""
    marker = header[0]
    body = header[_PAYLOAD_LENGTH] + _CHECKSUM
    if marker == mav.PROTOCOL_MARKER_V2:
        signature = mav.MAVLINK_SIGNATURE_BLOCK_LEN if header[_V2_FLAGS] & mav.MAVLINK_IFLAG_SIGNED else 0
        return int.from_bytes(header[_V2_MESSAGE_ID], "little"), mav.HEADER_LEN_V2 + body + signature
    if marker == mav.PROTOCOL_MARKER_V1:
        return header[_V1_MESSAGE_ID], mav.HEADER_LEN_V1 + body
    return None, 1
