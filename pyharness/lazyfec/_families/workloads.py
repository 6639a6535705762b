"""What a benchmark needs to know of each family of codes."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lazyfec import cck
from lazyfec._base.arguments import Bits, Soft
from lazyfec._base.native import lib
from lazyfec._codes.options import SETTINGS
from lazyfec._decoding.config import nodes_that_fit
from lazyfec._decoding.decoder import Decoder
from lazyfec._decoding.stream_decoder import StreamDecoder
from lazyfec._families.simulation import CckTransmission, Transmission

if TYPE_CHECKING:
    from lazyfec.boards import Board

_PADDING_BYTES = 16  # a board aligns its decoder


class Work(NamedTuple):
    """How hard the noise made a decoder work, in its family's own terms."""

    expansions_per_bit: float | None = None
    fallback_share: float | None = None
    frames_given_up: int | None = None
    detector: str | None = None
    exact: bool | None = None


class Workload(ABC):
    """Data and what a receiver saw of it: frames in rows, or one stream."""

    FRAMES: ClassVar[str]  # what a heading calls them
    symbol_bits: ClassVar[int | None] = None  # where costs are also given for each symbol

    def __init__(self, ebn0_db: float, bits: Bits, received: NDArray[Any]) -> None:
        self.ebn0_db, self.bits, self.received = ebn0_db, bits, received
        self.is_stream = bits.ndim == 1

    @abstractmethod
    def decoder(self, algorithm: str, kernel: str | None, board: Board | None = None) -> Any:
        """Make what has the frame call, or a stream's `push` and `flush`, and a `report`."""

    @abstractmethod
    def work(self, reports: Sequence[Any]) -> Work:
        """Sum up the reports of one pass over the input."""

    def check(self, algorithm: str) -> None:
        """Raise the ValueError with which the host would refuse an algorithm."""
        self.decoder(algorithm, None)

    def frame_call(self, decoder: Any) -> Callable[[Any], Bits]:
        """Give the call that decodes a batch of frames."""
        call: Callable[[Any], Bits] = decoder.decode
        return call

    def bits_of(self, output: Bits) -> Bits:
        """Turn what a decoder gave into data bits."""
        return output

    def kernel(self, report: Any, /) -> str | None:
        """Name the kernel that ran."""
        return str(report.kernel)

    def settings(self, _algorithm: str, /) -> dict[str, int]:
        """Give the settings that an algorithm runs with, other than its defaults."""
        return {}

    def within(self, _memory_bytes: int, /) -> Workload:
        """Give this workload with any setting that was left open chosen to fit a board."""
        return self

    def timed_input(self) -> Soft:
        """Give the input in the shape that costs Python least."""
        return self.received

    def is_same_on_every_kernel(self, algorithm: str) -> bool:
        """Tell whether an algorithm's bits can be checked against another kernel's."""
        return algorithm != "auto"


class ConvolutionalWorkload(Workload):
    """A convolutional code's soft symbols."""

    FRAMES = "Zero-terminated frames"

    def __init__(self, sent: Transmission, settings: Mapping[str, int] | None = None) -> None:
        super().__init__(sent.ebn0_db, sent.bits, sent.soft)
        self._sent, self._code, self._settings = sent, sent.code, dict(settings or {})

    def decoder(self, algorithm: str, kernel: str | None, board: Board | None = None) -> Any:
        """Make a frame decoder or a stream decoder."""
        frames, stream = (
            (board.decoder, board.stream_decoder) if board else (Decoder, StreamDecoder)
        )
        make: Any = stream if self.is_stream else frames
        return make(self._code, algorithm=algorithm, kernel=kernel, **self.settings(algorithm))

    def frame_call(self, decoder: Any) -> Callable[[Any], Bits]:
        """Give the frames' length only where the symbols leave it open, since that costs time."""
        code, bits = self._code, self.bits.shape[-1]
        others = {max(bits - code.inputs, 0), min(bits + code.inputs, lib.LFEC_MAX_FRAME_BITS)}
        if any(code.frame_symbols(other) == self.received.shape[-1] for other in others - {bits}):
            return partial(decoder.decode, bits=bits)
        return super().frame_call(decoder)

    def settings(self, algorithm: str, /) -> dict[str, int]:
        """Pick those that the algorithm takes."""
        return {name: n for name, n in self._settings.items() if algorithm in SETTINGS[name]}

    def within(self, memory_bytes: int, /) -> Workload:
        """Lower astar's nodes to what fits beside a frame's symbols, bits and pattern."""
        if self.is_stream or "max_nodes" in self._settings:
            return self
        code, bits = self._code, self.bits.shape[-1]
        packed = (bits + 7) // 8 + (len(code.puncture or "") + 7) // 8
        others = self.received.shape[-1] + packed + _PADDING_BYTES
        nodes = nodes_that_fit(code, bits, memory_bytes - others)
        if nodes is None:
            return self
        return ConvolutionalWorkload(self._sent, {**self._settings, "max_nodes": nodes})

    def work(self, reports: Sequence[Any]) -> Work:
        """Count the nodes that were expanded, and the frames that were given up."""
        given_up = None if self.is_stream else sum(int(np.sum(~each.ok)) for each in reports)
        expansions = sum(each.expansions for each in reports)
        return Work(expansions_per_bit=expansions / self.bits.size, frames_given_up=given_up)


class CckWorkload(Workload):
    """CCK chips."""

    FRAMES = "Payloads"

    def __init__(self, sent: CckTransmission) -> None:
        super().__init__(sent.ebn0_db, sent.bits, sent.chips)
        self._rate = sent.rate

    def decoder(self, algorithm: str, kernel: str | None, board: Board | None = None) -> Any:
        """Make a demodulator."""
        make = board.cck_demodulator if board else cck.Demodulator
        return make(rate=self._rate, algorithm=algorithm, kernel=kernel)

    def work(self, reports: Sequence[Any]) -> Work:
        """Count the symbols that majority logic left to the transform."""
        symbols = sum(each.symbols for each in reports)
        return Work(fallback_share=sum(each.fallbacks for each in reports) / symbols)

    def timed_input(self) -> Soft:
        """Lay the payloads end to end: a call for each would cost more than its demodulation."""
        return self.received.reshape(-1, 2)
