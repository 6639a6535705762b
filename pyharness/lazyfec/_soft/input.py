"""Decides what counts as soft input, and turns it into the int8 that is decoded."""

from __future__ import annotations

import math
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lazyfec._base.arguments import Soft, array, brief, one_axis, warn
from lazyfec._base.memory import SURELY_FITS
from lazyfec._soft.scaling import NOT_A_NUMBER, StreamScaler, scale_by, scale_frames

_INT8 = np.dtype(np.int8)
_USUAL_TYPES = frozenset(map(np.dtype, (np.int16, np.float32, np.float64)))
# A stream of real soft symbols may begin with a few that are 0 or 1.
_FEWEST_TO_DOUBT = 16
# Real soft symbols nearly always show another value among so many.
_GLANCE = 8

LIKE_HARD_BITS = (
    "the input holds only 0s and 1s, like hard bits, but soft symbols are positive for 0 "
    "and negative for 1: convert hard bits with lazyfec.from_bits, or --values hard"
)

_ADVICE = {
    "b": "convert hard bits with lazyfec.from_bits",
    "u": "convert hard bits with lazyfec.from_bits or lazyfec.from_packed, "
    "and unsigned soft values with lazyfec.from_unsigned",
    "c": "use lazyfec.from_complex if I and Q are successive symbols, or .real for BPSK",
}


def scale_factor(scale: Any) -> float | None:
    """Check a `scale` argument."""
    if scale is None:
        return None
    if isinstance(scale, bool) or not isinstance(scale, Real):
        raise TypeError(f"scale must be a positive number or None, not {brief(scale)}")
    if not 0 < float(scale) < math.inf:
        raise ValueError(f"scale must be positive and finite, not {scale}")
    return float(scale)


def is_ready(soft: Any) -> bool:
    """Whether this needs no more checks: its first symbol shows that it is not hard bits."""
    return (
        type(soft) is np.ndarray
        and (soft.dtype is _INT8 or (soft.dtype in _USUAL_TYPES and soft.size <= SURELY_FITS))
        and soft.ndim > 0
        and soft.flags.c_contiguous
        and soft.size > 0
        and soft.item(0) not in (0, 1)
    )


def soft_array(soft: ArrayLike) -> NDArray[Any]:
    """Accept signed integers and floats. Scaling finds any NaN."""
    values = array("soft symbols", soft)
    kind = values.dtype.kind
    if kind not in "if":
        advice = _ADVICE.get(kind, "positive means 0 and negative means 1")
        raise TypeError(
            f"soft symbols must be signed integers or floats, not {values.dtype}: {advice}"
        )
    return values


def refuse_nan(values: NDArray[Any]) -> None:
    """Check values that scaling will not see, or will see too late."""
    if values.dtype.kind == "f" and np.isnan(values).any():
        raise ValueError(NOT_A_NUMBER)


def _bits_held(values: NDArray[Any]) -> set[int] | None:
    """Give those of 0 and 1 that are there, or None if anything else is."""
    if not values.size:
        return set()
    if any(values.item(index) not in (0, 1) for index in range(min(values.size, _GLANCE))):
        return None
    lowest, highest = values.min(), values.max()
    if not 0 <= lowest <= highest <= 1 or (values.dtype.kind == "f" and (values % 1).any()):
        return None
    return {int(lowest), int(highest)}


def _doubt_hard_bits(values: NDArray[Any]) -> None:
    """Refuse a mix of only 0s and 1s. In int8 it could be very weak symbols, so only warn."""
    if values.dtype != _INT8:
        raise ValueError(LIKE_HARD_BITS)
    warn(LIKE_HARD_BITS)


def quantize(soft: ArrayLike, *, scale: float | None = None) -> Soft:
    """Return the int8 symbols that `Decoder.decode` decodes for this input.

    Each frame, along the last axis, is treated alone. Signed integers that fit int8 stay as they
    are. Other frames are scaled, with every sign kept, so that the median magnitude of their
    non-zero symbols is 32, unless many are faded or are marked as known by one huge magnitude.
    With `scale`, all values are multiplied by it and rounded instead. Scaled values, infinite ones
    included, saturate at 127 and -127.
    """
    factor = scale_factor(scale)
    values = soft_array(soft)
    doubt_frames(values)
    return frames_to_int8(values, factor)


def doubt_frames(values: NDArray[Any]) -> None:
    """Refuse frames that look like hard bits, or warn of them."""
    if _bits_held(values) == {0, 1}:
        _doubt_hard_bits(values)


def frames_to_int8(values: NDArray[Any], factor: float | None) -> Soft:
    """Do what `quantize` does, once its checks are made."""
    if factor is not None:
        return scale_by(values, factor)
    if values.dtype == _INT8 or not values.size:
        return np.ascontiguousarray(values, dtype=np.int8)
    return scale_frames(values)


class StreamQuantizer:
    """What `quantize` is to frames. A chunk that is refused leaves no trace."""

    def __init__(self, scale: float | None) -> None:
        self._factor = scale_factor(scale)
        self.reset()

    def reset(self) -> None:
        """Forget the stream so far."""
        self._scaler: StreamScaler | None = None  # until a symbol needs scaling
        # After real soft values, a short chunk of 0s and 1s is chance and not a mistake.
        self._bits_seen: set[int] | None = set()  # None once there is no more to doubt
        self._symbols_seen = 0

    def quantize(self, chunk: ArrayLike) -> Soft:
        """Convert the next chunk."""
        values: Any = chunk
        if not is_ready(chunk) or values.ndim != 1:
            values = soft_array(chunk)
            one_axis("a stream's chunk", values)
        if self._bits_seen is not None:
            refuse_nan(values)
            self._watch_for_hard_bits(values, self._bits_seen)
        if self._factor is not None:
            return scale_by(values, self._factor)
        if values.dtype == _INT8 or not values.size:
            return np.ascontiguousarray(values, dtype=np.int8)
        if self._scaler is None and values.dtype.kind == "i":
            return self._narrow_while_fitting(values)
        scaler = self._scaler or StreamScaler()
        symbols = scaler.scale(values)
        self._scaler = scaler
        return symbols

    def _watch_for_hard_bits(self, values: NDArray[Any], before: set[int]) -> None:
        if (held := _bits_held(values)) is None:
            self._bits_seen = None
            return
        seen, count = before | held, self._symbols_seen + values.size
        if values.dtype == _INT8:
            doubtful = seen == {0, 1} and count >= _FEWEST_TO_DOUBT
        else:
            doubtful = held == {0, 1}
        if doubtful:
            _doubt_hard_bits(values)
        self._bits_seen, self._symbols_seen = None if doubtful else seen, count

    def _narrow_while_fitting(self, values: NDArray[Any]) -> Soft:
        """Keep integers as they are up to the first that does not fit, and scale from there on."""
        symbols = values.astype(np.int8)
        wide = values != symbols
        if wide.any():
            first = wide.argmax()
            self._scaler = StreamScaler()
            symbols[first:] = self._scaler.scale(values[first:])
        return symbols
