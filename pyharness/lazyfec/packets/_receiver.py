"""Finds packets in a stream of soft symbols."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

from numpy.typing import ArrayLike

from lazyfec._base.arguments import brief, choice
from lazyfec._base.exclusive import Exclusive
from lazyfec._base.native import SOFT, check, ffi, lib, workspace
from lazyfec._soft.input import StreamQuantizer
from lazyfec.packets._framing import Framing

EFFORTS = {"thorough": "lfec_thorough", "fast": "lfec_fast"}


class Packet(NamedTuple):
    """A packet that passed its checks.

    Attributes:
        data: The payload, without marker, header, length field, parity or check.
        position: The index of the marker's first symbol, counted from the first push.
        corrected: The coded symbols whose sign the packet contradicts.
    """

    data: bytes
    position: int
    corrected: int


@dataclass
class Counts:
    """What a receiver has seen since it was made. A flush does not clear them."""

    packets: int = 0
    recovered: int = 0  # those of the packets that "fast" would have lost
    missed: int = 0  # clear markers with no valid frame


class Receiver:
    """Turns soft symbols into packets, in order, which never depend on where the chunks are cut.

    Args:
        framing: The link's format.
        effort: "fast" makes one Viterbi pass and corrects with plain Reed-Solomon. "thorough" goes
            on to a bounded search on each frame that fails.
        scale: A fixed factor from the input to int8; by default the level is followed.
    """

    def __init__(
        self, framing: Framing, *, effort: str = "thorough", scale: float | None = None
    ) -> None:
        if not isinstance(framing, Framing):
            raise TypeError(
                f"framing must be a Framing such as Framing.named('ccsds'), not {brief(framing)}"
            )
        self._framing, self._effort = framing, effort
        self._quantizer = StreamQuantizer(scale)
        symbol = ffi.addressof(lib, choice("effort", effort, EFFORTS))
        config = ffi.new("lfec_receiver_config *", (framing._native.struct, symbol))
        size, handle = lib.lfec_receiver_size(config), ffi.new("lfec_receiver **")
        self._memory = workspace(size, "use a shorter frame or a smaller code")
        check(lib.lfec_receiver_init(handle, config, self._memory, size), repr(self))
        self._handle = handle[0]
        self._packet, self._taken = ffi.new("lfec_packet *"), ffi.new("size_t *")
        self._exclusive = Exclusive()
        self._counts = Counts()

    def __repr__(self) -> str:
        return f"Receiver({self._framing!r}, effort={self._effort!r})"

    @property
    def latency(self) -> int:
        """The most symbols after a packet's last that are pushed before it comes out."""
        return int(lib.lfec_receiver_latency(self._handle))

    def push(self, chunk: ArrayLike) -> list[Packet]:
        """Take any number of soft symbols, and return the packets that are ready."""
        with self._exclusive:
            symbols = self._quantizer.quantize(chunk)
            soft, done, found = ffi.from_buffer(SOFT, symbols), 0, list[Packet]()
            while True:
                rest = soft + done, symbols.size - done
                status = lib.lfec_receiver_push(self._handle, *rest, self._taken, self._packet)
                if not self._collect(status, found):
                    return found
                done += self._taken[0]

    def flush(self) -> list[Packet]:
        """End the stream, return the remaining packets, and get ready for a new stream."""
        with self._exclusive:
            found: list[Packet] = []
            while self._collect(lib.lfec_receiver_flush(self._handle, self._packet), found):
                pass
            self._quantizer.reset()
            return found

    def _preview(self) -> list[Packet]:
        """Give the packets that a flush would, and stay as before."""
        with self._exclusive:
            memory, found = ffi.buffer(self._memory), list[Packet]()
            saved = memory[:], replace(self._counts)
            try:
                while self._collect(lib.lfec_receiver_flush(self._handle, self._packet), found):
                    pass
            finally:
                memory[:], self._counts = saved
            return found

    def _collect(self, status: int, found: list[Packet]) -> bool:
        """Note what a call gave, and tell whether that was a packet."""
        check(status, "a receiver's chunk")
        packet, counts = self._packet, self._counts
        counts.missed += packet.missed
        if not (data := packet.data):
            return False
        found.append(Packet(ffi.buffer(data, packet.bytes)[:], packet.position, packet.corrected))
        counts.packets += 1
        counts.recovered += packet.recovered
        return True
