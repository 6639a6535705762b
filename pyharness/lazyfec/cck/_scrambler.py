"""The self-synchronising scrambler of 802.11b, x^7 + x^4 + 1."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lazyfec._base.arguments import Bits, bit_array, integer_in
from lazyfec._base.native import BYTES, check, ffi, lib

_STATE_BITS = 7


def _state_field(state: ArrayLike) -> int:
    if np.ndim(state) == 0:
        return integer_in("state", state, 0, (1 << _STATE_BITS) - 1)
    history = bit_array(state)
    if history.shape != (_STATE_BITS,):
        raise ValueError(
            f"state must be a number or the last {_STATE_BITS} scrambled bits, "
            f"not an array of shape {history.shape}"
        )
    return int(np.packbits(history)[0]) >> 1


def _run(function: Any, bits: ArrayLike, state: ArrayLike) -> Bits:
    first, given = _state_field(state), bit_array(bits)
    made = np.empty_like(given)
    *batch, count = given.shape
    for index in np.ndindex(*batch):
        source, target = ffi.from_buffer(BYTES, given[index]), ffi.from_buffer(BYTES, made[index])
        moving = ffi.new("uint32_t *", first)
        check(function(moving, lib.LFEC_UNPACKED, source, count, target, count), "the scrambler")
    return made


def scramble(bits: ArrayLike, *, state: ArrayLike = 0) -> Bits:
    """Turn data bits into on-air bits. Leading axes are a batch.

    `state` is the 7 scrambled bits that came before, oldest first, or the number that they spell.
    """
    return _run(lib.lfec_cck_scramble, bits, state)


def descramble(bits: ArrayLike, *, state: ArrayLike = 0) -> Bits:
    """Undo `scramble`. Only the first 7 bits depend on `state`."""
    return _run(lib.lfec_cck_descramble, bits, state)
