"""Measures the decoders that `generate` writes, in place of the library's."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import Any

from lazyfec._base.arguments import Bits
from lazyfec._bench.on_board import Bench
from lazyfec._bench.on_host import Measurement
from lazyfec._families.convolutional import ConvolutionalWorkload
from lazyfec._families.family import Choice, Work, Workload
from lazyfec._families.generated import HostDecoder, host_compiler
from lazyfec._generate.design import Design
from lazyfec.boards._board import Board
from lazyfec.boards._generated import BoardDecoder, flash_bytes, with_decoder
from lazyfec.boards._qemu import find_machine


@dataclass(frozen=True)
class GeneratedLoad(ConvolutionalWorkload):
    """The same signal, for decoders that are generated with these options."""

    optimize: str = "size"
    target: str = "host"

    has_report = False

    @classmethod
    def like(cls, load: Workload, optimize: str, board: str | None) -> GeneratedLoad:
        """Take over a load's signal, and tune for an emulated board or else the host."""
        target = "host" if board is None else find_machine(board).target
        return cls(**vars(load), optimize=optimize, target=target)

    @property
    def frame_bits(self) -> int:
        """The length of a frame, or 0 for a stream."""
        return 0 if self.is_stream else int(self.bits.shape[-1])

    def design(self, algorithm: str) -> Design:
        """Say what is generated."""
        options = algorithm, self.optimize, self.target, self.is_stream
        return Design(self.scheme.code, self.frame_bits or None, self.termination, *options)

    def check(self, algorithm: str) -> None:
        """Raise what `generate` would, without compiling anything."""
        self.design(algorithm)

    def _decoder(self, choice: Choice) -> Any:
        return HostDecoder(self.design(choice.algorithm), self.frame_bits)

    def reference(self, algorithm: str) -> Any:
        """Compile a board's files for the host too, if there is a compiler for that."""
        return self.decoder(algorithm, None) if self.target != "host" and host_compiler() else None

    def frame_call(self, decoder: Any) -> Callable[[Any], Bits]:
        """Give the call as it is, since the decoder knows the frames' length."""
        return Workload.frame_call(self, decoder)

    def within(self, _memory_bytes: int, /) -> Workload:
        """Change nothing: a generated decoder has no settings."""
        return self

    def work(self, _reports: Sequence[Any]) -> Work:
        """Count nothing, as the generated code does."""
        return Work()


class GeneratedBench(Bench):
    """An emulated board whose firmware is built around one generated decoder."""

    def __init__(self, name: str, timeout: float, resources: ExitStack, design: Design) -> None:
        self._machine, self._design = with_decoder(find_machine(name), design), design
        super().__init__(self._machine, timeout, resources)

    def _decoder(self, board: Board, load: Any, _algorithm: str, _kernel: str | None, /) -> Any:
        return BoardDecoder(board._session, self._design, load.frame_bits)

    def measure(self, load: Workload, algorithm: str, *, kernel: str | None) -> Measurement:
        """Add the flash of the decoder, linked alone."""
        flash = flash_bytes(self._machine)
        return replace(super().measure(load, algorithm, kernel=kernel), flash_bytes=flash)
