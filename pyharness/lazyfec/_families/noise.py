"""Random data and noise that depend on a seed, a point and a frame's number, and on nothing else.

Soft symbols are drawn straight from their exact distribution, by the alias method in C.
"""

from __future__ import annotations

import struct
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lazyfec._base.arguments import Bits, Soft, integer_in
from lazyfec._base.native import load
from lazyfec._families import distributions
from lazyfec._families.distributions import NORMAL_UNIT, TOTAL, VALUES, Weights

ffi, lib = load("lazyfec_simulation")

LAST_NUMBER = 2**64 - 1  # of a seed or a frame

_COLUMNS = 256
_KERNELS = {
    None: lib.LFEC_SIM_AVX512,
    "avx512": lib.LFEC_SIM_AVX512,
    "avx2": lib.LFEC_SIM_AVX2,
}
_BYTES, _SOFT, _SAMPLES, _COUNTS = (
    ffi.typeof(f"{name}_t[]") for name in ("uint8", "int8", "int16", "int64")
)


def alias_table(weights: Weights) -> Any:
    """Make the lfec_sim_table that draws each value with exactly its weight."""
    height = TOTAL // _COLUMNS
    left = [0] * _COLUMNS
    for value, weight in zip(VALUES, weights):
        left[value % _COLUMNS] = weight
    table = ffi.new("lfec_sim_table *", {"alias": list(range(_COLUMNS))})
    short = [column for column in range(_COLUMNS) if left[column] < height]
    tall = [column for column in range(_COLUMNS) if left[column] >= height]
    while short:
        column, donor = short.pop(), tall[-1]
        table.coarse[column], table.fine[column] = divmod(left[column], 1 << 64)
        table.alias[column] = donor
        left[donor] -= height - left[column]
        if left[donor] < height:
            short.append(tall.pop())
    return table


@lru_cache(maxsize=256)
def channel_table(channel: str, rate: Fraction, ebn0_db: float, keep_sign: bool = False) -> Any:
    """Make the table of a binary channel's soft symbols."""
    return alias_table(distributions.soft_symbol(channel, rate, ebn0_db, keep_sign=keep_sign))


@cache
def normal_table() -> Any:
    """Make the table behind `Source.normal`."""
    return alias_table(distributions.normal())


class Source:
    """The randomness of one point of one run. A result has a row for each frame from `first` on.

    `kernel` limits the instructions that are used, and changes no result.
    """

    def __init__(self, seed: int, ebn0_db: float, kernel: str | None = None) -> None:
        self._seed = integer_in("seed", seed, 0, LAST_NUMBER)
        (self._point,) = struct.unpack("<Q", struct.pack("<d", ebn0_db + 0.0))  # -0.0 is 0.0
        self._kernel = _KERNELS.get(kernel, lib.LFEC_SIM_PORTABLE)

    def _frames(self, first: int, count: int, stream: int = 0) -> Any:
        first = integer_in("a frame's number", first, 0, LAST_NUMBER + 1 - max(count, 1))
        fields = self._seed, self._point, first, count, stream, self._kernel
        return ffi.new("lfec_sim_frames *", fields)

    def data(self, first: int, frames: int, bits: int) -> Bits:
        """Give packed random bits."""
        data = np.empty((frames, (bits + 7) // 8), np.uint8)
        lib.lfec_sim_data(self._frames(first, frames), bits, ffi.from_buffer(_BYTES, data))
        return data

    def send(self, first: int, table: Any, coded: Bits, soft: Soft) -> None:
        """Fill `soft` with what a channel makes of the packed bits `coded`."""
        frames, symbols = soft.shape
        if coded.shape != (frames, (symbols + 7) // 8):
            raise ValueError(f"packed bits of shape {coded.shape} do not fill {soft.shape}")
        source, target = ffi.from_buffer(_BYTES, coded), ffi.from_buffer(_SOFT, soft)
        lib.lfec_sim_send(self._frames(first, frames), table, source, symbols, target)

    def normal(self, first: int, frames: int, count: int, stream: int = 0) -> NDArray[np.float32]:
        """Give standard normal samples, in steps of 1/4096 and out to 8 deviations."""
        samples = np.empty((frames, count), np.int16)
        target = ffi.from_buffer(_SAMPLES, samples)
        lib.lfec_sim_smooth(self._frames(first, frames, stream), normal_table(), count, target)
        return np.multiply(samples, np.float32(1 / NORMAL_UNIT), dtype=np.float32)


def standard_normal(
    seed: int, ebn0_db: float, first_frame: int, frames: int, count: int, *, stream: int = 0
) -> NDArray[np.float32]:
    """Give `count` samples for each of `frames` frames. Each `stream` is independent."""
    return Source(seed, ebn0_db).normal(first_frame, frames, count, stream)


def bit_errors(sent: Bits, decoded: Bits) -> NDArray[np.int64]:
    """Count the bits that differ in each row of bytes."""
    if sent.shape != decoded.shape:
        raise ValueError(f"the shapes {sent.shape} and {decoded.shape} differ")
    frames, size = sent.shape
    errors = np.empty(frames, np.int64)
    rows = ffi.from_buffer(_BYTES, sent), ffi.from_buffer(_BYTES, decoded)
    lib.lfec_sim_count(*rows, size, frames, ffi.from_buffer(_COUNTS, errors))
    return errors
