"""Bits: packed, one a byte, or as characters."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from lazyfec._base.arguments import Bits, brief
from lazyfec._files.characters import characters
from lazyfec._files.source import Source


def _packed(source: Source) -> Iterator[Bits]:
    for piece in source.pieces():
        yield np.unpackbits(np.frombuffer(piece, np.uint8))


def _unpacked(source: Source) -> Iterator[Bits]:
    for piece in source.pieces():
        bits = np.frombuffer(piece, np.uint8)
        if bits.max(initial=0) > 1:
            first = int((bits > 1).argmax())
            raise ValueError(
                f"byte {source.position - bits.size + first + 1} is {bits[first]}, not 0 or 1: "
                "for eight bits a byte use --input-format packed, "
                "and for characters --input-format bits"
            )
        yield bits


def _characters(source: Source) -> Iterator[Bits]:
    line = 1
    for text in characters(source):
        digits = "".join(text.split()).encode()
        if others := digits.translate(None, b"01").decode():
            line += text.count("\n", 0, text.index(others[0]))
            raise ValueError(
                f"line {line} holds {brief(others[0])}, but the format `bits` has only 0, 1 and "
                "white space: for bytes, use --input-format packed"
            )
        line += text.count("\n")
        yield np.frombuffer(digits, np.uint8) & np.uint8(1)


READERS: dict[str, Callable[[Source], Iterator[Bits]]] = {
    "packed": _packed,
    "unpacked": _unpacked,
    "bits": _characters,
}
