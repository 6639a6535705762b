"""The wire format of docs/protocol.md: packets, their stuffing, and the fields of a body."""

from __future__ import annotations

import struct
import zlib
from enum import IntEnum
from typing import Any, NamedTuple

from lazyfec.boards._errors import BoardError

VERSION = 1
REPLY = 0x80

_HEADER = struct.Struct("<BBHHBBI")
_CRC_BYTES = 4
_FULL_RUN = 254
_LONGEST_ON_WIRE = 1 << 17


class Result(IntEnum):
    """How the board took a request."""

    OK = 0
    RUNNING = 1
    WRONG_VERSION = 2
    NO_SESSION = 3
    UNKNOWN_MESSAGE = 4
    MALFORMED = 5
    NO_MEMORY = 6
    NO_DECODER = 7
    UNKNOWN_ALGORITHM = 8
    UNKNOWN_SETTING = 9
    STACK_OVERFLOW = 10
    BAD_COUNTER = 11


class Message(NamedTuple):
    """A kind of request."""

    family: int
    kind: int


class Packet(NamedTuple):
    """A request or a reply."""

    version: int
    kind: int
    sequence: int
    family: int
    result: int
    session: int
    body: bytes

    def on_wire(self) -> bytes:
        """Add the length and the CRC, stuff, and delimit."""
        version, kind, sequence, family, result, session, body = self
        plain = _HEADER.pack(version, kind, sequence, len(body), family, result, session) + body
        return b"\0" + _stuff(plain + _crc(plain)) + b"\0"


def _crc(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(_CRC_BYTES, "little")


def _stuff(plain: bytes) -> bytes:
    stuffed = bytearray()
    for run in plain.split(b"\0"):
        for start in range(0, len(run) + 1, _FULL_RUN):
            block = run[start : start + _FULL_RUN]
            stuffed += bytes([len(block) + 1]) + block
    return bytes(stuffed)


def _unstuff(stuffed: bytes) -> bytes | None:
    plain = bytearray()
    position = 0
    while position < len(stuffed):
        code = stuffed[position]
        plain += stuffed[position + 1 : position + code]
        position += code
        if code <= _FULL_RUN and position < len(stuffed):
            plain.append(0)
    return bytes(plain) if position == len(stuffed) else None


def _parse(stuffed: bytes) -> Packet | None:
    plain = _unstuff(stuffed)
    if plain is None or len(plain) < _HEADER.size + _CRC_BYTES:
        return None
    version, kind, sequence, length, family, result, session = _HEADER.unpack_from(plain)
    body = plain[_HEADER.size : -_CRC_BYTES]
    if len(body) != length or _crc(plain[:-_CRC_BYTES]) != plain[-_CRC_BYTES:]:
        return None
    return Packet(version, kind, sequence, family, result, session, body)


class Receiver:
    """Finds the sound packets in a line's bytes."""

    def __init__(self) -> None:
        self._partial = b""

    def feed(self, data: bytes) -> list[Packet]:
        """Take more bytes, and return the packets that they complete."""
        *complete, partial = (self._partial + data).split(b"\0")
        self._partial = partial if len(partial) < _LONGEST_ON_WIRE else b""
        return [packet for packet in map(_parse, complete) if packet]


class Fields:
    """Reads a reply's body from front to back."""

    def __init__(self, body: bytes) -> None:
        self._rest = body

    def _take(self, size: int) -> bytes:
        if size > len(self._rest):
            raise BoardError("a reply of the board's is too short: flash this release's firmware")
        taken, self._rest = self._rest[:size], self._rest[size:]
        return taken

    @property
    def exhausted(self) -> bool:
        """Whether all has been read, so that any appended fields are absent."""
        return not self._rest

    def integers(self, layout: str) -> tuple[Any, ...]:
        """Read integers, given their `struct` codes."""
        return struct.unpack(f"<{layout}", self._take(struct.calcsize(f"<{layout}")))

    def text(self) -> str:
        """Read a short name."""
        return self._take(*self.integers("B")).decode("ascii", "replace")

    def blob(self) -> bytes:
        """Read counted bytes."""
        return self._take(*self.integers("H"))

    def named(self, layout: str) -> dict[str, Any]:
        """Read fields spelt `name:code`. A code is `struct`'s, "text", or "list" of u64."""

        def read(code: str) -> Any:
            if code == "list":
                return self.integers(f"{self.integers('B')[0]}Q")
            return self.text() if code == "text" else self.integers(code)[0]

        return {name: read(code) for name, code in (field.split(":") for field in layout.split())}
