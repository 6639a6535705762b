"""Turns bits into CCK chips."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lazyfec._base.arguments import Bits, bit_array, one_axis
from lazyfec._base.exclusive import Exclusive
from lazyfec._base.native import BYTES, check, ffi, lib
from lazyfec.cck._options import CHIPS, Mode, Rate, mode_of, phase_field

Chips = NDArray[np.complex64]


def _new_modulator(mode: Mode, phase: int) -> Any:
    fields = {"rate": mode.field, "flags": lib.LFEC_UNPACKED, "amplitude": 1, "phase": phase}
    return ffi.new("lfec_cck_modulator *", fields)


def _check_whole(count: int, mode: Mode) -> None:
    if count % mode.bits:
        raise ValueError(
            f"{count} bits are no whole number of symbols: give a multiple of {mode.bits}"
        )


def _run(modulator: Any, mode: Mode, bits: Bits) -> Chips:
    count = bits.size // mode.bits * CHIPS
    samples = np.empty(2 * count, np.int8)
    status = lib.lfec_cck_modulate(
        modulator, ffi.from_buffer(BYTES, bits), bits.size, ffi.from_buffer(samples), count
    )
    check(status, f"{bits.size} bits")
    return samples.astype(np.float32).view(np.complex64)


def modulate(bits: ArrayLike, *, rate: Rate = 11, phase: int = 0) -> Chips:
    """Turn on-air bits, d0 first, into complex chips of magnitude 1. Nothing is scrambled.

    Args:
        bits: A whole number of symbols: 8 bits each, or 4 at 5.5 Mb/s. Leading axes are a batch.
        rate: 11, 5.5, or "bare" for the code without 802.11b's differential phase and chip order.
        phase: Of the symbol before the first, in quarter turns.
    """
    mode = mode_of(rate)
    turns = phase_field(mode, phase)
    payloads = bit_array(bits)
    *batch, count = payloads.shape
    _check_whole(count, mode)
    chips = np.empty((*batch, count // mode.bits * CHIPS), np.complex64)
    for index in np.ndindex(*batch):
        chips[index] = _run(_new_modulator(mode, turns), mode, payloads[index])
    return chips


class Modulator:
    """Modulates a payload chunk by chunk, into the chips that `modulate` gives for all of it."""

    _held: Bits  # of the incomplete symbol
    _count: int  # bits pushed so far

    def __init__(self, *, rate: Rate = 11, phase: int = 0) -> None:
        self._rate = rate
        self._mode = mode_of(rate)
        self._first_phase = phase_field(self._mode, phase)
        self._exclusive = Exclusive()
        self._start()

    def __repr__(self) -> str:
        return f"Modulator(rate={self._rate!r}, phase={self._first_phase})"

    @property
    def phase(self) -> int:
        """The phase of the last symbol sent, in quarter turns."""
        return int(self._native.phase)

    def push(self, bits: ArrayLike) -> Chips:
        """Take any number of bits, and return the chips of the symbols that they complete."""
        chunk = bit_array(bits)
        one_axis("a stream's chunk", chunk)
        with self._exclusive:
            waiting = np.concatenate([self._held, chunk])
            whole = waiting.size - waiting.size % self._mode.bits
            chips = _run(self._native, self._mode, waiting[:whole])
            self._held = waiting[whole:].copy()
            self._count += chunk.size
            return chips

    def flush(self) -> Chips:
        """End the payload and reset. Raises, changing nothing, part-way through a symbol.

        The result is empty, since `push` holds no whole symbol back.
        """
        with self._exclusive:
            _check_whole(self._count, self._mode)
            self._start()
        return np.empty(0, np.complex64)

    def reset(self) -> None:
        """Forget the payload so far, and go back to the first phase."""
        with self._exclusive:
            self._start()

    def _start(self) -> None:
        self._native = _new_modulator(self._mode, self._first_phase)
        self._held = np.empty(0, np.uint8)
        self._count = 0
