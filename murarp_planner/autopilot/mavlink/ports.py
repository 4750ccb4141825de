"""The ways that bytes reach a vehicle: UDP, TCP and serial ports."""

from __future__ import annotations

import contextlib
import re
import socket
import threading
import time
from typing import Any, Protocol

from pymavlink import mavutil

from murarp_planner.autopilot.vehicle.link import LinkError
from murarp_planner.model.errors import InputError

_URL = re.compile(r"(udpin|udpout|tcp|serial):(?://)?(.+):(\d+)")
_POLL = 0.1  # s
_CONNECTING = 2.0  # s allowed for one TCP connection to be made
_LARGEST_READ = 4096


class Port(Protocol):
    """One thread reads, and any may write. Neither raises: what cannot be sent is one more lost packet."""

    @property
    def trouble(self) -> str:
        """Why nothing can arrive, if the port knows."""

    def read(self) -> bytes:
        """What has arrived, after waiting for a fraction of a second at most."""

    def write(self, packet: bytes) -> None: ...

    def close(self) -> None: ...


def open_port(url: str) -> Port:
    # mavutil's own parser is not used: given an unknown name, it opens it as a log or runs it.
    match = _URL.fullmatch(url)
    if not match:
        raise InputError(
            f"{url!r} is no link address; use udpin:HOST:PORT, udpout:HOST:PORT, tcp:HOST:PORT or serial:DEVICE:BAUD"
        )
    kind, host_or_device, number = match.groups()
    if kind != "serial" and not 0 < int(number) < 65536:
        raise InputError(f"{url}: the port must be from 1 to 65535")
    try:
        if kind == "serial":
            return _PymavlinkPort(mavutil.mavserial(host_or_device, baud=int(number), autoreconnect=True))
        if kind == "tcp":
            return _TcpPort(host_or_device, int(number))
        return _PymavlinkPort(mavutil.mavudp(f"{host_or_device}:{number}", input=kind == "udpin"))
    except OSError as error:
        raise LinkError(f"cannot open {url}: {error}") from error


class _PymavlinkPort:
    def __init__(self, port: Any) -> None:
        self.trouble = ""
        self._port = port
        self._lock = threading.Lock()  # a UDP port's list of peers is changed by reading and walked by writing

    def read(self) -> bytes:
        try:
            with self._lock:
                data = self._port.recv(_LARGEST_READ)
            if not data:
                self._port.select(_POLL)
        except OSError as error:  # an unplugged radio
            self.trouble = str(error)
            time.sleep(_POLL)
            return b""
        self.trouble = ""
        return data or b""

    def write(self, packet: bytes) -> None:
        with self._lock, contextlib.suppress(OSError):
            self._port.write(packet)

    def close(self) -> None:
        self._port.close()


class _TcpPort:
    """Connects when it can, and again after a break. pymavlink's own prints to stdout and blocks its writers."""

    def __init__(self, host: str, port: int) -> None:
        self.trouble = f"no connection to {host}:{port} yet"
        self._address = (host, port)
        self._socket: socket.socket | None = None

    def read(self) -> bytes:
        try:
            connected = self._socket or self._connect()
            try:
                data = connected.recv(_LARGEST_READ)
            except TimeoutError:
                return b""
            if not data:
                raise ConnectionError("the other end closed it")
        except OSError as error:
            host, port = self._address
            self.trouble = f"no connection to {host}:{port}: {error.strerror or error}"
            self.close()
            time.sleep(_POLL)
            return b""
        return data

    def write(self, packet: bytes) -> None:
        if connected := self._socket:
            with contextlib.suppress(OSError):
                connected.sendall(packet)

    def close(self) -> None:
        if connected := self._socket:
            self._socket = None
            connected.close()

    def _connect(self) -> socket.socket:
        connected = socket.create_connection(self._address, timeout=_CONNECTING)
        connected.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        connected.settimeout(_POLL)
        self._socket = connected
        self.trouble = ""
        return connected
