"""Simulates batches of frames at one Eb/N0, and counts each algorithm's errors."""

from __future__ import annotations

import operator
import sys
import time
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lazyfec._base.arguments import Bits, integer_in, listed, real
from lazyfec._codes.crc import as_crc, check_room, ending_in_check
from lazyfec._codes.options import kernel_field, kernels
from lazyfec._families.family import Decoded, Settings
from lazyfec._families.noise import LAST_NUMBER, Source, bit_errors
from lazyfec.ber._link import Link

# Raise this when a seed comes to give other frames or batches, so that runs are not mixed.
SIMULATION_VERSION = 1
MOST_EBN0_DB = 100

# Windows counts a thread's time in steps of 16 ms, which is longer than most batches.
_clock = time.perf_counter if sys.platform == "win32" else time.thread_time

# In the units of `Family.cost`.
_BATCH_COST = 1 << 21
_MOST_BATCH_FRAMES = 4096


@dataclass(frozen=True)
class Counts:
    """What one algorithm made of some frames.

    Attributes:
        squared_errors: The sum over frames of their bit errors, squared.
        symbol_errors: Of CCK and relay symbols; for binary codes, the bit errors.
        given_up: Frames. Whatever bits the decoder wrote for them are counted like any others.
        work: In the link's `work_unit`.
        decode_seconds: CPU time in the decoder.
        seconds: That, and an equal share of the CPU time of everything else.
        undetected_errors: With a check, the wrong frames that passed it.
    """

    frames: int = 0
    bits: int = 0
    bit_errors: int = 0
    frame_errors: int = 0
    squared_errors: int = 0
    symbol_errors: int = 0
    given_up: int = 0
    work: int = 0
    decode_seconds: float = 0.0
    seconds: float = 0.0
    undetected_errors: int = 0

    @classmethod
    def zero(cls) -> Counts:
        """Give the counts of no frames."""
        return cls()

    def __add__(self, other: Counts) -> Counts:
        return Counts(*map(operator.add, vars(self).values(), vars(other).values()))


@dataclass(frozen=True)
class Batch:
    """The counts of each algorithm, and the numbers of the first frames that any got wrong."""

    counts: tuple[Counts, ...]
    failures: tuple[int, ...]


class Trial:
    """Several algorithms on the same frames. It serves one thread at a time.

    A frame's data and noise depend on the seed, Eb/N0 and its number alone. `settings` go each
    to the algorithms that take them.

    Attributes:
        kernel: The decoders' kernel. No count depends on it but those of a convolutional `auto`.
        batch_frames: A function of the arguments alone, and the same on every machine.
    """

    def __init__(
        self,
        link: Link,
        algorithms: Iterable[str],
        ebn0_db: float,
        seed: int,
        kernel: str | None = None,
        settings: Settings | None = None,
    ) -> None:
        names = listed("algorithms", algorithms, "['viterbi', 'lazy']")
        if not names:
            raise ValueError(f"name at least one algorithm of {', '.join(link.algorithms)}")
        level = real("Eb/N0", ebn0_db)
        if abs(level) > MOST_EBN0_DB:
            raise ValueError(
                f"Eb/N0 must be from -{MOST_EBN0_DB} to {MOST_EBN0_DB} dB, not {level}"
            )
        kernel_field(kernel)
        self.link, self.algorithms, self.ebn0_db = link, tuple(names), level
        has_kernels = link.scheme.has_kernels
        self.kernel = (kernel or kernels()[0]) if has_kernels else "scalar"
        self._source = Source(seed, level, kernel if has_kernels else None)
        scheme, frames, given = link.scheme, link.frames(level), settings or {}
        self._check = None if given.get("check") is None else as_crc(given["check"])
        if self._check:
            check_room(self._check, link.frame_bits)
        self._receivers = [link.receiver(name, given, level, kernel) for name in names]
        self._send = scheme.sender(frames, self._source)
        self._symbol_bits = scheme.symbol_bits
        cost = max(scheme.cost(frames, name, given) for name in names)
        self.batch_frames = min(max(1, _BATCH_COST // cost // link.frame_bits), _MOST_BATCH_FRAMES)

    def run(self, first_batch: int, batches: int, keep_failures: int = 0) -> list[Batch]:
        """Simulate batches. Batch b starts at frame b * batch_frames, and is decoded in one call.

        Each batch names up to `keep_failures` frames.
        """
        first = integer_in("first_batch", first_batch, 0, LAST_NUMBER)
        numbers = range(first, first + integer_in("batches", batches, 0, LAST_NUMBER))
        keep = integer_in("keep_failures", keep_failures, 0, LAST_NUMBER)
        return [self._batch(number * self.batch_frames, keep) for number in numbers]

    def frame(self, number: int) -> tuple[Bits, NDArray[Any]]:
        """Make one frame again: its data, one bit a byte, and what the decoders were given."""
        data = self._data(number, 1)
        received = self._send(number, data)[0].copy()
        return np.unpackbits(data[0], count=self.link.frame_bits), received

    def _data(self, first: int, frames: int) -> Bits:
        data = self._source.data(first, frames, self.link.frame_bits)
        return ending_in_check(self._check, data, self.link.frame_bits) if self._check else data

    def _batch(self, first: int, keep: int) -> Batch:
        start = _clock()
        data = self._data(first, self.batch_frames)
        received = self._send(first, data)
        tallies, spans, failed = [], [], set()
        for receive in self._receivers:
            before = _clock()
            decoded = receive(received)
            spans.append(_clock() - before)
            errors = bit_errors(data, decoded.data)
            tallies.append(self._tally(data, decoded, errors))
            if keep:
                failed.update(np.flatnonzero(errors)[:keep].tolist())
        share = (_clock() - start - sum(spans)) / len(spans)
        counts = (
            Counts(**tally, decode_seconds=span, seconds=span + share)
            for tally, span in zip(tallies, spans)
        )
        return Batch(tuple(counts), tuple(first + row for row in sorted(failed)[:keep]))

    def _tally(self, data: Bits, decoded: Decoded, errors: NDArray[np.int64]) -> dict[str, int]:
        frames, wrong_frames = len(data), int(np.count_nonzero(errors))
        wrong_bits = wrong_symbols = int(errors.sum()) if wrong_frames else 0
        if wrong_bits and self._symbol_bits > 1:
            wrong_symbols = _wrong_symbols(data ^ decoded.data, self._symbol_bits)
        undetected = 0 if decoded.passed is None else np.count_nonzero(errors[decoded.passed])
        return {
            "undetected_errors": int(undetected),
            "frames": frames,
            "bits": frames * self.link.frame_bits,
            "bit_errors": wrong_bits,
            "frame_errors": wrong_frames,
            "squared_errors": int(errors @ errors) if wrong_frames else 0,
            "symbol_errors": wrong_symbols,
            "given_up": decoded.given_up,
            "work": decoded.work,
        }


def _wrong_symbols(differences: Bits, symbol_bits: int) -> int:
    bits = np.unpackbits(
        differences, axis=1, count=differences.shape[1] * 8 // symbol_bits * symbol_bits
    )
    wrong = bits[:, ::symbol_bits].copy()
    for place in range(1, symbol_bits):
        wrong |= bits[:, place::symbol_bits]
    return int(np.count_nonzero(wrong))
