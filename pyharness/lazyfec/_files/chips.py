"""Turns a recording into CCK chips."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lazyfec._files.formats import Recording, checked
from lazyfec._files.grouping import Grouper
from lazyfec._files.meaning import defined


def _pairs(recording: Recording) -> Iterator[NDArray[Any]]:
    pairs = Grouper(2, "i1")
    for piece in defined(recording.samples.pieces, finite=True):
        batch = pairs.add(piece)
        if piece.dtype in (np.int8, np.int16):
            yield batch
        else:
            floats = np.ascontiguousarray(batch, "f4" if piece.dtype == np.float32 else "f8")
            yield floats.view(f"c{2 * floats.itemsize}").reshape(-1)
    if pairs.rest.size:
        raise ValueError("it ends between a chip's I and Q")


def chips(recording: Recording) -> Iterator[NDArray[Any]]:
    """Take successive numbers as I and Q, and give pieces that a demodulator accepts."""
    return checked(_pairs(recording), recording.source)
