"""Gets each request answered over a line that may damage bytes, fall silent or vanish."""

from __future__ import annotations

import secrets
import time
import warnings
from typing import Any, Protocol

import serial

from lazyfec.boards._errors import BoardError
from lazyfec.boards._packets import REPLY, VERSION, Message, Packet, Receiver, Result

_BAUD = 115200
_SECONDS_PER_BYTE = 10 / _BAUD
_POLL_SECONDS = 0.02
_FIRST_RETRY_SECONDS = 0.1
_RETRY_GROWTH = 1.3
_LONGEST_RETRY_SECONDS = 1.0
_LONGEST_REPLY_BYTES = 512


class Port(Protocol):
    """The part of an open pyserial port that a board needs."""

    timeout: Any

    @property
    def in_waiting(self) -> int: ...
    def read(self, size: int, /) -> bytes: ...
    def write(self, data: bytes, /) -> object: ...
    def reset_input_buffer(self) -> None: ...
    def close(self) -> None: ...


def open_port(url: str, timeout: float) -> Port:
    """Open a device or a pyserial URL."""
    # pyserial refuses a write timeout for RFC 2217, whose socket has one of its own.
    write_timeout = None if url.lower().startswith("rfc2217://") else timeout
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # of pyserial's use of threads
            port: Port = serial.serial_for_url(
                url, _BAUD, timeout=_POLL_SECONDS, write_timeout=write_timeout, exclusive=True
            )
    except (OSError, ValueError, TypeError) as error:
        raise BoardError(
            f"cannot open the port {url}: {getattr(error, 'strerror', None) or error} "
            "(`python -m serial.tools.list_ports` lists the ports)"
        ) from None
    return port


def close_port(port: Port) -> None:
    """Close a port. pyserial leaves its socket open if the other end has reset the connection."""
    connection = getattr(port, "_socket", None)
    port.close()
    if connection is not None:
        connection.close()


class Link:
    """One request at a time, sent again until its own reply arrives or time runs out."""

    def __init__(self, port: Port, name: str, timeout: float) -> None:
        self._port, self._name, self._timeout = port, name, timeout
        self._receiver = Receiver()
        self._session = self._sequence = 0
        if port.timeout != _POLL_SECONDS:  # Setting it makes a remote port negotiate again.
            port.timeout = _POLL_SECONDS

    def start_session(self) -> None:
        """Disown all earlier requests, also those of a former run whose replies are on the way."""
        self._session = 1 + secrets.randbelow(0xFFFFFFFF)

    def exchange(self, message: Message, body: bytes, busy_seconds: float = 0) -> Packet:
        """Return the final reply. The board may work for `busy_seconds` without listening."""
        self._sequence = (self._sequence + 1) & 0xFFFF
        request = Packet(
            VERSION, message.kind, self._sequence, message.family, 0, self._session, body
        )
        try:
            return self._repeat(request, self._timeout + busy_seconds)
        except OSError as error:
            raise BoardError(f"lost the connection to {self._name}: {error}") from None

    def _repeat(self, request: Packet, patience: float) -> Packet:
        wire = request.on_wire()
        travel = (len(wire) + _LONGEST_REPLY_BYTES) * _SECONDS_PER_BYTE
        pause, heard, running = _FIRST_RETRY_SECONDS, False, False
        start = next_try = time.monotonic()
        while (now := time.monotonic()) < start + patience:
            # Also while the board is running: its reply may have been sent and lost.
            if now >= next_try:
                self._port.write(wire)
                next_try = now + travel + pause
                pause = min(pause * _RETRY_GROWTH, _LONGEST_RETRY_SECONDS)
            data = self._port.read(max(1, self._port.in_waiting))
            heard = heard or bool(data)
            for packet in self._receiver.feed(data):
                if self._answers(packet, request):
                    if packet.result != Result.RUNNING:
                        return packet
                    running = True
        raise BoardError(self._explain_silence(patience, heard, running))

    def _answers(self, packet: Packet, request: Packet) -> bool:
        if not packet.kind & REPLY:
            return False  # the line's echo
        if packet.version != VERSION:
            raise BoardError(
                f"{self._name} speaks protocol version {packet.version}, and this lazyfec speaks "
                f"version {VERSION}: flash the firmware of this release"
            )
        return (packet.session, packet.sequence) == (request.session, request.sequence)

    def _explain_silence(self, seconds: float, heard: bool, running: bool) -> str:
        if running:
            return (
                f"{self._name} began a call and gave no result in {seconds:.1f} s: "
                "reset it, or raise the timeout if it is very slow"
            )
        if heard:
            return (
                f"{self._name} sent bytes but no valid reply in {seconds:.1f} s: "
                f"check the cable, and that it runs lazyfec's firmware at {_BAUD} baud"
            )
        return (
            f"{self._name} did not answer in {seconds:.1f} s: "
            "check that it has power and runs lazyfec's firmware"
        )
