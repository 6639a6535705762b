"""Picks columns or channels, and notices those that are no symbols."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lazyfec._base.arguments import brief
from lazyfec._files.grouping import Grouper
from lazyfec._files.layout import span

ALL = "all"
I_AND_Q = ("I", "Q")
ADVICE = "pick the symbols with --column, or read every number in turn with --column all"
WATCHED_COLUMNS = 8
_WATCHED_ROWS = 256
_WIDEST = 1 << 20
_FEWEST_ROWS = 32
_MOST_IMBALANCE = 3

Judge = Callable[[NDArray[Any]], "str | None"]


def chosen_columns(column: str, names: Sequence[str], width: int) -> list[int]:
    """Turn a list of names, numbers and ranges into indices."""
    folded = [name.casefold() for name in names]
    indices: list[int] = []
    for item in [column] if column.casefold() in folded else column.split(","):
        numbers, name = span(item), item.strip().casefold()
        if numbers and numbers.start < width and (numbers.stop <= width or name.endswith("-")):
            indices += range(width)[numbers.start : numbers.stop]
        elif name and folded.count(name) == 1 and folded.index(name) < width:
            indices.append(folded.index(name))
        else:
            named = f", or one of {brief(list(names))}" if names else ""
            raise ValueError(
                f"it has no single column {brief(item)}: --column takes 1 to {width}{named}"
            )
    return indices


def _counts_up(values: NDArray[Any]) -> bool:
    """Whether this is an index or a time. The fewer the rows, the stricter the test."""
    steps = np.diff(values)
    steps = -steps if steps.sum() < 0 else steps
    if len(steps) >= 63 and abs(np.corrcoef(values, np.arange(len(values)))[0, 1]) > 0.95:
        return True
    if len(steps) >= 15:
        return bool((steps >= 0).all() and np.count_nonzero(steps) >= 3)
    if len(steps) >= 9:
        return bool((steps > 0).all())
    return len(steps) >= 2 and steps[0] > 0 and bool(np.allclose(steps, steps[0], atol=0))


def lopsided(rows: NDArray[Any]) -> str | None:
    """Notice real symbols that were saved as I and Q: one of the two then adds nothing."""
    if rows.shape[1] != 2 or len(rows) < _FEWEST_ROWS or np.isinf(rows).any():
        return None
    # Zeros may be punctured symbols, so they do not count towards a level.
    live = [abs(values[values != 0]) for values in rows.T]
    levels = [np.median(values) if values.size else 0 for values in live]
    number = 1 + int(np.argmin(levels))
    weak, strong = sorted(levels)
    if weak * _MOST_IMBALANCE < strong:
        fault = "is far weaker than the other" if weak else "holds only zeros"
        return f"column {number} {fault}, as when real symbols are saved as complex"
    if np.array_equal(*rows.T) and np.unique(live[0]).size > 1:
        return "columns 1 and 2 are the same"
    return None


def _doubt(rows: NDArray[Any]) -> str | None:
    columns = rows.T
    for number, values in enumerate(columns, 1):
        if _counts_up(values):
            return f"column {number} runs {values[0]:g}, {values[1]:g}, ... like an index or a time"
    negative = np.signbit(columns).mean(axis=1)
    # Wide rows may be frames, whose markers keep a column's sign.
    mixed = (abs(negative - 0.5) < 0.3).any()
    if len(rows) < _FEWEST_ROWS or len(columns) >= WATCHED_COLUMNS or not mixed:
        return lopsided(rows)
    for number, values in enumerate(columns, 1):
        if not values.any():
            return f"column {number} holds only zeros"
        if values.min() >= 0 or values.max() < 0:
            return f"column {number} keeps its sign, unlike symbols"
    return "columns 1 and 2 are the same" if np.array_equal(*columns[:2]) else lopsided(rows)


class ColumnWatch:
    """Refuses a table whose first rows show a column of something other than symbols."""

    def __init__(self, noun: str = "column", judge: Judge = _doubt) -> None:
        self.done = False
        self._noun, self._judge = noun, judge
        self._rows: list[NDArray[Any]] = []

    def add(self, rows: NDArray[Any]) -> None:
        """Look at more rows."""
        if self.done or rows.shape[1] < 2:
            return
        rows = rows[:, :WATCHED_COLUMNS]
        with np.errstate(all="ignore"):
            rows = rows[(rows != 0).any(axis=1)][: _WATCHED_ROWS - len(self._rows)]
            self._rows += list(rows.astype(np.float64))
        if len(self._rows) == _WATCHED_ROWS:
            self.finish()

    def finish(self) -> None:
        """Judge by the rows so far."""
        if not self.done and self._rows:
            with np.errstate(all="ignore"):
                doubt = self._judge(np.array(self._rows))
            if doubt:
                raise ValueError(f"{doubt.replace('column', self._noun)}: {ADVICE}")
        self.done = True


def _watched(
    pieces: Iterable[NDArray[Any]], width: int, watch: ColumnWatch
) -> Iterator[NDArray[Any]]:
    rows = Grouper(width, "i1")
    for piece in pieces:
        if not watch.done:
            watch.add(rows.add(piece))
        yield piece
    watch.finish()


def _picked(
    pieces: Iterable[NDArray[Any]], width: int, indices: list[int]
) -> Iterator[NDArray[Any]]:
    rows = Grouper(width, "i1")
    for piece in pieces:
        yield rows.add(piece)[:, indices].reshape(-1).astype(piece.dtype, copy=False)


def select(
    pieces: Iterator[NDArray[Any]],
    width: int,
    column: str | None,
    noun: str = "column",
    judge: Judge = _doubt,
) -> Iterator[NDArray[Any]]:
    """Apply --column to rows of `width` numbers, which come end to end."""
    if column == ALL or (column is None and not 1 < width <= _WIDEST):
        return pieces
    if column is None:
        return _watched(pieces, width, ColumnWatch(noun, judge))
    if width > _WIDEST:
        raise ValueError(f"--column picks from rows of up to {_WIDEST} numbers, not {width}")
    return _picked(pieces, width, chosen_columns(column, I_AND_Q if width == 2 else (), width))


def select_channels(
    pieces: Iterator[NDArray[Any]], channels: int, parts: int, column: str | None
) -> Iterator[NDArray[Any]]:
    """Apply --column to channels of `parts` numbers a sample. Two numbers are I and Q."""
    if column is None and channels * parts > 2:
        kind = "complex channels, each two columns" if parts == 2 else "channels"
        raise ValueError(f"it has {channels} {kind}: {ADVICE}")
    return select(pieces, channels * parts, column, "channel")
