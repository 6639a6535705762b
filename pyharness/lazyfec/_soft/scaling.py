"""Scales soft values of any size to int8, in C. scaling/kernels/level.h has the rule."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from lazyfec._base.arguments import Soft
from lazyfec._base.native import load

_ffi, _lib = load("lazyfec_scaling")
_from_buffer = _ffi.from_buffer
_SOFT = _ffi.typeof("int8_t[]")
_INT8 = np.dtype(np.int8)
_KERNEL = _lib.LFEC_SCALE_AVX512  # the best that may be used
_TYPES = {
    np.dtype(np.float32): _lib.LFEC_SCALE_FLOAT,
    np.dtype(np.float64): _lib.LFEC_SCALE_DOUBLE,
    np.dtype(np.int16): _lib.LFEC_SCALE_INT16,
    np.dtype(np.int32): _lib.LFEC_SCALE_INT32,
    np.dtype(np.int64): _lib.LFEC_SCALE_INT64,
}

NOT_A_NUMBER = "soft symbols must be numbers, not nan: write 0 where nothing is known"


def _readable(values: NDArray[Any]) -> tuple[int, Any]:
    """Give the values' type and memory, copied if C cannot read them as they are."""
    kind, flags = _TYPES.get(values.dtype), values.flags
    if kind is None or not (flags.c_contiguous and flags.aligned):
        if values.itemsize > 8:
            values = _within_doubles(values)
        narrowest = np.int16 if values.dtype.kind == "i" else np.float32
        values = values.astype(np.result_type(values.dtype, narrowest), order="C")
        kind = _TYPES[values.dtype]
    return kind, _from_buffer(values)


def _within_doubles(values: NDArray[Any]) -> NDArray[Any]:
    """Keep long doubles from becoming erasures or sure bits."""
    limits = np.finfo(np.float64)
    held = np.sign(values) * np.clip(np.abs(values), limits.tiny, limits.max)
    return np.where(np.isinf(values), values, held).astype(np.float64)


def _refusal(status: int) -> Exception:
    if status == _lib.LFEC_SCALE_NAN:
        return ValueError(NOT_A_NUMBER)
    return MemoryError("there is not enough memory to scale so long a frame: give scale=")


def scale_by(values: NDArray[Any], factor: float) -> Soft:
    """Multiply, round and saturate."""
    symbols = np.empty(values.shape, _INT8)
    output = _from_buffer(_SOFT, symbols)
    if status := _lib.lfec_scale_by(_KERNEL, *_readable(values), values.size, factor, output):
        raise _refusal(status)
    return symbols


def scale_frames(values: NDArray[Any]) -> Soft:
    """Scale each frame, along the last axis, by its own level, unless it is integers that fit."""
    shape = values.shape
    symbols, length = np.empty(shape, _INT8), shape[-1]
    kind, memory = _readable(values)
    frames, output = length and values.size // length, _from_buffer(_SOFT, symbols)
    if status := _lib.lfec_scale_frames(_KERNEL, kind, memory, length, frames, output):
        raise _refusal(status)
    return symbols


class StreamScaler:
    """Scales each block of finite, non-zero symbols by the level of the block before.

    The first block goes by the level so far. Nothing depends on later symbols, so none is held
    back and the chunks do not matter.
    """

    def __init__(self) -> None:
        self._stream = _ffi.new("lfec_scale_stream *")
        self._in_doubles = False  # once so, the level may be beyond a float's range

    def scale(self, values: NDArray[Any]) -> Soft:
        """Scale the next chunk."""
        if self._in_doubles and values.itemsize < 8:
            values = values.astype(np.float64)
        symbols = np.empty(values.size, _INT8)
        kind, memory = _readable(values)
        output = _from_buffer(_SOFT, symbols)
        if status := _lib.lfec_scale_chunk(
            _KERNEL, kind, memory, values.size, self._stream, output
        ):
            raise _refusal(status)
        self._in_doubles = kind >= _lib.LFEC_SCALE_DOUBLE and self._stream.level > 0
        return symbols
