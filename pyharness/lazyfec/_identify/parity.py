"""Scores every variant by its parity checks, which is far cheaper than decoding each."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lazyfec._identify.sample import WINDOW, Sample, levels
from lazyfec._identify.variants import Family, Variant

Floats = NDArray[np.float32]

_LEVEL_BLOCK = 128
# tanh(gain * rate * symbol / level) is about a symbol's expected sign where such a code is used.
_GAIN = 5
_FOLD_WIDTH = 128
_WINDOWS_IN_CACHE = 32
# Checks of no code. Tones and constants pass these as well as any, which exposes them.
_DECOYS = [
    (0, 1, 4, 9, 15, 22),
    (0, 2, 3, 10, 16, 21),
    (0, 3, 7, 8, 18, 20),
    (0, 5, 6, 13, 17, 26),
    (0, 1, 6, 10, 23, 26),
    (0, 4, 11, 13, 14, 19),
    (0, 2, 7, 13, 21, 24),
    (0, 6, 8, 11, 12, 29),
]
_DECOY_TOLERANCE = 1.3


@dataclass(frozen=True)
class Scores:
    """Standard scores, by variant on the last axis.

    On noise, one exceeds z with a chance below exp(-z * z / 2), by Hoeffding's inequality.
    """

    variants: list[Variant]
    # Entry j is for runs of 2^j windows, in which a weak signal adds up.
    runs: list[Floats]


def _fold(values: Floats, period: int) -> Floats:
    """Add up each row's entries by their position modulo the period."""
    width = period * max(1, _FOLD_WIDTH // period)
    whole = values.shape[1] - values.shape[1] % width
    sums = values[:, :whole].reshape(len(values), -1, width).sum(axis=1)
    sums[:, : values.shape[1] - whole] += values[:, whole:]
    return np.asarray(np.einsum("ijk->ik", sums.reshape(len(values), -1, period)))


def _check_sums(signs: Floats, shape: Sequence[int], period: int) -> Floats:
    """Sum a check's soft value, and its square, by window and by its first symbol's phase."""
    length = WINDOW - shape[-1]
    result = np.empty((2, len(signs), period), np.float32)
    for first in range(0, len(signs), _WINDOWS_IN_CACHE):
        rows = slice(first, first + _WINDOWS_IN_CACHE)
        product = signs[rows, :length].copy()
        for position in shape[1:]:
            product *= signs[rows, position : position + length]
        result[0, rows] = _fold(product, period)
        result[1, rows] = _fold(np.square(product, out=product), period)
    return result


def _runs(sums: Floats) -> list[Floats]:
    """Turn sums and their variances into standard scores, for runs of 1, 2, 4... windows."""
    runs = []
    while True:
        runs.append(sums[0] / np.sqrt(np.maximum(sums[1], np.finfo(np.float32).tiny)))
        if sums.shape[1] == 1:
            return runs
        odd, sums = sums[:, 1::2], sums[:, ::2].copy()
        sums[:, : odd.shape[1]] += odd


def _inflation(decoy_scores: Floats) -> Floats:
    spread = np.sqrt(np.mean(np.square(decoy_scores), axis=1, keepdims=True))
    return np.asarray(np.maximum(spread / _DECOY_TOLERANCE, 1), np.float32)


class Screen:
    """The parity checks of one sample."""

    def __init__(self, sample: Sample) -> None:
        blocks = sample.windows.reshape(-1, _LEVEL_BLOCK)
        self._scaled = (blocks / levels(blocks)).reshape(-1, WINDOW)
        self._starts = sample.starts[:, None]
        signs = self._signs(0.5)
        decoys = np.concatenate([_check_sums(signs, shape, 2) for shape in _DECOYS], axis=2)
        self._window_inflation = _inflation(_runs(decoys)[0])
        decoys[0] /= self._window_inflation
        self._run_inflations = [_inflation(scores) for scores in _runs(decoys)]

    def _signs(self, rate: float) -> Floats:
        return np.asarray(np.tanh(self._scaled * np.float32(_GAIN * rate)))

    def scores(self, family: Family) -> Scores:
        """Score a family's variants."""
        signs = self._signs(float(family.layouts[0].plain.rate))
        period = family.layouts[0].period
        by_shape: dict[tuple[int, ...], Floats] = {}
        variants, columns = [], []
        for layout in family.layouts:
            by_offset = []
            for check in layout.checks:
                shape = tuple(position - check[0] for position in check)
                if shape not in by_shape:
                    by_shape[shape] = _check_sums(signs, shape, period)
                phases = (np.arange(period) + check[0] - self._starts) % period
                by_offset.append(np.take_along_axis(by_shape[shape], phases[None], axis=2))
            checks = np.stack(by_offset)
            variance = checks[:, 1].sum(axis=0)
            for invert in layout.inversions:
                expected = np.where(layout.parities(invert), np.float32(-1), np.float32(1))
                total = np.einsum("c,cwo->wo", expected, checks[:, 0]) / self._window_inflation
                columns.append(np.stack([total, variance]))
                variants += [Variant(layout, invert, offset) for offset in range(period)]
        runs = _runs(np.concatenate(columns, axis=2))
        return Scores(variants, [z / by for z, by in zip(runs, self._run_inflations)])
