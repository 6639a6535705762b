"""A 95% confidence interval for a bit error rate whose errors come in bursts.

Frames are the independent trials. The total of their errors is taken as gamma distributed, with
the variance seen between frames. A few events may by chance all be small, so the upper limit adds
one large burst to those seen, in the manner of Fay and Feuer's interval for weighted counts.
"""

from __future__ import annotations

import math

from lazyfec.ber._link import Link
from lazyfec.ber._trials import Counts

_Z = 1.959964


def assumed_burst(link: Link, algorithm: str) -> float:
    """Give the bit errors to expect of an error event that has not been seen."""
    return min(link.frame_bits, link.scheme.burst_bits(link.frame_bits, algorithm))


def _gamma_quantile(mean: float, variance: float, z: float) -> float:
    """Wilson and Hilferty's approximation."""
    ninth = variance / mean**2 / 9
    return mean * (1 - ninth + z * math.sqrt(ninth)) ** 3


def _student(freedom: int) -> float:
    """Student's 97.5% point, to within 2%."""
    return _Z + 2.372 / freedom + 2.822 / freedom**2 + 2.556 / freedom**3 + 3 / freedom**4


def _variance(counts: Counts) -> float:
    """Estimate the variance of the total of errors: from independent bits' to rare events'."""
    frames, errors, squares = counts.frames, counts.bit_errors, counts.squared_errors
    if frames == 1:
        return squares
    between_frames = (frames * squares - errors**2) / (frames - 1)
    widened = between_frames * (_student(frames - 1) / _Z) ** 2
    return min(squares, max(errors, widened))


def interval(counts: Counts, burst: float) -> tuple[float, float]:
    """Bound the bit error rate, where an unseen event would cost at least `burst` bits."""
    errors, variance = counts.bit_errors, _variance(counts)
    low = 0.0
    if errors:
        low = _gamma_quantile(errors, variance, -_Z)
        # The ratio is the size of the burst that holds a typical error: 1 for lone errors.
        burst = max(burst, 2 * variance / errors - 1)
    high = _gamma_quantile(errors + burst, variance + burst**2, _Z)
    return low / counts.bits, min(1.0, high / counts.bits)


def unseen_share(trials: int) -> float:
    """Bound, with 95% confidence, the chance of an event that no independent trial showed."""
    return 1 - math.pow(0.05, 1 / trials)


def share_interval(events: int, trials: int) -> tuple[float, float]:
    """Bound the chance of an event in independent trials, by Wilson's score."""
    middle = events + _Z**2 / 2
    spread = _Z * math.sqrt(events * (trials - events) / trials + _Z**2 / 4)
    low, high = ((middle + sign * spread) / (trials + _Z**2) for sign in (-1, 1))
    return low if events else 0.0, high if events < trials else 1.0
