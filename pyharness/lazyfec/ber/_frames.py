"""Makes frames of random data, and what a receiver sees of them."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import count
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from lazyfec._base.arguments import Bits, Soft
from lazyfec._base.native import BYTES, check, ffi, lib
from lazyfec._codes.code import native_code
from lazyfec._codes.options import Frame, termination_field
from lazyfec._families.simulation import AMPLITUDE
from lazyfec.ber._distributions import deviation
from lazyfec.ber._link import CCK_RATES, Link
from lazyfec.ber._noise import Source, channel_table
from lazyfec.cck import _options as _cck_options
from lazyfec.relay import _simulator as _relay_simulator

# Takes the first frame's number and packed data in rows. The next call may overwrite its result.
Sender = Callable[[int, Bits], NDArray[Any]]


def gray_bits(order: int) -> Bits:
    """Give the bits of each index of a PSK symbol. Neighbours differ in one."""
    indices = np.arange(order, dtype=np.uint8)[:, np.newaxis]
    gray = (indices ^ indices >> 1).astype(np.uint8)
    return np.unpackbits(gray, axis=1)[:, 9 - order.bit_length() :]


class _BinarySender:
    """Gives int8 soft symbols."""

    def __init__(self, link: Link, ebn0_db: float, source: Source) -> None:
        self._code, self._bits, self._source = link.code, link.frame_bits, source
        self._table = channel_table(link.channel, link.rate, ebn0_db, link.code is None)
        self._symbols = link.frame_bits
        if link.code and link.termination:
            self._frame = Frame(link.code.states, termination_field(link.termination))
            self._symbols = link.code.frame_symbols(self._bits, termination=link.termination)
        self._soft = np.empty((0, self._symbols), np.int8)

    def __call__(self, first: int, data: Bits) -> Soft:
        if len(self._soft) != len(data):
            self._soft = np.empty((len(data), self._symbols), np.int8)
        self._source.send(first, self._table, self._encode(data), self._soft)
        return self._soft

    def _encode(self, data: Bits) -> Bits:
        if self._code is None:
            return data
        coded = np.empty((len(data), (self._symbols + 7) // 8), np.uint8)
        status = lib.lfec_encode_batch(
            native_code(self._code),
            self._frame.native,
            0,
            ffi.from_buffer(BYTES, data),
            self._bits,
            len(data),
            ffi.from_buffer(BYTES, coded),
            coded.size,
            ffi.NULL,
        )
        check(status, "a simulated frame")
        return coded


class _CckSender:
    """Gives int8 chips with a last axis for I and Q. Each frame starts from phase 0."""

    def __init__(self, link: Link, ebn0_db: float, source: Source) -> None:
        self._bits, self._source = link.frame_bits, source
        self._mode = _cck_options.mode_of(CCK_RATES[link.name])
        self._chips = link.frame_bits // self._mode.bits * _cck_options.CHIPS
        self._deviation = np.float32(AMPLITUDE * deviation(link.rate, ebn0_db))

    def __call__(self, first: int, data: Bits) -> Soft:
        chips = np.empty((len(data), 2 * self._chips), np.int8)
        source, target = ffi.from_buffer(BYTES, data), ffi.from_buffer(chips)
        modulator = ffi.new("lfec_cck_modulator *", (self._mode.field, 0, AMPLITUDE))
        for row in range(len(data)):
            modulator.phase = modulator.symbols = 0
            bits, samples = source + row * data.shape[1], target + row * chips.shape[1]
            status = lib.lfec_cck_modulate(modulator, bits, self._bits, samples, self._chips)
            check(status, "a simulated payload")
        received = self._source.normal(first, *chips.shape)
        received *= self._deviation
        received += chips
        chips[:] = np.rint(received, out=received).clip(-127, 127, out=received)
        return chips.reshape(len(data), self._chips, 2)


class _FrameNoise:
    """Stands in for a NumPy generator. Rows are frames, and each call is a new stream."""

    def __init__(self, source: Source, first: int) -> None:
        self._source, self._first, self._streams = source, first, count()

    def standard_normal(self, shape: tuple[int, ...]) -> NDArray[np.float64]:
        size = math.prod(shape[1:])
        samples = self._source.normal(self._first, shape[0], size, next(self._streams))
        return samples.astype(np.float64).reshape(shape)


class _RelaySender:
    """Gives the int16 pairs of `Channel.quantize`, the channel's tail included."""

    def __init__(self, link: Link, ebn0_db: float, source: Source) -> None:
        self._channel, self._bits = link.relay_channel(ebn0_db), link.frame_bits
        self._source, self._symbol_bits = source, link.bits_per_symbol

    def __call__(self, first: int, data: Bits) -> NDArray[np.int16]:
        bits = np.unpackbits(data, axis=1, count=self._bits)
        indices = bits[:, :: self._symbol_bits]
        for place in range(1, self._symbol_bits):  # undoes the Gray code
            indices = 2 * indices + (indices & 1 ^ bits[:, place :: self._symbol_bits])
        noise = cast("np.random.Generator", _FrameNoise(self._source, first))
        return self._channel.quantize(_relay_simulator.simulate(self._channel, indices, noise))


def make_sender(link: Link, ebn0_db: float, source: Source) -> Sender:
    """Make the link's encoder or modulator, and its channel."""
    if link.family == "cck":
        return _CckSender(link, ebn0_db, source)
    return (_RelaySender if link.family == "relay" else _BinarySender)(link, ebn0_db, source)
