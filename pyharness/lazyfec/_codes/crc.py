"""Cyclic redundancy checks."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lazyfec._base import native
from lazyfec._base.arguments import Bits, bit_array, boolean, brief, choice, integer_in
from lazyfec._base.native import BYTES, ffi, lib


@dataclass(frozen=True, init=False, repr=False)
class Crc:
    """A cyclic redundancy check, with the parameters that CRC catalogues use.

    Args:
        width: The bits of the check, from 3 to 64. They follow the data, highest bit first.
        polynomial: Without its highest term, so x^16 + x^12 + x^5 + 1 is 0x1021.
        init: The register's first value.
        xor_out: XORed onto the result.
        reflect: Reflect each byte of the data, and the result, whose low byte then goes first.
            The data and the width must be whole bytes.

    >>> crc = Crc(3, 0b011)
    >>> crc.append([1, 0, 0, 1])
    array([1, 0, 0, 1, 1, 1, 0], dtype=uint8)
    """

    width: int
    polynomial: int
    init: int
    xor_out: int
    reflect: bool

    def __init__(
        self, width: int, polynomial: int, *, init: int = 0, xor_out: int = 0, reflect: bool = False
    ) -> None:
        width = integer_in("width", width, 3, 64)
        highest = (1 << width) - 1
        vars(self).update(
            width=width,
            polynomial=integer_in("polynomial, without its highest term,", polynomial, 1, highest),
            init=integer_in("init", init, 0, highest),
            xor_out=integer_in("xor_out", xor_out, 0, highest),
            reflect=boolean("reflect", reflect),
        )
        if self.reflect and width % 8:
            raise ValueError(f"reflect needs a width of whole bytes, not of {width} bits")

    @staticmethod
    def named(name: str) -> Crc:
        """Give a standard's check, such as "m17". An unknown name's error lists them all."""
        return choice("check", name, NAMED)

    def __repr__(self) -> str:
        options = "".join(
            f", {name}={value:#x}"
            for name, value in (("init", self.init), ("xor_out", self.xor_out))
            if value
        )
        return f"Crc({self.width}, {self.polynomial:#x}{options}{', reflect=True' * self.reflect})"

    def append(self, bits: ArrayLike) -> Bits:
        """Give the bits with their check after them. Leading axes are a batch."""
        data = bit_array(bits)
        *batch, length = data.shape
        framed = np.empty((*batch, length + self.width), np.uint8)
        self._call(lib.lfec_crc_append, data, ffi.from_buffer(BYTES, framed), framed.size)
        return framed

    def holds(self, framed: ArrayLike) -> NDArray[np.bool_] | bool:
        """Tell whether each frame ends with its check: an array for a batch, else a bool."""
        data = bit_array(framed)
        holds = np.empty(data.shape[:-1], np.bool_)
        self._call(lib.lfec_crc_holds, data, ffi.from_buffer(BYTES, holds))
        return holds if holds.ndim else bool(holds)

    def _call(self, function: Any, data: Bits, *output: Any) -> None:
        bits, frames = data.shape[-1], math.prod(data.shape[:-1])
        source = ffi.from_buffer(BYTES, data)
        if status := function(crc_struct(self), lib.LFEC_UNPACKED, source, bits, frames, *output):
            raise native.failure(status, f"{bits} bits with {self}")


NAMED = {
    "ccsds": Crc(16, 0x1021, init=0xFFFF),
    "cc1101": Crc(16, 0x8005, init=0xFFFF),
    "gsm-control": Crc(40, 0x0004820009, xor_out=0xFFFFFFFFFF),
    "gsm-sync": Crc(10, 0x175, xor_out=0x3FF),
    "lte": Crc(16, 0x1021),
    "lte-2-ports": Crc(16, 0x1021, xor_out=0xFFFF),
    "lte-8": Crc(8, 0x9B),
    "lte-24a": Crc(24, 0x864CFB),
    "lte-24b": Crc(24, 0x800063),
    "m17": Crc(16, 0x5935, init=0xFFFF),
    "wifi": Crc(32, 0x04C11DB7, init=0xFFFFFFFF, xor_out=0xFFFFFFFF, reflect=True),
}


def crc_struct(crc: Crc) -> Any:
    """Make an lfec_crc."""
    return ffi.new("lfec_crc *", vars(crc))


def as_crc(check: object) -> Crc:
    """Accept a Crc, a name, or the text WIDTH:POLYNOMIAL[:INIT[:XOR_OUT]][:reflect]."""
    if isinstance(check, Crc):
        return check
    if not isinstance(check, str):
        raise TypeError(f"check must be a Crc or its name, not {brief(check)}")
    if ":" not in check:
        return Crc.named(check)
    numbers = []
    with suppress(ValueError):
        numbers = [int(part, 0) for part in check.removesuffix(":reflect").split(":")]
    if not 2 <= len(numbers) <= 4:
        raise ValueError(
            f"check {brief(check)} must be a name or WIDTH:POLYNOMIAL[:INIT[:XOR_OUT]][:reflect], "
            "such as 16:0x1021:0xffff"
        )
    width, polynomial, init, xor_out = [*numbers, 0, 0][:4]
    return Crc(width, polynomial, init=init, xor_out=xor_out, reflect=check.endswith(":reflect"))


def crc_text(crc: Crc) -> str:
    """Spell a check as `as_crc` reads it, by its name if it has one."""
    spelt = f"{crc.width}:{crc.polynomial:#x}:{crc.init:#x}:{crc.xor_out:#x}"
    names = (name for name, named in NAMED.items() if named == crc)
    return next(names, spelt + ":reflect" * crc.reflect)


def check_room(crc: Crc, frame_bits: int) -> int:
    """Count the bits that a frame has before its check, and refuse one that has none."""
    if frame_bits <= crc.width or (crc.reflect and frame_bits % 8):
        raise ValueError(
            f"a frame's bits include its check, so with {crc_text(crc)} they must be over "
            f"{crc.width}{', in whole bytes' * crc.reflect}, not {frame_bits}"
        )
    return frame_bits - crc.width


def ending_in_check(crc: Crc, packed: Bits, frame_bits: int) -> Bits:
    """Give packed frames in rows, with their check in place of their last bits."""
    bits = check_room(crc, frame_bits)
    data, framed = np.ascontiguousarray(packed[:, : (bits + 7) // 8]), np.empty_like(packed)
    source, target = ffi.from_buffer(BYTES, data), ffi.from_buffer(BYTES, framed)
    status = lib.lfec_crc_append(crc_struct(crc), 0, source, bits, len(data), target, framed.size)
    native.check(status, f"{bits} bits with {crc}")
    return framed
