"""Runs the source, the relay and the destination. It knows nothing of the link's matrices."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from lazyfec._base.arguments import array
from lazyfec.relay._link import Link, Values

_HALF = math.sqrt(0.5)
_EIGHTHS = np.outer([1, 1j, -1, -1j], [1, complex(_HALF, _HALF)]).reshape(-1)


def _modulate(link: Link, indices: ArrayLike) -> Values:
    values = array("indices", indices)
    if values.size and values.dtype.kind not in "iub":
        raise TypeError(f"indices must be integers from 0 to {link.order - 1}, not {values.dtype}")
    outside = values[(values < 0) | (values >= link.order)]
    if outside.size:
        raise ValueError(
            f"indices of {link.modulation} must be from 0 to {link.order - 1}, not {outside[0]}"
        )
    return np.asarray(_EIGHTHS[:: 8 // link.order][values.astype(np.intp)], np.complex128)


def _add_path(received: Values, sent: Values, taps: Values) -> None:
    for delay in np.flatnonzero(taps):
        arriving = received[..., delay : delay + sent.shape[-1]]
        arriving += taps[delay] * sent[..., : arriving.shape[-1]]


def _noise(rng: np.random.Generator, shape: tuple[int, ...], variance: float) -> Values:
    parts = math.sqrt(variance / 2) * rng.standard_normal((*shape, 2))
    return parts.view(np.complex128)[..., 0]


def simulate(link: Link, indices: ArrayLike, rng: np.random.Generator) -> Values:
    """Give the destination's samples, tail included. Its noise is drawn before the relay's."""
    symbols = _modulate(link, indices)
    *batch, count = symbols.shape
    length = count + link.tail
    received = _noise(rng, (*batch, length), link.noise_destination)
    _add_path(received, symbols, link.h_sd)
    if link.h_sr is not None and link.h_rd is not None:
        turns = -(-length // (2 * link.period))
        antenna = _noise(rng, (*batch, turns * 2 * link.period), link.noise_relay)
        _add_path(antenna, symbols, link.h_sr)
        stored = antenna.reshape(*batch, turns, 2, link.period)[..., 0, :]
        sent = np.concatenate([np.zeros_like(stored), link.gain * stored], axis=-1)
        _add_path(received, sent.reshape(antenna.shape), link.h_rd)
    return received
