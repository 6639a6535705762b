"""Numbers with no header."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lazyfec._files.columns import lopsided, select
from lazyfec._files.grouping import Grouper
from lazyfec._files.layout import Layout, Samples
from lazyfec._files.source import Source

# The type of a number, and the numbers in a sample.
FORMATS = {
    "s8": ("i1", 1),
    "s16": ("<i2", 1),
    "f32": ("<f4", 1),
    "f64": ("<f8", 1),
    "u8": ("u1", 1),
    "cs8": ("i1", 2),
    "cs16": ("<i2", 2),
    "cf32": ("<f4", 2),
}


def _broken_sample(spare: int, size: int) -> ValueError:
    return ValueError(
        f"it ends after {spare} of a sample's {size} bytes: "
        "it is cut short, or needs another --input-format"
    )


def whole_samples(pieces: Iterable[bytes], size: int) -> Iterator[NDArray[np.uint8]]:
    """Regroup bytes so that no sample of `size` bytes is split."""
    samples = Grouper(size)
    for piece in pieces:
        yield samples.add(np.frombuffer(piece, np.uint8)).reshape(-1)
    if samples.rest.size:
        raise _broken_sample(samples.rest.size, size)


def numbers(pieces: Iterable[bytes], dtype: np.dtype[Any], parts: int) -> Iterator[NDArray[Any]]:
    """Read samples of `parts` numbers, into this machine's byte order."""
    for octets in whole_samples(pieces, dtype.itemsize * parts):
        yield octets.view(dtype).astype(dtype.newbyteorder("="), copy=False)


def centred(pieces: Iterable[NDArray[Any]]) -> Iterator[NDArray[Any]]:
    """Turn offset binary, where the middle of the range is zero, into signed numbers."""
    for piece in pieces:
        middle = piece.dtype.type(1 << (8 * piece.itemsize - 1))
        yield (piece ^ middle).view(f"i{piece.itemsize}")


def read(name: str, source: Source, layout: Layout) -> Samples:
    """Read one of FORMATS."""
    code, parts = FORMATS[name]
    size = np.dtype(code).itemsize * parts
    if source.size and source.size % size:
        raise _broken_sample(source.size % size, size)
    pieces = numbers(source.pieces(large=code == "i1"), np.dtype(code), parts)
    pieces = select(pieces, parts, layout.column, judge=lopsided)
    return Samples(pieces, "unsigned" if name == "u8" else "signed")
