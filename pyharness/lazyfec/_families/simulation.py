"""Makes seeded, noisy test signals."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lazyfec import cck
from lazyfec._base.arguments import Bits, Soft
from lazyfec._codes.code import Code
from lazyfec.cck._options import Rate

AMPLITUDE = 32


@dataclass(frozen=True)
class Transmission:
    """Data and what a receiver saw of it: frames in rows, or one stream."""

    code: Code
    ebn0_db: float
    bits: Bits
    soft: Soft


@dataclass(frozen=True)
class CckTransmission:
    """Payloads in rows, or one stream, and their received chips, with I and Q on the last axis."""

    rate: Rate
    ebn0_db: float
    bits: Bits
    chips: Soft


def _as_int8(received: NDArray[np.float32]) -> Soft:
    soft: Soft = np.clip(np.rint(AMPLITUDE * received), -127, 127).astype(np.int8)
    return soft


def noise_deviation(code: Code, ebn0_db: float) -> float:
    """Give the noise on symbols of amplitude 1, at the punctured rate, the tail not charged."""
    return 1 / math.sqrt(2 * code.rate * 10 ** (ebn0_db / 10))


def transmit(
    code: Code, bits: Bits, ebn0_db: float, random: np.random.Generator, termination: str = "zero"
) -> Transmission:
    """Send bits as BPSK through white Gaussian noise."""
    coded = code.encode(bits, termination="truncated" if bits.ndim == 1 else termination)
    received = random.standard_normal(coded.shape, dtype=np.float32)
    received *= noise_deviation(code, ebn0_db)
    received += 1 - 2 * coded.view(np.int8)
    return Transmission(code, ebn0_db, bits, _as_int8(received))


def transmit_random(code: Code, shape: tuple[int, ...], ebn0_db: float, seed: int) -> Transmission:
    """Send random bits. One seed gives the same data, and the same shape of noise, at any Eb/N0."""
    random = np.random.default_rng(seed)
    return transmit(code, random.integers(0, 2, shape, dtype=np.uint8), ebn0_db, random)


def transmit_cck(rate: Rate, shape: tuple[int, ...], ebn0_db: float, seed: int) -> CckTransmission:
    """Send random bits as CCK through white Gaussian noise, each payload from phase 0."""
    random = np.random.default_rng(seed)
    bits = random.integers(0, 2, shape, dtype=np.uint8)
    chips = cck.modulate(bits, rate=rate)
    energy_per_bit = chips.size / bits.size
    received = random.standard_normal((*chips.shape, 2), dtype=np.float32)
    received *= math.sqrt(energy_per_bit / (2 * 10 ** (ebn0_db / 10)))
    received += np.stack([chips.real, chips.imag], axis=-1)
    return CckTransmission(rate, ebn0_db, bits, _as_int8(received))
