"""Turns received samples into the int16 pairs that C reads."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lazyfec._base.arguments import array

Pairs = NDArray[np.int16]

_LIMIT = 32767


def to_pairs(received: ArrayLike, unit: float) -> Pairs:
    """Scale, round and saturate. int16 with a last axis of 2 has been through this already."""
    values = array("received", received)
    if values.dtype.kind == "i" and values.itemsize == 2 and values.shape[1:][-1:] == (2,):
        return np.ascontiguousarray(values, np.int16)
    if values.dtype.kind not in "ifc":
        raise TypeError(
            "received must be complex or real samples at the scale of the taps, or the int16 "
            f"pairs of Channel.quantize, not {values.dtype}"
        )
    with np.errstate(over="ignore", under="ignore"):
        parts = np.array(values, np.complex128, order="C")[..., np.newaxis].view(np.float64)
        if np.isnan(parts).any():
            raise ValueError("received must hold no NaN: write 0 where nothing is known")
        parts *= unit
    return np.asarray(np.rint(parts.clip(-_LIMIT, _LIMIT, out=parts), out=parts), np.int16)
