"""WAV files. The standard library reads neither floats nor a header written to a pipe."""

from __future__ import annotations

import re
import struct
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lazyfec._files import raw
from lazyfec._files.columns import select_channels
from lazyfec._files.layout import Layout, Samples
from lazyfec._files.source import Source

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_SIZES = {_PCM: (1, 2, 3, 4), _FLOAT: (4, 8)}
_BYTE_ORDERS = {b"RIFF": "<", b"RF64": "<", b"RIFX": ">"}
_FORMAT_BYTES = 40
_START = re.compile(rb"(RIF[FX]|RF64)....WAVE", re.DOTALL)
_START_BYTES = 12


class _Coding(NamedTuple):
    tag: int
    channels: int
    size: int


def _coding(chunk: bytes, order: str) -> _Coding:
    if len(chunk) < 16:
        raise ValueError("its WAV header describes no samples")
    tag, channels, _, _, block, bits = struct.unpack_from(f"{order}HHIIHH", chunk)
    if tag == _EXTENSIBLE and len(chunk) == _FORMAT_BYTES:
        (tag,) = struct.unpack_from(f"{order}I", chunk, 24)
    size = -(-bits // 8)
    if size not in _SIZES.get(tag, ()):
        raise ValueError(
            f"its samples have WAV format {tag} and {bits} bits: convert them to PCM or floats"
        )
    if not channels or block != channels * size:
        raise ValueError(
            f"its WAV header is damaged: {channels} channels of {bits} bits in {block} bytes"
        )
    return _Coding(tag, channels, size)


def _is_placeholder(size: int) -> bool:
    """Whether this is what a writer that cannot seek puts for a size: about 2 or 4 GiB."""
    return size >= 0xFFFF0000 or 0x7FFF0000 <= size <= 0x80000000


def _header(source: Source) -> tuple[_Coding, str, int | None]:
    """Read up to the samples. Give their coding, byte order and bytes, if those are known."""
    start = source.read(_START_BYTES)
    if not _START.match(start):
        raise ValueError("it does not start like a WAV file: give its --input-format")
    order = _BYTE_ORDERS[start[:4]]
    (total,) = struct.unpack_from(f"{order}I", start, 4)
    chunks = {b"fmt ": b"", b"ds64": b""}
    while True:
        name, size = struct.unpack(f"{order}4sI", b"".join(source.pieces(8)))
        if name == b"data":
            break
        if name in chunks:
            chunks[name] = source.peek(min(size, _FORMAT_BYTES))
        source.skip(size + size % 2)
    coding = _coding(chunks[b"fmt "], order)
    if _is_placeholder(size):
        exact = int.from_bytes(chunks[b"ds64"][8:16], "little")
        if size + 8 < total and total + 8 == source.size:  # a finished file of just that size
            exact = size
        return coding, order, exact or None
    unfinished = size == 0 and (total + 8 <= source.position or _is_placeholder(total))
    return coding, order, None if unfinished else size


def _until_next_file(source: Source) -> Iterator[bytes]:
    """Take the bytes up to the end, or to a WAV file that was joined on."""
    held = b""
    for piece in source.pieces():
        data = held + piece
        if start := _START.search(data):
            source.unread(data[start.start() :])
            yield data[: start.start()]
            return
        # The last bytes may begin a header, unless a pause follows them.
        cut = max(len(data) - _START_BYTES + 1, 0) if piece else len(data)
        held = data[cut:]
        yield data[:cut]
    yield held


def _data(source: Source, size: int | None) -> Iterator[bytes]:
    if size is None:
        yield from _until_next_file(source)
        return
    source.require(size)
    yield from source.pieces(size)
    yield from source.wait_for(5)
    # After any padding comes another chunk's name, or a tag.
    rest = source.peek(5)
    if len(rest) > 1 and not re.match(rb"\x00?([ -~]{4}|ID3|TAG)|\x00+$", rest):
        raise ValueError(
            f"its header counts {size} bytes of samples, but more follow: "
            "the recorder may have stopped before it finished the header"
        )
    yield from (b"" for _ in _until_next_file(source))


def _joined(source: Source, coding: _Coding, order: str, size: int | None) -> Iterator[bytes]:
    """Take the samples of a file, and of any that follow it as `cat` leaves them."""
    yield from _data(source, size)
    while source.peek(1):
        place = source.position
        *other, size = _header(source)
        if other != [coding, order]:
            raise ValueError(
                f"after {place} bytes another WAV file follows, with other channels or another "
                "kind of sample: decode the two one by one"
            )
        yield from _data(source, size)


def _three_byte(pieces: Iterable[bytes], order: str, channels: int) -> Iterator[NDArray[Any]]:
    for octets in raw.whole_samples(pieces, 3 * channels):
        wide = np.zeros((octets.size // 3, 4), np.uint8)
        wide[:, 1:] = octets.reshape(-1, 3)[:, :: 1 if order == "<" else -1]
        yield wide.view("<i4").reshape(-1) >> 8


def read(source: Source, layout: Layout) -> Samples:
    """Read PCM or floats. Two channels are I and Q."""
    coding, order, length = _header(source)
    data = _joined(source, coding, order, length)
    tag, channels, size = coding
    if size == 1:
        pieces = raw.centred(raw.numbers(data, np.dtype("u1"), channels))
    elif size == 3:
        pieces = _three_byte(data, order, channels)
    else:
        kind = "f" if tag == _FLOAT else "i"
        pieces = raw.numbers(data, np.dtype(f"{order}{kind}{size}"), channels)
    return Samples(select_channels(pieces, channels, 1, layout.column))
