"""Turns a file's numbers into signed soft values, and notices when they are something else."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lazyfec._files.layout import Layout, Samples
from lazyfec._soft.convert import from_bits, from_unsigned

_Pieces = Iterator[NDArray[Any]]

_ENOUGH_EVIDENCE = 1 << 16
_FEWEST_TO_DOUBT = 16


def _refuse_any(wrong: NDArray[np.bool_], piece: NDArray[Any], before: int, why: str) -> None:
    if wrong.any():
        first = int(wrong.argmax())
        raise ValueError(f"value {before + first + 1} is {piece[first]}, but {why}")


def defined(pieces: Iterable[NDArray[Any]], *, finite: bool) -> _Pieces:
    """Refuse NaN, and with `finite` infinity too. Among symbols, infinity is a sure bit."""
    count = 0
    for piece in pieces:
        if piece.dtype.kind == "f":
            why = "NaN and infinity are no chips" if finite else "NaN is no symbol"
            why += ": write 0 for one that is not known, or check --input-format"
            _refuse_any(~np.isfinite(piece) if finite else np.isnan(piece), piece, count, why)
        count += piece.size
        yield piece


def _hard(pieces: _Pieces) -> _Pieces:
    count = 0
    for piece in pieces:
        if piece.dtype != np.uint8 or piece.max(initial=0) > 1:
            _refuse_any((piece != 0) & (piece != 1), piece, count, "--values hard means 0 or 1")
        count += piece.size
        yield from_bits(piece.astype(np.uint8, copy=False))


def _unsigned(pieces: _Pieces, erasure: int | None) -> _Pieces:
    count = 0
    for piece in pieces:
        if piece.dtype not in (np.uint8, np.uint16):
            wrong = (piece < 0) | (piece > 255) | (piece != np.round(piece))
            _refuse_any(wrong, piece, count, "--values unsigned means whole numbers from 0 to 255")
            piece = piece.astype(np.uint8)
        count += piece.size
        yield from_unsigned(piece, width=8 * piece.itemsize, erasure=erasure)


def _refuse_one_sided(seen: set[float], count: int, needs_negatives: bool) -> None:
    if seen == {0, 1}:
        raise ValueError(
            "it holds only 0s and 1s: give --values hard if they are bits, "
            "or --values signed if they are soft symbols"
        )
    if needs_negatives and len(seen) > 1 and count >= _FEWEST_TO_DOUBT:
        raise ValueError(
            "none of its values is negative: give --values unsigned if 0 is a sure 0 and 255 a "
            "sure 1, or --values signed if all do stand for the bit 0"
        )


def _doubted(pieces: _Pieces, needs_negatives: bool) -> _Pieces:
    """Watch the values until one shows that they are soft symbols."""
    seen: set[float] = set()
    count = 0  # of those that are not zero, since a recording may begin with any silence
    for piece in pieces:
        live = np.flatnonzero(piece)[: _ENOUGH_EVIDENCE - count]
        count += live.size
        head = piece[: live[-1] + 1] if count == _ENOUGH_EVIDENCE else piece
        seen.update(np.unique(head)[:3].tolist() if len(seen) < 3 else [])
        proved = head.min(initial=0) < 0 or not (needs_negatives or seen <= {0, 1})
        if not proved and count == _ENOUGH_EVIDENCE:
            _refuse_one_sided(seen, count, needs_negatives)
        yield piece
        if proved or count == _ENOUGH_EVIDENCE:
            yield from pieces
            return
    _refuse_one_sided(seen, count, needs_negatives)


def _signed(pieces: _Pieces) -> _Pieces:
    return (piece.astype(np.float64) if piece.dtype.kind == "u" else piece for piece in pieces)


def soft_values(samples: Samples, layout: Layout) -> _Pieces:
    """Give values that are positive for 0 and negative for 1, at any scale."""
    pieces = defined(samples.pieces, finite=False)
    meaning = layout.values or samples.meaning
    if layout.erasure is not None and meaning != "unsigned":
        raise ValueError(
            "--erasure is for unsigned values, since among signed ones 0 means erased: "
            "leave it out, or give --input-format u8 or --values unsigned"
        )
    if meaning == "hard":
        return _hard(pieces)
    if layout.values is None and layout.format not in ("s8", "u8"):
        pieces = _doubted(pieces, needs_negatives=meaning is None)
    return _unsigned(pieces, layout.erasure) if meaning == "unsigned" else _signed(pieces)
