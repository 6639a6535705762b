"""Block error rates of the CCK demodulators, all on the same noise."""

from __future__ import annotations

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from lazyfec import cck
from lazyfec._reproduce.claims import Context, Measured
from lazyfec.cck._options import CHIPS

# Each demodulator's algorithm, and whether it knows the carrier's phase.
DEMODULATORS = {
    "fht": ("fht", False),
    "majority": ("majority", False),
    "hybrid": ("hybrid", False),
    "coherent fht": ("fht", True),
    "coherent hybrid": ("hybrid", True),
}
AMPLITUDE = 256
PLAIN_UP_TO_DB = 4

_BLOCK_BITS = 8
_BATCH_BLOCKS = 1 << 15
_LEAST_ERRORS = 10  # Fewer give no usable standard error.


@dataclass(frozen=True)
class BlockErrors:
    """Sums over the blocks of one SNR, by DEMODULATORS, of each wrong block's weight."""

    blocks: int
    counts: NDArray[np.int64]
    sums: NDArray[np.float64]
    products: NDArray[np.float64]  # of each pair of demodulators' weights

    def __add__(self, other: BlockErrors) -> BlockErrors:
        return BlockErrors(
            self.blocks + other.blocks,
            self.counts + other.counts,
            self.sums + other.sums,
            self.products + other.products,
        )

    def rate(self, name: str) -> float:
        """Give a demodulator's block error rate, or NaN if it made too few errors."""
        index = list(DEMODULATORS).index(name)
        is_known = self.counts[index] >= _LEAST_ERRORS
        return float(self.sums[index]) / self.blocks if is_known else math.nan

    def loss_db(self, name: str, reference: str) -> Measured:
        """Give the ratio of two rates. Errors that both make cancel in its standard error."""
        ratio = self.rate(name) / self.rate(reference)
        if math.isnan(ratio):
            return Measured(math.nan)
        pair = [list(DEMODULATORS).index(each) for each in (name, reference)]
        gradient = [1, -1] / self.sums[pair]
        variance = max(0.0, float(gradient @ self.products[np.ix_(pair, pair)] @ gradient))
        return Measured(10 * math.log10(ratio), 10 / math.log(10) * math.sqrt(variance))


def block_errors(context: Context, snr_db: int) -> BlockErrors:
    """Simulate one SNR. The result does not depend on the number of workers."""
    is_rare = snr_db > PLAIN_UP_TO_DB
    blocks = context.choose(tiny=1 << 11, default=1 << 19, full=1 << 22) * (8 if is_rare else 1)
    size = min(blocks, _BATCH_BLOCKS)
    with ThreadPoolExecutor(context.workers) as pool:
        first, *others = pool.map(
            partial(_batch, context.seed, snr_db, size), range(blocks // size)
        )
    return sum(others, first)


def _drawn_db(snr_db: float) -> float:
    """Give the SNR at which to draw noise, so that errors stay common enough to count."""
    return min(snr_db, PLAIN_UP_TO_DB + (snr_db - PLAIN_UP_TO_DB) / 3)


def _batch(seed: int, snr_db: int, blocks: int, number: int) -> BlockErrors:
    random = np.random.default_rng([seed, snr_db % 256, number])
    bits = random.integers(0, 2, blocks * _BLOCK_BITS, dtype=np.uint8)
    true, drawn = (10 ** (-level / 10) for level in (snr_db, _drawn_db(snr_db)))
    noise = random.standard_normal((blocks, 2 * CHIPS), dtype=np.float32)
    noise *= math.sqrt(drawn / 2)
    received = noise.reshape(-1) + cck.modulate(bits, rate="bare").view(np.float32)
    chips = np.rint(AMPLITUDE * received).astype(np.int16).reshape(-1, 2)

    # A block's eight bits, one to a byte, compare as one word.
    wrong = np.stack(
        [
            cck.demodulate(chips, rate="bare", algorithm=algorithm, coherent=coherent).view("u8")
            != bits.view("u8")
            for algorithm, coherent in DEMODULATORS.values()
        ]
    )
    failed = wrong.any(axis=0)
    energy = np.square(noise[failed], dtype=np.float64).sum(axis=1)
    likelihood_ratio = (drawn / true) ** CHIPS * np.exp(energy * (1 / drawn - 1 / true))
    weights = wrong[:, failed] * likelihood_ratio
    products = np.einsum("ab,cb->ac", weights, weights)  # BLAS would start threads of its own.
    return BlockErrors(blocks, wrong.sum(axis=1), weights.sum(axis=1), products)
