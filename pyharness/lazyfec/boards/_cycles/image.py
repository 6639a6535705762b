"""Reads the segments and symbols of a 32-bit little-endian Arm executable."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

_IDENTITY = b"\x7fELF\x01\x01"
_HEADER = struct.Struct("<18xH8xII6xHHHH")
_ARM = 40
_LOADABLE = 1
_SYMBOL_TABLE = 2


@dataclass(frozen=True)
class Image:
    """What a loader needs. Segments are keyed by their physical addresses."""

    segments: dict[int, bytes]
    symbols: dict[str, int]


def read_image(path: Path) -> Image:
    """Read an ELF file, or raise ValueError."""
    data = path.read_bytes()
    try:
        machine, programs, sections, *shape = _HEADER.unpack_from(data)
        program_size, program_count, section_size, section_count = shape
        if not data.startswith(_IDENTITY) or machine != _ARM:
            raise ValueError("wrong header")
        return Image(
            dict(_segments(data, _table(data, programs, program_size, program_count, "<5I"))),
            dict(_symbols(data, _table(data, sections, section_size, section_count, "<7I"))),
        )
    except (struct.error, IndexError, ValueError) as error:
        raise ValueError(f"{path} is not a whole ELF file for 32-bit little-endian Arm") from error


def _table(data: bytes, start: int, stride: int, count: int, row: str) -> list[tuple[int, ...]]:
    return [struct.unpack_from(row, data, start + index * stride) for index in range(count)]


def _segments(data: bytes, programs: list[tuple[int, ...]]) -> Iterator[tuple[int, bytes]]:
    for kind, offset, _, address, size in programs:
        if kind == _LOADABLE and size:
            yield address, data[offset : offset + size]


def _symbols(data: bytes, sections: list[tuple[int, ...]]) -> Iterator[tuple[str, int]]:
    for _, kind, _, _, offset, size, link in sections:
        if kind == _SYMBOL_TABLE:
            names = sections[link][4]
            for name, value in struct.iter_unpack("<II8x", data[offset : offset + size]):
                start = names + name
                yield data[start : data.index(0, start)].decode(), value
