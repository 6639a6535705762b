"""Finds the rows of the whitening filter, the inverse of the noise's Cholesky factor."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from lazyfec.relay._link import Link, Values, energy

_LONGEST_FILTER = 4096 + 256  # holds any burst and its echo
_LONGEST_LEAD = 2048  # samples, past the start-up, to wait for convergence
_RELAY_FLOOR = 1e-9  # keeps the covariance invertible
_SIGNAL_FLOOR = 1e-15


class Precision(NamedTuple):
    """As shares of a row's own weight: what may be left off, and what counts as no change."""

    negligible: float
    converged: float


FLOATING_POINT = Precision(1e-15, 1e-10)
FIXED_POINT = Precision(1e-8, 1e-4)


class Whitening(NamedTuple):
    """The weights by delay of each sample of the lead and one cycle. Equal rows are one object."""

    rows: list[Values]
    lead: int
    endless: bool  # whether the true filter is


def least_noise(link: Link) -> float:
    """Give the destination's noise variance, raised where it is next to nothing."""
    signal = energy(link.h_sd) + energy(link._forwarded * math.sqrt(energy(link._heard)))
    return max(link.noise_destination, _RELAY_FLOOR * link._relayed_noise, _SIGNAL_FLOOR * signal)


def noise_memory(link: Link) -> int:
    """Give the greatest distance between samples whose noise is correlated."""
    delays = np.flatnonzero(link._forwarded)
    return int(delays[-1] - delays[0]) if link._relayed_noise else 0


def _next_row(covariance: Values, earlier: list[Values], noise: float, negligible: float) -> Values:
    """Take from a sample what the whitened samples before it, newest first, predict of it."""
    reach = max((age + len(row) for age, row in enumerate(earlier, 1)), default=1)
    aligned = np.zeros((len(earlier), max(reach, len(covariance))), np.complex128)
    for age, row in enumerate(earlier, 1):
        aligned[age - 1, age : age + len(row)] = row
    # Not by @, which would wake BLAS's threads for every row.
    factor = np.einsum("ad,d", aligned[:, : len(covariance)].conj(), covariance)
    weights = -np.einsum("a,ad", factor, aligned)[:_LONGEST_FILTER]
    weights[0] = 1
    length = np.flatnonzero(np.abs(weights) > negligible)[-1] + 1
    unpredicted = max(covariance[0].real - energy(factor), noise)
    return np.asarray(weights[:length] / math.sqrt(unpredicted), np.complex128)


def _rows(link: Link, noise: float, memory: int, negligible: float) -> Iterator[Values]:
    # Within a long burst or pause, the recursion soon meets only what it has met before.
    solved: dict[tuple[object, ...], Values] = {}
    distinct: dict[bytes, Values] = {}
    earlier: list[Values] = []
    length, cycle = len(link._forwarded), link._cycle
    for start in count(0, cycle):
        times = link._forwarding(start + cycle - 1, cycle + length - 1)
        for offset in reversed(range(cycle)):
            forwarding = times[offset : offset + length]
            key = (forwarding.tobytes(), *map(id, earlier))
            if key not in solved:
                row = _next_row(link._covariance(forwarding, noise), earlier, noise, negligible)
                solved[key] = distinct.setdefault(row.tobytes(), row)
            earlier = [solved[key], *earlier][:memory]
            yield solved[key]


def _is_close(one: Values, other: Values, tolerance: float) -> bool:
    shorter, longer = sorted((one, other), key=len)
    difference = longer.copy()
    difference[: len(shorter)] -= shorter
    return bool(np.abs(difference).max() <= tolerance * abs(one[0]))


def whiten(link: Link, noise: float, precision: Precision, *, diagonal: bool = False) -> Whitening:
    """Whiten for the destination's variance `noise`, or only even out the samples' variances."""
    memory = 0 if diagonal else noise_memory(link)
    source, cycle = _rows(link, noise, memory, precision.negligible), link._cycle
    rows = list(islice(source, link._start_up + cycle))
    endless = memory > link.period
    while endless and len(rows) < link._start_up + cycle + _LONGEST_LEAD:
        rows += islice(source, cycle)
        pairs = zip(rows[-cycle:], rows[-2 * cycle : -cycle])
        if all(_is_close(new, old, precision.converged) for new, old in pairs):
            break
    return Whitening(rows, len(rows) - cycle, endless)
