"""Files of packets: what `receive` writes, and `transmit` reads."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterable, Iterator
from typing import AnyStr

from lazyfec._base.arguments import brief
from lazyfec._files.characters import characters
from lazyfec._files.source import Source
from lazyfec.packets import Framing, Packet

_END, _ESCAPE, _ESCAPED_END, _ESCAPED_ESCAPE = b"\xc0", b"\xdb", b"\xdb\xdc", b"\xdb\xdd"
_DATA_ON_PORT_0 = b"\0"
_LONGEST_RECORD = 1 << 20  # far past any payload, so that a wrong format cannot fill the memory


def _kiss(packet: Packet) -> bytes:
    escaped = packet.data.replace(_ESCAPE, _ESCAPED_ESCAPE).replace(_END, _ESCAPED_END)
    return _END + _DATA_ON_PORT_0 + escaped + _END


def _json_line(packet: Packet) -> bytes:
    fields = {"data": packet.data.hex(), "position": packet.position, "corrected": packet.corrected}
    return json.dumps(fields).encode() + b"\n"


WRITERS: dict[str, Callable[[Packet], bytes]] = {
    "raw": lambda packet: packet.data,
    "hex": lambda packet: packet.data.hex().encode() + b"\n",
    "kiss": _kiss,
    "jsonl": _json_line,
}


def _read_raw(source: Source, framing: Framing) -> Iterator[bytes]:
    """Cut the bytes into the longest payloads, and what is left into as few as will hold it."""
    sizes = framing._payload_sizes
    while len(payload := source.read(sizes[-1])) == sizes[-1]:
        yield payload
    for size in filter(None, reversed(sizes)):
        while len(payload) >= size:
            yield payload[:size]
            payload = payload[size:]
    if payload:
        raise ValueError(
            f"its last {len(payload)} bytes fill no payload of {framing._sizes_text} bytes: "
            "pad it, or give --input-format if it is not raw"
        )


def _records(pieces: Iterable[AnyStr], separator: AnyStr) -> Iterator[AnyStr]:
    """Split at the separator. The last record is whatever follows the last of those."""
    rest = separator[:0]
    for piece in pieces:
        records = (rest + piece).split(separator)
        rest = records.pop()
        yield from records
        if len(rest) > _LONGEST_RECORD:
            raise ValueError("a packet runs on for over a megabyte: check --input-format")
    yield rest


def _fitting(payload: bytes, framing: Framing, place: str) -> bytes:
    if len(payload) not in framing._payload_sizes:
        raise ValueError(
            f"{place} has {len(payload)} bytes, but this framing sends {framing._sizes_text}"
        )
    return payload


def _read_lines(
    source: Source, framing: Framing, digits_of: Callable[[str], str], wanted: str
) -> Iterator[bytes]:
    for number, line in enumerate(_records(characters(source), "\n"), 1):
        if line.strip():
            try:
                payload = bytes.fromhex(digits_of(line))
            except (ValueError, LookupError, TypeError, RecursionError):
                raise ValueError(f"line {number} is not {wanted}: {brief(line)}") from None
            yield _fitting(payload, framing, f"line {number}")


def _read_hex(source: Source, framing: Framing) -> Iterator[bytes]:
    return _read_lines(source, framing, str, "whole bytes in hexadecimal")


def _read_json_lines(source: Source, framing: Framing) -> Iterator[bytes]:
    wanted = 'an object whose "data" is bytes in hexadecimal'
    return _read_lines(source, framing, lambda line: json.loads(line)["data"], wanted)


def _closed(pieces: Iterable[bytes]) -> Iterator[bytes]:
    piece = _END
    for piece in pieces:
        yield piece
    if not piece.endswith(_END):
        raise ValueError("it is cut short: its last KISS frame lacks the closing byte c0")


def _read_kiss(source: Source, framing: Framing) -> Iterator[bytes]:
    if source.peek(1) not in (_END, b""):
        raise ValueError("it does not start with the byte c0, as KISS does: check --input-format")
    for number, frame in enumerate(filter(None, _records(_closed(source.pieces()), _END)), 1):
        if re.search(b"\xdb(?![\xdc\xdd])", frame):
            raise ValueError(f"in KISS frame {number}, a byte db is not followed by dc or dd")
        frame = frame.replace(_ESCAPED_END, _END).replace(_ESCAPED_ESCAPE, _ESCAPE)
        if frame[0] % 16 == 0:  # other commands set up a modem, or give a time
            yield _fitting(frame[1:], framing, f"KISS frame {number}")


READERS: dict[str, Callable[[Source, Framing], Iterator[bytes]]] = {
    "raw": _read_raw,
    "hex": _read_hex,
    "kiss": _read_kiss,
    "jsonl": _read_json_lines,
}
