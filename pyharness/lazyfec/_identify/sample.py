"""Keeps windows from all over a recording of any length, in fixed memory."""

from __future__ import annotations

import heapq
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lazyfec._base.arguments import Soft

WINDOW = 2048
MOST_WINDOWS = 512
_GOLDEN_RATIO = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class Sample:
    """Windows that are not silent, in the recording's order. Zeros fill up the last."""

    windows: Soft
    starts: NDArray[np.int64]
    symbols: int  # in all that was read


@dataclass(frozen=True)
class Pairing:
    """What QPSK's ambiguity did to the symbols as they were sent, whatever outputs they are."""

    swapped_from: int | None = None  # the first symbol of a swapped pair: 0 or 1
    alternating: bool = False  # whether every second symbol is negated

    def undone(self, sample: Sample) -> Sample:
        """Put a sample right."""
        windows = np.maximum(sample.windows, np.int8(-127))
        if (first := self.swapped_from) is not None:
            left, right = np.s_[:, first:-1:2], np.s_[:, first + 1 :: 2]
            windows[left], windows[right] = windows[right].copy(), windows[left].copy()
        if self.alternating:
            windows[:, 1::2] *= -1
        return Sample(windows, sample.starts, sample.symbols)


PAIRINGS = [Pairing(first, sign) for first in (None, 0, 1) for sign in (False, True)]


def scattered(indices: NDArray[np.int64]) -> NDArray[np.float64]:
    """Give keys whose smallest are spread evenly, with no period that bursts could hide in."""
    return np.asarray(indices * _GOLDEN_RATIO % 1, np.float64)


def sample(pieces: Iterable[Soft]) -> Sample:
    """Read the pieces to their end."""
    kept: list[tuple[float, int, bytes]] = []  # a heap with the largest key on top

    def offer(symbols: Soft, first: int) -> None:
        rows = symbols.reshape(-1, WINDOW)
        keys = scattered(first + np.arange(len(rows)))
        limit = -kept[0][0] if len(kept) == MOST_WINDOWS else 1
        for row in np.flatnonzero(keys < limit).tolist():
            if rows[row].any():
                add = heapq.heappushpop if len(kept) == MOST_WINDOWS else heapq.heappush
                add(kept, (-keys[row], first + row, rows[row].tobytes()))

    count, rest = 0, np.empty(0, np.int8)
    for piece in pieces:
        symbols = np.concatenate([rest, piece]) if rest.size else piece
        whole = symbols.size - symbols.size % WINDOW
        if whole:
            offer(symbols[:whole], count // WINDOW)
        count, rest = count + piece.size, symbols[whole:].copy()
    offer(np.pad(rest, (0, WINDOW - rest.size)), count // WINDOW)

    kept.sort(key=lambda entry: entry[1])
    windows = np.frombuffer(b"".join(entry[2] for entry in kept), np.int8).reshape(-1, WINDOW)
    return Sample(windows, WINDOW * np.array([entry[1] for entry in kept], np.int64), count)


def levels(symbols: Soft) -> NDArray[np.float32]:
    """Measure the mean magnitude along the last axis, erasures aside. It is at least 1."""
    total = np.abs(symbols.astype(np.float32)).sum(axis=-1, keepdims=True)
    count = np.count_nonzero(symbols, axis=-1, keepdims=True)
    return np.asarray(np.maximum(total, 1) / np.maximum(count, 1), np.float32)
