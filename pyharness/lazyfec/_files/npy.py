"""NumPy's .npy files. Only the header is left to NumPy, so nothing is ever unpickled."""

from __future__ import annotations

import io
import math
import tokenize
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.lib import format as npy_format
from numpy.typing import NDArray

from lazyfec._files import raw
from lazyfec._files.columns import select
from lazyfec._files.layout import Layout, Samples
from lazyfec._files.source import Source

_MOST_HEADER_BYTES = 10_000
_TILE_BYTES = 1 << 24
_SPAN_BYTES = 1 << 20
_PAGE_BYTES = 4096
_PARSER_FAULTS = (SyntaxError, tokenize.TokenError, RecursionError, MemoryError)


def _header(source: Source) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    start = source.read(8)
    if len(start) < 8 or not start.startswith(npy_format.MAGIC_PREFIX):
        raise ValueError("it does not start like an .npy file: give its --input-format")
    if start[6] not in (1, 2, 3):
        raise ValueError(f"it has version {start[6]} of the .npy format, and 1 to 3 are known")
    length = int.from_bytes(source.read(2 if start[6] == 1 else 4), "little")
    text = b"".join(source.pieces(min(length, _MOST_HEADER_BYTES)))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about files from Python 2
            # Version 3 differs from 2 only in the names of fields, which are refused anyway.
            header = npy_format.read_array_header_2_0(
                io.BytesIO(length.to_bytes(4, "little") + text)
            )
        if min(header[0], default=0) >= 0:
            return header
    except (ValueError, TypeError, LookupError, OverflowError, *_PARSER_FAULTS):
        pass
    raise ValueError("its .npy header is damaged")


def _transposed(source: Source, rows: int, columns: int, size: int) -> Iterator[bytes]:
    """Read row by row, a tile at a time, a matrix that is stored column by column."""
    item = np.dtype((np.void, size))
    height = max(1, _TILE_BYTES // (columns * size))
    width = min(columns, _TILE_BYTES // size)
    # Short columns are read many at a time, and the unwanted rows dropped.
    group = _SPAN_BYTES // (rows * size) if rows * size <= _PAGE_BYTES else 1
    for top in range(0, rows, height):
        for left in range(0, columns, width):
            tile = np.empty((min(height, rows - top), min(width, columns - left)), item)
            for first in range(0, tile.shape[1], group):
                part = tile[:, first : first + group]
                count = (part.shape[1] - 1) * rows + len(part)
                data = source.read_ahead(((left + first) * rows + top) * size, count * size)
                part[:] = np.ndarray(part.shape, item, data, strides=(size, rows * size))
            flat, step = tile.reshape(-1), _PAGE_BYTES * 16
            yield from (flat[at : at + step].tobytes() for at in range(0, flat.size, step))
    source.skip(rows * columns * size)


def _alone(source: Source, pieces: Iterator[bytes]) -> Iterator[bytes]:
    yield from pieces
    yield from source.wait_for(1)
    if source.peek(1):
        raise ValueError("more follows its array, as when numpy.save is called twice: save one")


def _data(source: Source, axes: list[int], fortran: bool, size: int) -> Iterator[bytes]:
    source.require(math.prod(axes) * size)
    if not fortran or len(axes) < 2 or 0 in axes:
        return source.pieces(math.prod(axes) * size)
    if len(axes) > 2 or source.size is None:
        raise ValueError(
            "Fortran order is read only from a file, and with two axes: "
            "save numpy.ascontiguousarray(symbols)"
        )
    return _transposed(source, axes[0], axes[1], size)


def _as_bytes(pieces: Iterator[NDArray[Any]]) -> Iterator[NDArray[Any]]:
    return (piece.view(np.uint8) for piece in pieces)


def read(source: Source, layout: Layout) -> Samples:
    """Read an array of numbers, row by row."""
    shape, fortran, dtype = _header(source)
    if dtype.kind not in "biufc":
        held = "pickled objects, which are never loaded" if dtype.hasobject else f"type {dtype}"
        raise ValueError(f"it holds {held}: save a plain array of numbers")
    axes = [length for length in shape if length != 1]
    if len(axes) == 2 and axes[0] == 2 < axes[1] and layout.column is None:
        raise ValueError(
            f"its shape {shape} may be a row of I and a row of Q: if so save its transpose, "
            "and otherwise read one row after the other with --column all"
        )
    parts = 2 if dtype.kind == "c" else 1
    number = np.empty(0, dtype).real.dtype
    data = _alone(source, _data(source, axes, fortran, dtype.itemsize))
    pieces = raw.numbers(data, number, parts)
    width = parts * (axes[-1] if len(axes) > 1 else 1)
    if dtype.kind == "b":
        return Samples(select(_as_bytes(pieces), width, layout.column), "hard")
    if dtype.kind == "u" and layout.values is None:
        raise ValueError(
            f"it holds {dtype.name}: give --values hard for bits, "
            "or --values unsigned if 0 is a sure 0 and the greatest value a sure 1"
        )
    return Samples(select(pieces, width, layout.column))
