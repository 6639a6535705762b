"""Runs decoders with different M on the same blocks, and compares them block by block.

Most errors are common to all the decoders, so a ratio is known far better than either rate.
"""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lazyfec._base.arguments import Bits, Soft
from lazyfec._codes.code import Code
from lazyfec._decoding.decoder import Decoder
from lazyfec._families.simulation import transmit
from lazyfec._reproduce.claims import Context, Measured
from lazyfec._reproduce.minimal_trellis_paper import BLOCK_BITS

Choice = tuple[str, int | None]  # An algorithm and its M.
EXACT: Choice = ("minimal", None)

FEWEST_WRONG_BLOCKS = 10  # Below this, a rate or its standard error means little.

_BATCH_BLOCKS = 500
_RESAMPLINGS = 200
_UNKNOWN = Measured(math.nan)


@dataclass(frozen=True)
class Comparison:
    blocks: int
    errors: dict[Choice, NDArray[np.int64]]  # Wrong bits, in each block that any decoder got wrong.

    def rate(self, choice: Choice) -> Measured:
        errors, bits = self.errors[choice], self.blocks * BLOCK_BITS
        if np.count_nonzero(errors) < FEWEST_WRONG_BLOCKS:
            return _UNKNOWN
        variance = (errors**2).sum() - errors.sum() ** 2 / self.blocks
        return Measured(float(errors.sum() / bits), math.sqrt(variance) / bits)

    def ratio(self, choice: Choice) -> Measured:
        """Give a decoder's bit errors over the exact decoder's."""
        errors, exact = self.errors[choice], self.errors[EXACT]
        if np.count_nonzero(exact) < FEWEST_WRONG_BLOCKS:
            return _UNKNOWN
        ratio = errors.sum() / exact.sum()
        return Measured(float(ratio), float(np.linalg.norm(errors - ratio * exact) / exact.sum()))

    def least_m(self, algorithm: str, ratio: float, seed: int) -> Measured:
        """Find the least M that keeps within `ratio` of exact; its error is from a bootstrap.

        If no M that was run does, the answer is one more than the largest.
        """
        exact = self.errors[EXACT]
        if np.count_nonzero(exact) < FEWEST_WRONG_BLOCKS:
            return _UNKNOWN
        tried = sorted(m for name, m in self.errors if name == algorithm and m is not None)
        excess = np.array([self.errors[algorithm, m] - ratio * exact for m in tried])

        def least(weights: NDArray[np.int64]) -> int:
            enough = (m for m, total in zip(tried, excess @ weights, strict=True) if total <= 0)
            return next(enough, tried[-1] + 1)

        random = np.random.default_rng(seed)
        resampled = [least(random.poisson(size=len(exact))) for _ in range(_RESAMPLINGS)]
        return Measured(least(np.ones_like(exact)), float(np.std(resampled)))


def truncated_blocks(
    code: Code, ebn0_db: float, blocks: int, seed: Sequence[int]
) -> tuple[Bits, Soft]:
    """Give random data and its noisy symbols, without a tail."""
    random = np.random.default_rng(seed)
    data = random.integers(0, 2, (blocks, BLOCK_BITS), dtype=np.uint8)
    symbols = BLOCK_BITS // code.inputs * code.outputs
    return data, np.ascontiguousarray(transmit(code, data, ebn0_db, random).soft[:, :symbols])


def compare(
    context: Context, code: Code, ebn0_db: float, blocks: int, choices: Sequence[Choice]
) -> Comparison:
    """Decode truncated blocks exactly, and with each choice."""
    everyone = [EXACT, *choices]

    def run(first: int) -> NDArray[np.int64]:
        size = min(_BATCH_BLOCKS, blocks - first)
        data, soft = truncated_blocks(code, ebn0_db, size, (context.seed, first))
        decoders = (Decoder(code, algorithm=a, m=m, termination="truncated") for a, m in everyone)
        errors = np.array([(decoder.decode(soft) != data).sum(axis=1) for decoder in decoders])
        return np.compress(errors.any(axis=0), errors, axis=1)

    # Threads suffice, since the decoders run outside the interpreter's lock.
    with ThreadPoolExecutor(context.workers) as pool:
        errors = np.hstack(list(pool.map(run, range(0, blocks, _BATCH_BLOCKS))))
    return Comparison(blocks, dict(zip(everyone, errors, strict=True)))
