"""Decides what counts as chips, and turns them into the integer I and Q that C reads."""

from __future__ import annotations

import cmath
from numbers import Complex
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lazyfec._base.arguments import array, brief

_LARGEST_SAMPLE = 2047  # C halves a symbol that goes past this
_LARGEST_REFERENCE = 1 << 14
_BLOCK_SAMPLES = 1 << 16  # scaled at a time, so that they stay in the cache


def chip_array(chips: ArrayLike) -> NDArray[Any]:
    """Accept complex chips or int8 or int16 pairs. Either way, the last axis is then I and Q."""
    values = array("chips", chips)
    if values.shape == (0,):
        return np.empty((0, 2), np.float32)
    values = np.ascontiguousarray(values, values.dtype.newbyteorder("="))
    if values.dtype.kind == "c":
        return values[..., np.newaxis].view(values.real.dtype)
    if values.dtype in (np.int8, np.int16) and values.ndim > 1 and values.shape[-1] == 2:
        return values
    raise TypeError(
        "chips must be complex, or int8 or int16 with a last axis of 2 for I and Q, "
        f"not {values.dtype} of shape {values.shape}: "
        "pair interleaved integers with .reshape(-1, 2), and floats with i + 1j * q"
    )


def check_finite(samples: NDArray[Any]) -> None:
    """Refuse NaN and infinity."""
    finite = np.isfinite(samples)
    if not finite.all():
        kind = "NaN" if np.isnan(samples[~finite][0]) else "infinity"
        raise ValueError(f"chips must be finite, not {kind}: write 0 where nothing is known")


def _peaks(symbols: NDArray[Any]) -> NDArray[Any]:
    # Folding one long row is several times as quick as a maximum along a short axis.
    peaks: NDArray[Any] = np.abs(symbols).reshape(-1)
    while peaks.size > len(symbols):
        peaks = np.maximum(peaks[0::2], peaks[1::2])
    return peaks


def to_integers(samples: NDArray[Any], symbol_chips: int) -> NDArray[Any]:
    """Scale each symbol of floats by its own largest sample. Integers stay as they are.

    The samples are whole symbols, and `symbol_chips` is a power of two.
    """
    if samples.dtype.kind == "i":
        return samples
    symbols = samples.reshape(-1, 2 * symbol_chips)
    integers = np.empty(symbols.shape, np.int16)
    step = _BLOCK_SAMPLES // symbols.shape[1]
    for first in range(0, len(symbols), step):
        block = symbols[first : first + step]
        peaks = _peaks(block)
        check_finite(peaks)
        peaks[peaks == 0] = 1
        with np.errstate(under="ignore"):
            # A tiny peak's reciprocal would overflow, so divide first.
            scaled = block / peaks[:, np.newaxis]
            scaled *= _LARGEST_SAMPLE
        integers[first : first + step] = np.rint(scaled, out=scaled)
    return integers.reshape(samples.shape)


def reference_pair(reference: Any) -> tuple[int, int]:
    """Scale one complex number into I and Q."""
    if isinstance(reference, bool) or not isinstance(reference, Complex):
        raise TypeError(f"reference must be one complex number, not {brief(reference)}")
    value = complex(reference)
    if not cmath.isfinite(value) or not value:
        raise ValueError(f"reference must be finite and not 0, which has no phase: got {value}")
    peak = max(abs(value.real), abs(value.imag))
    i, q = (round(part / peak * _LARGEST_REFERENCE) for part in (value.real, value.imag))
    return i, q
