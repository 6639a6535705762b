"""How payloads become bits on the air."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from lazyfec._base.arguments import Bits, binary_string, boolean, brief, choice, integer_in
from lazyfec._base.native import BYTES, check, ffi, lib, workspace
from lazyfec._codes.code import Code, native_code
from lazyfec._codes.crc import Crc, as_crc
from lazyfec._codes.options import TERMINATIONS
from lazyfec.packets import _file
from lazyfec.packets._reed_solomon import ReedSolomon
from lazyfec.packets._stages import (
    MAX_DEPTH,
    MAX_PAYLOAD,
    MAX_SYMBOLS,
    SCRAMBLERS,
    NativeFraming,
    Stages,
    checked_places,
)

_CCSDS_MARKER = f"{0x1ACFFC1D:032b}"


class Framing:
    """The format of a link's packets. It is immutable, and can be shared.

    Make one with `named`, `load`, `ccsds` or `burst`.
    """

    _stages: Stages
    _name: str
    _native: NativeFraming

    def __init__(self, *_: object, **__: object) -> None:
        raise TypeError("make a Framing with Framing.named('ccsds'), load, ccsds or burst")

    @classmethod
    def _make(cls, stages: Stages, name: str) -> Framing:
        framing = object.__new__(cls)
        framing._stages, framing._name, framing._native = stages, name, NativeFraming(stages)
        Transmitter(framing)  # The library has the last word on what is valid.
        return framing

    @classmethod
    def named(cls, name: str) -> Framing:
        """Give one of the framings that come with lazyfec. An unknown name's error lists them."""
        return cls._make(_file.parse(choice("framing", name, _file.named_files()), name), name)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Framing:
        """Read a framing file. A fault in it is a ValueError that names the key and the cause."""
        return cls._make(_file.read(Path(path)), os.fspath(path))

    @classmethod
    def ccsds(
        cls,
        *,
        code: Code | None = None,
        data_bytes: int | None = None,
        depth: int = 1,
        basis: str = "dual",
        differential: bool = False,
    ) -> Framing:
        """Describe a continuous coded stream of scrambled Reed-Solomon frames after 1ACFFC1D.

        Args:
            code: By default the preset "ccsds".
            data_bytes: A whole frame's payload: 223 times the depth, or less if it is shortened.
            depth: The Reed-Solomon words that are interleaved in a frame.
            basis: "dual" or "conventional".
            differential: Whether a 1 enters the code as a change (NRZ-M).
        """
        code = Code.named("ccsds") if code is None else code
        native_code(code)
        outer = ReedSolomon(255, 223, basis=basis, depth=integer_in("depth", depth, 1, MAX_DEPTH))
        most = outer.k * outer.depth
        stages = Stages(
            _CCSDS_MARKER,
            most if data_bytes is None else integer_in("data_bytes", data_bytes, 1, most),
            coded_marker=True,
            qpsk=True,
            reed_solomon=outer,
            scrambler=SCRAMBLERS["ccsds"],
            differential=boolean("differential", differential),
            code=code,
        )
        return cls._make(stages, "a CCSDS stream")

    @classmethod
    def burst(
        cls,
        *,
        marker: str,
        code: Code | None,
        data_bytes: int,
        skip: int = 0,
        termination: str = "zero",
        scrambler: str | None = None,
        interleaver: Iterable[int] | None = None,
        reed_solomon: ReedSolomon | None = None,
        check: Crc | str | None = None,
    ) -> Framing:
        """Describe bursts of an uncoded marker and one coded frame.

        From the payload outwards, the stages are check, Reed-Solomon, scrambler, code, interleaver.

        Args:
            marker: 8 to 256 bits, such as "0100111101011010".
            code: The convolutional code, or None for none.
            data_bytes: The payload's size. With the check, it fills Reed-Solomon's k * depth bytes.
            skip: The symbols between the marker and the frame, which are sent as zeros.
            termination: "zero", "truncated" or "tail-biting".
            scrambler: "ccsds", "pn9" or "g3ruh".
            interleaver: For each coded symbol of a block, its place in the block as sent.
            reed_solomon: The outer code.
            check: A CRC, or its name.
        """
        if code is not None:
            native_code(code)
        choice("termination", termination, TERMINATIONS)
        if reed_solomon is not None:
            if not isinstance(reed_solomon, ReedSolomon):
                raise TypeError(f"reed_solomon must be a ReedSolomon, not {brief(reed_solomon)}")
            integer_in("reed_solomon's depth", reed_solomon.depth, 1, MAX_DEPTH)
        stages = Stages(
            binary_string("marker", marker),
            integer_in("data_bytes", data_bytes, 1, MAX_PAYLOAD),
            skip=integer_in("skip", skip, 0, MAX_SYMBOLS),
            check=None if check is None else as_crc(check),
            reed_solomon=reed_solomon,
            scrambler=None if scrambler is None else choice("scrambler", scrambler, SCRAMBLERS),
            code=code,
            termination=None if code is None else termination,
            interleaver=None if interleaver is None else checked_places("interleaver", interleaver),
        )
        if reed_solomon is not None:
            check_bytes = stages.check.width // 8 if stages.check else 0
            room = reed_solomon.k * reed_solomon.depth - check_bytes
            if stages.data_bytes != room:
                raise ValueError(f"data_bytes is {data_bytes}, but reed_solomon is made for {room}")
        return cls._make(stages, "bursts")

    def encode(self, payloads: Iterable[bytes]) -> Bits:
        """Give the bits on the air, one a byte, for frames that follow each other with no gap."""
        if isinstance(payloads, (bytes, bytearray, str)) or not isinstance(payloads, Iterable):
            raise TypeError(f"payloads must be a list such as [b'hello'], not {brief(payloads)}")
        send = Transmitter(self).send
        return np.concatenate([np.empty(0, np.uint8), *map(send, payloads)])

    @property
    def _payload_sizes(self) -> Sequence[int]:
        """The sizes that can be sent, in ascending order."""
        return self._stages.payload_sizes

    @property
    def _sizes_text(self) -> str:
        """Those sizes, to be followed by "bytes"."""
        sizes = self._payload_sizes
        if isinstance(sizes, range):
            return f"{sizes[0]} to {sizes[-1]}"
        return " or ".join(map(str, sizes))

    @property
    def _frame_symbols(self) -> int:
        """The symbols of the longest frame, marker included."""
        return int(lib.lfec_framing_symbols(self._native.struct))

    def _rate(self, data_bytes: int) -> Fraction:
        """Payload bits for each coded symbol: length, check and parity count, and the rest not."""
        stages, outer = self._stages, self._stages.reed_solomon
        bits = 8 * data_bytes + (8 * stages.length.size if stages.length else 0)
        bits += stages.check.width if stages.check else 0
        bits += 8 * (outer.n - outer.k) * outer.depth if outer else 0
        return Fraction(8 * data_bytes, bits) * (stages.code.rate if stages.code else 1)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Framing) and self._stages == other._stages

    def __hash__(self) -> int:
        return hash(self._stages)

    def __reduce__(self) -> tuple[Any, ...]:
        return self._make, (self._stages, self._name)

    def __repr__(self) -> str:
        return f"<Framing {self._name!r}: payloads of {self._sizes_text} bytes>"


class Transmitter:
    """Encodes payloads one at a time. A coded stream runs on from each to the next."""

    def __init__(self, framing: Framing) -> None:
        self._framing = framing
        struct, handle = framing._native.struct, ffi.new("lfec_transmitter **")
        size = lib.lfec_transmitter_size(struct)
        self._memory = workspace(size)
        check(lib.lfec_transmitter_init(handle, struct, self._memory, size), framing._name)
        self._handle = handle[0]
        self._room = np.empty(framing._frame_symbols, np.uint8)
        self._symbols = ffi.new("size_t *")
        self._sent = 0

    def send(self, payload: bytes) -> Bits:
        """Give one frame's bits, one a byte."""
        data, room = _payload_bytes(payload), self._room
        output = ffi.from_buffer(BYTES, room), room.size, self._symbols
        if lib.lfec_transmit(self._handle, lib.LFEC_UNPACKED, data, len(data), *output):
            raise ValueError(
                f"payload {self._sent} has {len(data)} bytes, "
                f"but this framing sends {self._framing._sizes_text}"
            )
        self._sent += 1
        return room[: self._symbols[0]].copy()


def _payload_bytes(payload: Any) -> bytes:
    is_array = isinstance(payload, np.ndarray) and payload.dtype == np.uint8 and payload.ndim == 1
    if not is_array and not isinstance(payload, (bytes, bytearray, memoryview)):
        raise TypeError(f"a payload must be bytes, or a row of uint8, not {brief(payload)}")
    return bytes(payload)
