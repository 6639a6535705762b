"""BPSK over the binary channels, and the family that sends it without a code."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from lazyfec._base.arguments import Bits, Soft
from lazyfec._base.catalogue import Catalogue
from lazyfec._decoding.job import Job
from lazyfec._families.family import (
    LEAST_COST,
    Choice,
    Decoded,
    Family,
    Frames,
    Receiver,
    Sender,
    Settings,
)

if TYPE_CHECKING:
    from lazyfec._families.noise import Source


def binary_sender(
    frames: Frames,
    source: Source,
    rate: Fraction,
    symbols: int,
    encode: Callable[[Bits], Bits] | None,
) -> Sender:
    """Give int8 soft symbols, so many for each frame. `encode` works on packed rows."""
    from lazyfec._families.noise import channel_table  # which loads the simulator's library

    table = channel_table(frames.channel, rate, frames.ebn0_db, encode is None)
    soft = np.empty((0, symbols), np.int8)

    def send(first: int, data: Bits) -> Soft:
        nonlocal soft
        if len(soft) != len(data):
            soft = np.empty((len(data), symbols), np.int8)
        source.send(first, table, encode(data) if encode else data, soft)
        return soft

    return send


@dataclass(frozen=True)
class Uncoded(Family):
    """Bits as they are, each decided by its sign."""

    family = "uncoded"
    names = ("uncoded",)
    catalogue = Catalogue("", ["slicer"])
    work_unit = "decisions"
    has_kernels = False
    is_binary = True

    @classmethod
    def of(cls, code: object) -> Family | None:
        return cls() if isinstance(code, str) and code in cls.names else None

    @property
    def name(self) -> str:
        return self.family

    def received_shape(self, bits: int, termination: str | None, values: int) -> tuple[int, ...]:
        return (bits,)

    def cost(self, frames: Frames, algorithm: str, settings: Settings) -> int:
        return LEAST_COST

    def sender(self, frames: Frames, source: Source) -> Sender:
        return binary_sender(frames, source, self.rate, frames.bits, None)

    def receiver(self, frames: Frames, choice: Choice) -> Receiver:
        if choice.backend is not Job:
            raise ValueError("uncoded bits have no decoder to run on a board")
        return lambda soft: Decoded(np.packbits(soft < 0, axis=1), soft.size)
