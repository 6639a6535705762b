"""The stages of a framing as plain values, the rules between them, and their form in C."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lazyfec._base.arguments import integer, listed
from lazyfec._base.native import ffi, lib
from lazyfec._codes.code import Code, native_code
from lazyfec._codes.crc import Crc, crc_struct
from lazyfec._codes.options import TERMINATIONS
from lazyfec.packets._reed_solomon import ReedSolomon, native_config

MAX_PAYLOAD: int = lib.LFEC_MAX_PAYLOAD_BYTES
MAX_DEPTH: int = lib.LFEC_MAX_FRAMING_DEPTH
MAX_MARKER = 256
MAX_SYMBOLS = 1 << 16  # of a skip, or of an interleaver's block
_MAX_SPREAD = 60_000
_MAX_PHASES = 16


class Scrambler(NamedTuple):
    delays: tuple[int, ...]
    seed: str
    low_bit_first: bool = False
    self_synchronising: bool = False


SCRAMBLERS = {
    "ccsds": Scrambler((1, 3, 5, 8), "1" * 8),
    "pn9": Scrambler((4, 9), "1" * 9, low_bit_first=True),
    "g3ruh": Scrambler((12, 17), "0" * 17, self_synchronising=True),
}


class Length(NamedTuple):
    size: int
    extra: int
    low_first: bool
    checked: bool


def checked_places(name: str, value: Any) -> tuple[int, ...]:
    """Accept an interleaver: each place of a block, once."""
    places = tuple(integer(f"each of {name}", place) for place in listed(name, value, "[0, 2, 1]"))
    if not 1 <= len(places) <= MAX_SYMBOLS:
        raise ValueError(f"{name} must have 1 to {MAX_SYMBOLS} places, not {len(places)}")
    if missing := set(range(len(places))).difference(places):
        raise ValueError(
            f"{name} must hold each place from 0 to {len(places) - 1}, but lacks {min(missing)}"
        )
    return places


def _require(condition: object, message: str) -> None:
    if not condition:
        raise ValueError(message)


@dataclass(frozen=True)
class Stages:
    """Each value is valid alone. The messages here name the keys of a framing file."""

    marker: str
    data_bytes: int
    coded_marker: bool = False
    spacing: int = 1
    skip: int = 0
    qpsk: bool = False
    header: tuple[tuple[str, int], ...] = ()
    length: Length | None = None
    check: Crc | None = None
    check_reversed: bool = False
    reed_solomon: ReedSolomon | None = None
    scrambler: Scrambler | None = None
    pad: tuple[int, int] | None = None  # the byte, and the multiple
    differential: bool = False
    code: Code | None = None
    termination: str | None = None
    interleaver: tuple[int, ...] | None = None

    def __post_init__(self) -> None:
        self._check_marker()
        self._check_code()
        self._check_length()
        self._check_sizes()

    @property
    def payload_sizes(self) -> Sequence[int]:
        """The sizes that can be sent, in ascending order."""
        if self.length:
            return range(max(0, -self.length.extra), self.data_bytes + 1)
        return sorted({size for _, size in self.header}) or [self.data_bytes]

    def _check_marker(self) -> None:
        bits = len(self.marker)
        _require(8 <= bits <= MAX_MARKER, f"marker must have 8 to {MAX_MARKER} bits, not {bits}")
        _require(
            self.spacing * bits <= _MAX_SPREAD,
            f"marker.spacing must be at most {_MAX_SPREAD // bits} for a marker of {bits} bits",
        )
        _require(self.spacing == 1 or not self.qpsk, "marker.qpsk does not go with marker.spacing")
        if not self.coded_marker:
            return
        _require(bits % 8 == 0, f"marker.coded needs a marker of whole bytes, not of {bits} bits")
        others = {
            "marker.spacing": self.spacing > 1,
            "marker.skip": self.skip,
            "header": self.header,
            "interleaver": self.interleaver,
            "code.termination": self.termination,
        }
        for key, given in others.items():
            _require(not given, f"{key} does not go with marker.coded, as the code never pauses")

    def _check_code(self) -> None:
        code = self.code
        if code is None:
            _require(not self.coded_marker, "marker.coded needs a code")
            _require(not self.termination, "code.termination needs code.name or code.taps")
            return
        _require(
            code.taps and code.constraint_length <= lib.LFEC_MAX_CONSTRAINT_LENGTH,
            "code must be of rate 1/n before puncturing, with K from 3 to 15",
        )
        _require(
            not code.feedback or not (self.coded_marker or self.termination == "tail-biting"),
            "code must have no feedback if it is tail-biting, or if the marker is inside it",
        )
        if self.coded_marker:
            least = code.memory + 8
            _require(len(self.marker) >= least, f"marker needs {least} bits to be inside this code")
            period = len(code.puncture or "1")
            _require(
                period // math.gcd(period, code.outputs) <= _MAX_PHASES,
                f"code.puncture must repeat within {_MAX_PHASES} steps in a coded stream",
            )

    def _check_length(self) -> None:
        if self.length is None:
            return
        _require(not self.header, "length does not go with header: give one of the two")
        _require(self.termination != "tail-biting", "length does not go with a tail-biting code")
        _require(
            not self.reed_solomon or self.reed_solomon.depth == 1,
            "length needs a reed_solomon.depth of 1",
        )
        stated = self.data_bytes + self.length.extra
        _require(
            0 <= stated < 256**self.length.size,
            f"data_bytes plus length.extra is {stated}, which does not fit the length field",
        )

    def _check_sizes(self) -> None:
        width = self.check.width if self.check else 0
        low_first = self.scrambler and self.scrambler.low_bit_first
        _require(
            width % 8 == 0
            or not (self.reed_solomon or self.pad or self.check_reversed or low_first),
            f"check has {width} bits, but the other stages need whole bytes",
        )
        if self.termination == "tail-biting" and self.code and not self.reed_solomon:
            _require(
                8 * (self.payload_sizes[0] + width // 8) >= self.code.memory,
                "data_bytes is too small for a tail-biting frame of this code",
            )
        if (outer := self.reed_solomon) is None:
            return
        others = width // 8 + (self.length.size if self.length else 0)
        for size in self.payload_sizes:
            what = f"data_bytes is {size}" + f", with {others} more of length and check" * bool(
                others
            )
            _require(
                size + others <= outer.k * outer.depth,
                f"{what}, but reed_solomon holds at most {outer.k * outer.depth}",
            )
            _require(
                (size + others) % outer.depth == 0,
                f"{what}, which is no multiple of reed_solomon's depth, {outer.depth}",
            )


class NativeFraming:
    """An `lfec_framing`, and the memory that it borrows."""

    def __init__(self, stages: Stages) -> None:
        self._borrowed: list[Any] = [stages]
        fields: dict[str, Any] = {
            "flags": _flags(stages),
            "data_bytes": stages.data_bytes,
            "marker": self._pattern(stages.marker),
            "marker_spacing": stages.spacing,
            "skip": stages.skip,
            "termination": TERMINATIONS[stages.termination] if stages.termination else 0,
        }
        if stages.header:
            words = [(self._pattern(word), size) for word, size in stages.header]
            fields.update(header=ffi.new("lfec_header_word[]", words), header_words=len(words))
        if stages.length:
            fields.update(length_bytes=stages.length.size, length_extra=stages.length.extra)
        if stages.check:
            fields.update(check=crc_struct(stages.check))
        if stages.reed_solomon:
            fields.update(reed_solomon=native_config(stages.reed_solomon))
        if stages.scrambler:
            taps = sum(1 << delay - 1 for delay in stages.scrambler.delays)
            fields.update(scrambler_taps=taps, scrambler_seed=int(stages.scrambler.seed, 2))
        if stages.pad:
            fields.update(pad_byte=stages.pad[0], pad_multiple=stages.pad[1])
        if stages.code:
            fields.update(code=native_code(stages.code))
        if stages.interleaver:
            places = ffi.new("uint16_t[]", stages.interleaver)
            fields.update(interleaver=places, interleaver_symbols=len(places))
        self._borrowed.append(fields)
        self.struct = ffi.new("lfec_framing *", fields)

    def _pattern(self, bits: str) -> tuple[Any, int]:
        packed = ffi.new("uint8_t[]", np.packbits([int(bit) for bit in bits]).tobytes())
        self._borrowed.append(packed)
        return packed, len(bits)


def _flags(stages: Stages) -> int:
    length, scrambler = stages.length, stages.scrambler
    flags = {
        lib.LFEC_FRAMING_CODED_MARKER: stages.coded_marker,
        lib.LFEC_FRAMING_DIFFERENTIAL: stages.differential,
        lib.LFEC_FRAMING_QPSK: stages.qpsk,
        lib.LFEC_FRAMING_LENGTH_LOW_FIRST: length and length.low_first,
        lib.LFEC_FRAMING_LENGTH_UNCHECKED: length and not length.checked,
        lib.LFEC_FRAMING_CHECK_REVERSED: stages.check_reversed,
        lib.LFEC_FRAMING_SCRAMBLER_LOW_FIRST: scrambler and scrambler.low_bit_first,
        lib.LFEC_FRAMING_SELF_SYNCHRONISING: scrambler and scrambler.self_synchronising,
    }
    return sum(flag for flag, given in flags.items() if given)
