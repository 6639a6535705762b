"""Turns other formats into soft symbols: positive is 0, negative is 1, zero is no information."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lazyfec._base.arguments import Soft, array, bit_array, integer_in
from lazyfec._base.native import SOFT, check, ffi, lib
from lazyfec._soft.input import quantize

_FULL_SCALE = 127
_MOST_WIDTH = 16


def _convert(function: Any, element: str, values: NDArray[Any], *settings: int) -> Soft:
    soft = np.empty(values.shape, np.int8)
    source = ffi.from_buffer(f"{element}[]", values)
    status = function(source, values.size, *settings, ffi.from_buffer(SOFT, soft), soft.size)
    check(status, f"values of shape {values.shape}")
    return soft


def _unsigned(name: str, given: ArrayLike | bytes, width: int) -> NDArray[Any]:
    values = np.frombuffer(given, np.uint8) if isinstance(given, bytes) else array(name, given)
    if values.size:
        if values.dtype.kind not in "ui":
            raise TypeError(f"{name} must be integers, not {values.dtype}")
        for extreme in (values.min(), values.max()):
            integer_in(f"{name} of {width} bits", extreme, 0, (1 << width) - 1)
    return np.ascontiguousarray(values, dtype=np.uint8 if width <= 8 else np.uint16)


def from_bits(bits: ArrayLike, *, amplitude: int = _FULL_SCALE) -> Soft:
    """Convert hard bits: 0 becomes `amplitude`, and 1 its negative."""
    amplitude = integer_in("amplitude", amplitude, 1, _FULL_SCALE)
    return _convert(
        lib.lfec_soft_from_bits, "uint8_t", bit_array(bits), lib.LFEC_UNPACKED, amplitude
    )


def from_packed(
    packed: ArrayLike | bytes, *, count: int | None = None, amplitude: int = _FULL_SCALE
) -> Soft:
    """Convert hard bits that are packed along the last axis, the first bit highest.

    `count` is the number of bits in each row, where the last byte has spare ones.
    """
    octets = _unsigned("packed bytes", packed, 8)
    if count is not None:
        count = integer_in("count", count, 0, 8 * octets.shape[-1])
    return from_bits(np.unpackbits(octets, axis=-1, count=count), amplitude=amplitude)


def from_unsigned(values: ArrayLike | bytes, *, width: int = 8, erasure: int | None = None) -> Soft:
    """Convert values of `width` bits, 1 to 16, where 0 is a sure 0 and the greatest a sure 1.

    No value lies in the middle, so `erasure` names the one that stands for no information.
    """
    width = integer_in("width", width, 1, _MOST_WIDTH)
    if erasure is not None:
        erasure = integer_in(f"erasure among values of {width} bits", erasure, 0, (1 << width) - 1)
    unsigned = _unsigned("unsigned values", values, width)
    if unsigned.dtype == np.uint8:
        soft = _convert(lib.lfec_soft_from_uint8, "uint8_t", unsigned, width)
    else:
        soft = _convert(lib.lfec_soft_from_uint16, "uint16_t", unsigned, width)
    if erasure is not None:
        soft *= unsigned != erasure
    return soft


def from_complex(samples: ArrayLike) -> NDArray[np.floating[Any]]:
    """Lay I and Q out as successive symbols along the last axis. They stay floats."""
    values = array("samples", samples)
    if values.dtype.kind != "c":
        raise TypeError(f"samples must be complex, not {values.dtype}: real ones need no helper")
    return np.ascontiguousarray(values).view(values.real.dtype).copy()


def negate(soft: ArrayLike) -> Soft:
    """Quantize symbols in which positive means 1, and reverse their sign. -128 becomes 127."""
    return _convert(lib.lfec_soft_negate, "int8_t", quantize(soft))


def clip(soft: ArrayLike, limit: int) -> Soft:
    """Quantize, then limit magnitudes to `limit`, 1 to 127. This helps against impulsive noise."""
    limit = integer_in("limit", limit, 1, _FULL_SCALE)
    return _convert(lib.lfec_soft_clip, "int8_t", quantize(soft), limit)
