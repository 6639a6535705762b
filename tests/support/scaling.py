"""The rule by which soft values are scaled to int8, in NumPy and by sorting."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from lazyfec._base.arguments import Soft

_FULL_SCALE = 127
# A little off 32, so that no ratio of small integers lands half-way between two steps, where the
# last bit of a float, and so the input's scale, would decide the rounding.
_TARGET_LEVEL = 32.002
# Short enough to follow a fade, long enough that the estimate's own noise costs nothing.
_BLOCK = 128
_FIRST_BLOCK_STRIDE = 8

# In sixteenths of the way up: the median, and the strong magnitude between its two neighbours.
_RANKS = np.array([8, 12, 13, 14])
_ALIKE = 31 / 32
_BELOW_MARKS = 7 / 8
_FAR = 4
# Symbols that a receiver has clipped are alike too, but others come close to them.
_MARKS_FOR_EACH_NEAR = 64
_FEWEST_UNMARKED = 8
# Should the rest be only faded noise, the marks must still outweigh several of them together.
_MARK_HEADROOM = 2


def _floats(values: NDArray[Any]) -> NDArray[Any]:
    return values.astype(np.result_type(values.dtype, np.float32), copy=False)


def _to_level(values: NDArray[Any], levels: NDArray[Any]) -> Soft:
    """Bring `levels` to the target. Signs survive however weak, and the strong saturate."""
    # The reciprocal of a tiny level would overflow, hence the division.
    with np.errstate(over="ignore", under="ignore"):
        scaled = np.abs(values) / levels
        scaled *= _TARGET_LEVEL
    np.clip(scaled, 1, _FULL_SCALE, out=scaled)
    np.rint(scaled, out=scaled)
    scaled *= np.sign(values)
    symbols: Soft = scaled.astype(np.int8, order="C")
    return symbols


def scale_by(values: NDArray[Any], factor: float) -> Soft:
    """Multiply, round and saturate."""
    with np.errstate(over="ignore", under="ignore"):
        scaled = np.rint(values.astype(np.float64) * factor)
    symbols: Soft = np.clip(scaled, -_FULL_SCALE, _FULL_SCALE).astype(np.int8, order="C")
    return symbols


def _measure(magnitudes: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """Give each row's level by the first rule, its count, and where its marks begin, or 0."""
    counts = np.count_nonzero(magnitudes, axis=-1)
    live = counts[:, None]
    places = magnitudes.shape[-1] - live + (live - 1) * _RANKS // 16
    median, lower, strong, upper = np.take_along_axis(np.sort(magnitudes), places, axis=-1).T
    alike = (lower >= strong * _ALIKE) | (strong >= upper * _ALIKE)
    return np.maximum(median, strong / 2), counts, strong * _BELOW_MARKS * alike


def _levels(magnitudes: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """Give each row's level, and whether it holds next to nothing but marks. Zeros do not count."""
    with np.errstate(under="ignore"):
        levels, counts, marks = _measure(magnitudes)
        levels[counts == 0] = 1
        only_marks = np.zeros(levels.size, np.bool_)
        rows = np.flatnonzero(marks)
        rest, marks, above = magnitudes[rows], marks[rows], levels[rows]
        while rows.size:  # there may be marks of several sizes
            marked = rest >= marks[:, None]
            rest[marked] = 0
            near = np.count_nonzero(rest > marks[:, None] / 2, axis=-1)
            apart = near * _MARKS_FOR_EACH_NEAR <= np.count_nonzero(marked, axis=-1)
            below, counts, marks = _measure(rest)
            only_marks[rows] = counts < _FEWEST_UNMARKED
            far = apart & ~only_marks[rows] & (below <= above / _FAR)
            levels[rows[far]] = below[far] * _MARK_HEADROOM
            again = far & (marks > 0)
            rows, rest, marks, above = rows[again], rest[again], marks[again], below[again]
    return levels, only_marks


def scale_frames(values: NDArray[Any]) -> Soft:
    """Scale each frame, along the last axis, by its own level."""
    values = _floats(values)
    magnitudes = np.abs(values).reshape(-1, values.shape[-1])
    magnitudes[np.isinf(magnitudes)] = 0
    levels, _ = _levels(magnitudes)
    return _to_level(values, levels.reshape(*values.shape[:-1], 1))


def _levels_so_far(magnitudes: NDArray[Any]) -> NDArray[Any]:
    """Give each symbol the level of a prefix: up to itself at first, then in whole strides."""
    seen = np.arange(1, magnitudes.size + 1)
    lengths = np.where(seen < _FIRST_BLOCK_STRIDE, seen, seen - seen % _FIRST_BLOCK_STRIDE)
    distinct, which = np.unique(lengths, return_inverse=True)
    levels, _ = _levels(magnitudes * (seen <= distinct[:, None]))
    return levels[which]


class StreamScaler:
    """Scales each block of finite, non-zero symbols by the level of the block before.

    The first block goes by the level so far. Nothing depends on later symbols, so none is held
    back and the chunks do not matter.
    """

    def __init__(self) -> None:
        self._last_level: NDArray[Any] = np.empty(0, np.float32)  # empty in the first block
        self._open_block: NDArray[Any] = np.empty(0, np.float32)
        # Of the last block that held more than marks.
        self._unmarked_level: NDArray[Any] = np.full(1, np.inf, np.float32)

    def scale(self, values: NDArray[Any]) -> Soft:
        """Scale the next chunk."""
        values = _floats(values)
        sure = np.isinf(values)
        live = (values != 0) & ~sure
        if live.all():
            return _to_level(values, self._follow(values))
        symbols = np.zeros(values.size, np.int8)
        symbols[sure] = np.sign(values[sure]) * _FULL_SCALE
        signal = values[live]
        symbols[live] = _to_level(signal, self._follow(signal))
        return symbols

    def _follow(self, signal: NDArray[Any]) -> NDArray[Any]:
        """Give each symbol's level."""
        if not signal.size:
            return signal
        seen = self._open_block.size
        magnitudes = np.concatenate([self._open_block, np.abs(signal)])
        closed = magnitudes.size - magnitudes.size % _BLOCK
        block_levels = self._last_level
        if closed:
            blocks = magnitudes[:closed].reshape(-1, _BLOCK)
            block_levels = np.concatenate([block_levels, self._block_levels(blocks)])
        levels = np.repeat(block_levels, _BLOCK)
        if not self._last_level.size:
            levels = np.concatenate([_levels_so_far(magnitudes[:_BLOCK]), levels])
        self._last_level = block_levels[-1:]
        self._open_block = magnitudes[closed:].copy()
        return levels[seen : magnitudes.size]

    def _block_levels(self, blocks: NDArray[Any]) -> NDArray[Any]:
        """Measure blocks. A long run of marks keeps the level of what came before it."""
        levels, only_marks = _levels(blocks)
        latest = np.maximum.accumulate(np.arange(1, levels.size + 1) * ~only_marks)
        unmarked = np.concatenate([self._unmarked_level, levels])[latest]
        self._unmarked_level = unmarked[-1:]
        with np.errstate(under="ignore"):
            return np.where(unmarked <= levels / _FAR, unmarked, levels)
