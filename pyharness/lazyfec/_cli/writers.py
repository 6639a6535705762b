"""Output formats. A writer turns pieces of bits into pieces of a file.

A piece with two axes holds whole frames, one a row; a piece with one axis is part of a stream.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from lazyfec._base.arguments import Bits
from lazyfec._files.formats import FORMATS, extension
from lazyfec._files.grouping import Grouper

Writer = Callable[[Iterable[Bits]], Iterator[bytes]]


def _write_packed(pieces: Iterable[Bits]) -> Iterator[bytes]:
    octets = Grouper(8)
    for piece in pieces:
        yield np.packbits(octets.add(piece.reshape(-1))).tobytes()
    yield np.packbits(octets.rest).tobytes()


def _write_characters(pieces: Iterable[Bits]) -> Iterator[bytes]:
    line_is_open = False
    for piece in pieces:
        characters = piece + np.uint8(ord("0"))
        if piece.ndim == 1:
            line_is_open = line_is_open or piece.size > 0
            yield characters.tobytes()
        else:
            yield np.pad(characters, ((0, 0), (0, 1)), constant_values=ord("\n")).tobytes()
    if line_is_open:
        yield b"\n"


def _write_hex(pieces: Iterable[Bits]) -> Iterator[bytes]:
    octets = Grouper(8)
    line_is_open = False
    for piece in pieces:
        if piece.ndim == 1:
            line_is_open = line_is_open or piece.size > 0
            yield np.packbits(octets.add(piece)).tobytes().hex().encode()
        elif piece.size:
            frames = np.packbits(piece, axis=-1)
            yield frames.tobytes().hex("\n", frames.shape[-1]).encode() + b"\n"
    if line_is_open:
        yield np.packbits(octets.rest).tobytes().hex().encode() + b"\n"


def _write_unpacked(pieces: Iterable[Bits]) -> Iterator[bytes]:
    return (piece.tobytes() for piece in pieces)


def _write_levels(dtype: str, zero: int, one: int, pieces: Iterable[Bits]) -> Iterator[bytes]:
    levels = np.array([zero, one], dtype)
    return (levels.take(piece).tobytes() for piece in pieces)


def _chip_bytes(dtype: str, amplitude: int, chips: NDArray[np.complex64]) -> bytes:
    return (amplitude * chips.view(np.float32)).astype(dtype).tobytes()


BIT_WRITERS: dict[str, Writer] = {
    "packed": _write_packed,
    "unpacked": _write_unpacked,
    "bits": _write_characters,
    "hex": _write_hex,
}
SOFT_OUTPUTS: dict[str, Writer] = {
    "s8": partial(_write_levels, "i1", 127, -127),
    "s16": partial(_write_levels, "<i2", 32767, -32767),
    "f32": partial(_write_levels, "<f4", 1, -1),
    "f64": partial(_write_levels, "<f8", 1, -1),
    "u8": partial(_write_levels, "u1", 0, 255),
    **BIT_WRITERS,
}
CHIP_WRITERS: dict[str, Callable[[NDArray[np.complex64]], bytes]] = {
    "cs8": partial(_chip_bytes, "i1", 64),
    "cs16": partial(_chip_bytes, "<i2", 16384),
    "cf32": partial(_chip_bytes, "<f4", 1),
}


def named_output(name: str, formats: Collection[str], default: str) -> str:
    """Choose what `encode` writes by the extension, so that `decode` does not misread it."""
    ending = extension(name)
    if ending in FORMATS and ending not in formats:
        raise ValueError(
            f"this code is not written as {ending}: name the output for one of "
            f"{', '.join(formats)}, or give --output-format"
        )
    return ending if ending in FORMATS else default
