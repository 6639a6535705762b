"""Turns a recording into the int8 symbols that are decoded."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lazyfec._base.arguments import Soft
from lazyfec._base.atomic import FilePath
from lazyfec._files.formats import Recording, checked, open_recording
from lazyfec._files.grouping import Grouper
from lazyfec._files.layout import Layout
from lazyfec._files.meaning import soft_values
from lazyfec._files.source import Source
from lazyfec._soft.scaling import StreamScaler, scale_frames


def _beyond_int8(values: NDArray[Any], typeless: bool) -> NDArray[np.bool_]:
    """Mark the values that need scaling: floats, and integers that do not fit."""
    if values.dtype.kind == "f" and not typeless:
        return np.ones(values.shape, np.bool_)
    beyond: NDArray[np.bool_] = values != np.clip(values, -128, 127).astype(np.int8)
    return beyond


def _adjusted(symbols: Soft, layout: Layout) -> Soft:
    if layout.negate or layout.clip:
        limit = np.int8(layout.clip or 127)
        symbols = np.clip(symbols, -limit, limit)
    return -symbols if layout.negate else symbols


def _skipping(pieces: Iterator[NDArray[Any]], count: int, source: Source) -> Iterator[NDArray[Any]]:
    seen = 0
    for piece in pieces:
        if seen + piece.size > count:
            yield piece[max(count - seen, 0) :]
        seen += piece.size
    if seen <= count and not source.stopped:
        raise ValueError(f"--skip {count} leaves none of the input's {seen} symbols")


def _values(recording: Recording, layout: Layout) -> Iterator[NDArray[Any]]:
    pieces = checked(soft_values(recording.samples, layout), recording.source)
    return _skipping(pieces, layout.skip, recording.source) if layout.skip else pieces


def stream_symbols(recording: Recording, layout: Layout) -> Iterator[Soft]:
    """Give a stream's symbols. From the first that needs scaling, the level is followed."""
    scaler = None
    for values in _values(recording, layout):
        if not values.size:  # a pause
            yield np.empty(0, np.int8)
            continue
        if scaler is None and values.dtype != np.int8:
            beyond = _beyond_int8(values, recording.samples.typeless)
            if beyond.any():
                scaler, first = StreamScaler(), int(beyond.argmax())
                yield _adjusted(values[:first].astype(np.int8), layout)
                values = values[first:]
        symbols = scaler.scale(values) if scaler else values.astype(np.int8, copy=False)
        yield _adjusted(symbols, layout)


def frame_symbols(recording: Recording, layout: Layout, frames: Grouper) -> Iterator[Soft]:
    """Give batches of frames, each scaled by its own level. What is left over stays in `frames`."""
    for values in _values(recording, layout):
        batch = frames.add(values)
        if batch.size and batch.dtype != np.int8:
            wide = _beyond_int8(batch, recording.samples.typeless).any(axis=-1)
            symbols = np.empty(batch.shape, np.int8)
            symbols[wide], symbols[~wide] = scale_frames(batch[wide]), batch[~wide]
            batch = symbols
        if batch.size:
            yield _adjusted(batch, layout)
    if recording.source.stopped:
        frames.drop_rest()


@contextmanager
def open_symbols(name: str, layout: Layout) -> Iterator[Iterator[Soft]]:
    """Open a file, or "-", as pieces of a stream."""
    with open_recording(name, layout) as recording:
        yield stream_symbols(recording, layout)


def _as_keyword(option: re.Match[str]) -> str:
    name = option[1].removeprefix("input-")
    return f"{name}={option[2]!r}" if option[2] else f"{name}="


_OPTION = re.compile(
    r"--(input-format|column|lines|decimal|values|skip|erasure)"
    r"(?: (all|point|comma|hard|(?:un)?signed|c?[suf]\d+|(?:un)?packed|bits|npy|wav|sigmf|text"
    r"|\d+-\d*)(?!\w))?"
)


def read_symbols(
    path: FilePath,
    *,
    format: str | None = None,
    column: int | str | Sequence[int | str] | None = None,
    lines: str | None = None,
    decimal: str | None = None,
    values: str | None = None,
    negate: bool = False,
    clip: int | None = None,
    skip: int | None = None,
    erasure: int | None = None,
) -> Soft:
    """Read a recording into the int8 symbols that `lazyfec decode` would decode as a stream.

    A file that could be read in two ways raises ValueError, naming the option that settles it.

    Args:
        path: The file.
        format: Such as "s8", "cf32", "npy", "wav", "sigmf" or "text"; by default the extension.
        column: The columns or channels to read, by name or counted from 1, or "all".
        lines: The lines of text that hold the numbers, such as "3-500" or "3-".
        decimal: The decimal mark of text, "point" or "comma".
        values: "signed", "unsigned" (0 is a sure 0 and 255 a sure 1) or "hard" (bits).
        negate: Whether the file's sign is the opposite, with positive for 1.
        clip: The greatest magnitude after scaling, 1 to 127.
        skip: How many symbols to pass over at the start.
        erasure: The unsigned value that marks an erased symbol.
    """
    if column is not None and not isinstance(column, str):
        column = ",".join(map(str, column if isinstance(column, Sequence) else [column]))
    try:
        layout = Layout(format, column, lines, decimal, values, negate, clip, skip, erasure)
        with open_symbols(os.fsdecode(path), layout) as pieces:
            return np.concatenate(list(pieces))
    except ValueError as error:
        raise ValueError(_OPTION.sub(_as_keyword, str(error))) from None
