"""The symbols that every decoder is given."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import lazyfec
from lazyfec._base.arguments import Bits, Soft
from lazyfec._families.simulation import AMPLITUDE, noise_deviation

STREAM = "stream"  # In place of a termination: one long row, with unknown ends.
STREAM_CHUNK = 1 << 18
INT16_AMPLITUDE = 1024


@dataclass(frozen=True)
class Workload:
    code: lazyfec.Code
    termination: str
    soft: Soft  # a row for each frame
    frame_bits: int
    sent: Bits | None  # None for pure noise and for recordings
    unscaled: NDArray[Any] | None = None  # what lazyfec is given, if not `soft`
    chunk: int = STREAM_CHUNK  # the symbols in each of its pushes

    @property
    def shape(self) -> tuple[int, int]:
        """Of the decoded bits."""
        return len(self.soft), self.frame_bits

    @property
    def given(self) -> NDArray[Any]:
        """To lazyfec. The peers get `soft`."""
        return self.soft if self.unscaled is None else self.unscaled

    @property
    def steps(self) -> int:
        tail = self.code.constraint_length - 1 if self.termination == "zero" else 0
        return self.frame_bits // self.code.inputs + tail

    def depunctured(self) -> Soft:
        """With zeros for the symbols that were not sent."""
        sent = np.resize(puncture_mask(self.code), self.steps * self.code.outputs)
        full = np.zeros((len(self.soft), sent.size), np.int8)
        full[:, sent] = self.soft[:, : np.count_nonzero(sent)]
        return full


def puncture_mask(code: lazyfec.Code) -> NDArray[np.bool_]:
    return np.array([flag == "1" for flag in code.puncture or "1"])


def simulate(
    code: lazyfec.Code,
    termination: str,
    shape: tuple[int, int],
    ebn0_db: float | None,
    seed: int,
    dtype: str = "int8",
) -> Workload:
    """Random bits through Gaussian noise; for an Eb/N0 of None, noise alone, of the same power."""
    rng = np.random.default_rng(seed)
    bits = rng.integers(0, 2, shape, np.uint8)
    coded = code.encode(bits, termination="truncated" if termination == STREAM else termination)
    received = rng.standard_normal(coded.shape)
    if ebn0_db is not None:
        received = 1.0 - 2.0 * coded + received * noise_deviation(code, ebn0_db)
    soft = lazyfec.quantize(received, scale=AMPLITUDE)
    if dtype == "int16":
        received = np.clip(np.rint(INT16_AMPLITUDE * received), -32767, 32767)
    unscaled = None if dtype == "int8" else received.astype(dtype)
    return Workload(code, termination, soft, shape[1], None if ebn0_db is None else bits, unscaled)


def read_recording(code: lazyfec.Code, path: Path) -> Workload:
    soft = np.fromfile(path, np.int8)
    stream = lazyfec.StreamDecoder(code)
    bits = len(stream.push(soft)) + len(stream.flush())
    if bits == 0:
        raise ValueError(f"{path} has {soft.size} symbols, too few for one bit")
    return Workload(code, STREAM, soft[np.newaxis], bits, None)
