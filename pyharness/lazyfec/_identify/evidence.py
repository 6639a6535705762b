"""Weighs a variant against noise, by decoding a window and encoding the result again.

The evidence is the log of a likelihood ratio: that of the decoded codeword, among all codewords,
to that of signs tossed by a coin. By Markov's inequality, noise of any magnitudes reaches a value E
with a chance below exp(-E) for each hypothesis tried.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from lazyfec._base.arguments import Bits, Soft
from lazyfec._decoding.decoder import Decoder
from lazyfec._identify.sample import WINDOW, levels
from lazyfec._identify.variants import Layout, Variant

# A stretch that fits starts and ends on a multiple of this, so that a burst need not fill a window.
_GRAIN = 32
_LEVEL = 32
# A limit costs little in Gaussian noise, and stops impulses from hiding a code.
_LIMIT = 40
# The log-odds that a unit of magnitude may stand for.
_RELIABILITIES = np.geomspace(0.4, 50, 16) / _LEVEL
_LOG_RATIOS = np.asarray(
    math.log(2) - np.logaddexp(0, -np.outer(np.arange(-128, 129), _RELIABILITIES)), np.float32
)
HYPOTHESES_IN_A_WINDOW = len(_RELIABILITIES) * math.comb(WINDOW // _GRAIN + 1, 2)

_CONTROL_WEIGHT = 1.5
_REPEATING_CORRELATION = 0.75
# Where an output is not the code's, the decoder shifts only a few of its errors to the others.
_UNRELATED_ERROR_RATE, _UNRELATED_RATIO = 0.25, 2
_CLIPS = (96, 64, 48, 32, 24, 16, 12, 8, 6, 4, 3, 2, 1)


@dataclass(frozen=True)
class Fit:
    """The stretch of a window that a variant explains best."""

    evidence: float
    symbols: Soft  # as they were given, from the start of a period
    signs: Soft  # of the codeword, for the same symbols
    stretch: slice

    @property
    def agreements(self) -> NDArray[np.int16]:
        """The stretch's symbols, negative where the decoder contradicts them."""
        return self.symbols[self.stretch].astype(np.int16) * self.signs[self.stretch]


@cache
def _decoder(layout: Layout) -> Decoder:
    return Decoder(layout.plain, termination="truncated")


def _decode(variant: Variant, symbols: Soft) -> tuple[Bits, Soft]:
    """Find the data and the signs of the nearest codeword. `symbols` holds no -128."""
    layout = variant.layout
    flips = np.where(variant.invert, np.int8(-1), np.int8(1))[layout.outputs]
    flips = np.tile(flips, symbols.size // layout.period)
    bits = _decoder(layout).decode(symbols * flips, start_state="unknown")
    coded = layout.plain.encode(bits, termination="truncated")[: symbols.size]
    signs = (1 - 2 * coded.astype(np.int8)) * flips
    # The encoder's start state was a guess, so its first symbols count for nothing.
    signs[: (layout.plain.constraint_length - 1) * layout.plain.outputs] = 0
    return bits, signs


def _best_stretch(variant: Variant, symbols: Soft) -> tuple[Fit, Bits]:
    code = variant.layout.plain
    bits, signs = _decode(variant, symbols)
    grains = symbols.size // _GRAIN
    agreements = (symbols.astype(np.intp) * signs)[: grains * _GRAIN].reshape(grains, _GRAIN)
    gains = np.einsum("ijk->ik", _LOG_RATIOS.take(agreements + 128, axis=0))
    totals = np.zeros((grains + 1, len(_RELIABILITIES)))
    np.cumsum(gains - _GRAIN * float(code.rate) * math.log(2), axis=0, out=totals[1:])
    rises = totals - np.minimum.accumulate(totals, axis=0)
    end, column = divmod(int(np.argmax(rises)), rises.shape[1])
    start = int(np.argmin(totals[: end + 1, column]))
    # The state before the stretch is free too, and so is the data of a step cut by either end.
    free_bits = code.memory + 2 * code.inputs
    evidence = float(rises[end, column]) - free_bits * math.log(2)
    stretch = slice(start * _GRAIN, end * _GRAIN)
    data = bits[int(stretch.start * code.rate) : int(stretch.stop * code.rate)]
    return Fit(evidence, symbols, signs, stretch), data


def _fresh_share(data: Bits) -> float:
    """Tell how much of the data comes before it starts to repeat."""
    spectrum = np.fft.rfft(1.0 - 2 * data, 2 * data.size)
    lags = np.arange(1, data.size // 2 + 1)
    correlation = np.fft.irfft(np.abs(spectrum) ** 2)[lags] / (data.size - lags)
    repeating = lags[np.abs(correlation) > _REPEATING_CORRELATION]
    return float(repeating[0] / data.size) if repeating.size else 1.0


def _has_unrelated_output(variant: Variant, fit: Fit) -> bool:
    """Detect another code that shares all outputs but one, which a low rate would ride out."""
    outputs = np.resize(variant.layout.outputs, fit.symbols.size)[fit.stretch]
    agreements = fit.agreements
    heard = np.bincount(outputs, agreements != 0)
    rates = np.bincount(outputs, agreements < 0)[heard > 0] / heard[heard > 0]
    return bool(rates.max() > max(_UNRELATED_ERROR_RATE, _UNRELATED_RATIO * rates.min()))


def _neighbour_evidence(symbols: Soft, period: int) -> float:
    """Weigh the simpler theory that signs follow from the one before, as when oversampled."""
    products = np.sign(symbols[1:]) * np.sign(symbols[:-1])
    phases = np.arange(products.size) % period
    counts = np.stack([np.bincount(phases, products == sign, period) for sign in (1, -1)])
    shares = (counts + 1) / (counts.sum(axis=0) + 2)
    return float(np.sum(counts * np.log(2 * shares))) - period


def weigh(variant: Variant, window: Soft, start: int, least: float) -> Fit | None:
    """Fit a variant to the window at this position, unless the evidence is below `least`."""
    period = variant.layout.period
    given = window[(variant.offset - start) % period :]
    given = given[: given.size - given.size % period]
    scaled = np.rint(given * (_LEVEL / levels(given)))
    symbols = np.clip(scaled, -_LIMIT, _LIMIT).astype(np.int8)
    fit, data = _best_stretch(variant, symbols)
    if fit.evidence < least or _has_unrelated_output(variant, fit):
        return None
    # A constant is a codeword of every code, and a tone is near one. Data that repeats counts
    # only once, and what fits as well backwards or out of step is not this code's doing.
    controls = [_best_stretch(variant, s)[0].evidence for s in (symbols[::-1], np.roll(symbols, 1))]
    control = max(0, *controls, _neighbour_evidence(symbols[fit.stretch], period))
    evidence = (fit.evidence - _CONTROL_WEIGHT * control) * _fresh_share(data)
    return replace(fit, evidence=evidence, symbols=given) if evidence >= least else None


def _log_likelihood(values: NDArray[np.int16], counts: NDArray[np.intp], limit: int) -> float:
    """Score the best model in which a symbol's log-odds are a multiple of its limited value."""
    limited = np.clip(values, -limit, limit)
    reliabilities = np.geomspace(0.1, 200, 200) / np.average(np.abs(limited), weights=counts)
    return float(np.max(-np.logaddexp(0, -np.outer(reliabilities, limited)) @ counts))


def helpful_clip(fits: list[Fit], least: float) -> int | None:
    """Find the limit that best predicts which symbols are wrong, if it gains `least` over none.

    In Gaussian noise the log-odds grow with the magnitude, so a limit can only predict worse.
    """
    agreements = np.concatenate([fit.agreements for fit in fits])
    values, counts = np.unique(agreements, return_counts=True)
    scores = {limit: _log_likelihood(values, counts, limit) for limit in _CLIPS}
    best = max(scores, key=scores.__getitem__)
    return best if scores[best] - _log_likelihood(values, counts, 128) > least else None
