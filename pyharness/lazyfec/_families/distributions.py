"""The exact distributions of what a receiver sees, as whole numbers that sum to `TOTAL`.

The arithmetic is decimal, because the C library's exp and erfc differ among machines in their
last bit, and every worker must build the same table.
"""

from __future__ import annotations

from collections.abc import Callable
from decimal import Context, Decimal, localcontext
from fractions import Fraction

from lazyfec._families.simulation import AMPLITUDE

TOTAL = 1 << 80
VALUES = range(-127, 128)
NORMAL_UNIT = 4096  # a smoothed sample of one standard deviation

Weights = list[int]  # one for each of VALUES
_Below = Callable[[Decimal], Decimal]  # the chance of a value below this one

_CONTEXT = Context(prec=50)
_PI = Decimal("3.1415926535897932384626433832795028841971693993751")
_HALF = Decimal("0.5")
_FARTHEST = 11  # deviations, past which less than 1 / TOTAL is left
_STEPS_PER_LOG_RATIO = 4


def _normal_below(x: Decimal) -> Decimal:
    if abs(x) > _FARTHEST:
        return Decimal(x > 0)
    square, term, series, divisor = x * x, x, Decimal(0), 1
    while series + term != series:
        series += term
        divisor += 2
        term *= square / divisor
    return _HALF + series * (-square / 2).exp() / (2 * _PI).sqrt()


def _awgn(variance: Decimal) -> _Below:
    deviation = variance.sqrt()
    return lambda level: _normal_below((level / AMPLITUDE - 1) / deviation)


def _bsc(variance: Decimal) -> _Below:
    flip = _normal_below(-1 / variance.sqrt())
    return lambda level: flip if abs(level) < AMPLITUDE else Decimal(level > 0)


def _rayleigh(variance: Decimal) -> _Below:
    """The receiver forms h (h + n), which for an exponential h^2 is exponential on each side of 0.

    Deep fades decide the errors, so at low noise the scale grows to keep a step at a quarter of a
    unit of log-likelihood ratio. What is then clipped is surer than e^31 to 1. At high noise the
    scale shrinks, so that little is clipped.
    """
    scale = max(AMPLITUDE / max(Decimal(1), variance.sqrt()), 2 * _STEPS_PER_LOG_RATIO / variance)
    root = (1 + 2 * variance).sqrt()
    wrong = (1 - 1 / root) / 2

    def below(level: Decimal) -> Decimal:
        ratio = level / (scale * variance)
        if level < 0:
            return wrong * (ratio * (root + 1)).exp()
        return 1 - (1 - wrong) * (-ratio * (root - 1)).exp()

    return below


CHANNELS = {"awgn": _awgn, "bsc": _bsc, "rayleigh": _rayleigh}


def _variance(rate: Fraction, ebn0_db: float) -> Decimal:
    return rate.denominator / (2 * rate.numerator * 10 ** (Decimal(ebn0_db) / 10))


def _weights(cumulative: list[Decimal]) -> Weights:
    edges = [0, *(round(share * TOTAL) for share in cumulative), TOTAL]
    return [upper - lower for lower, upper in zip(edges, edges[1:])]


def deviation(rate: Fraction, ebn0_db: float) -> float:
    """Give the noise in each real dimension, where a symbol of unit energy carries `rate` bits."""
    with localcontext(_CONTEXT):
        return float(_variance(rate, ebn0_db).sqrt())


def soft_symbol(channel: str, rate: Fraction, ebn0_db: float, *, keep_sign: bool) -> Weights:
    """Give the distribution of a rounded and clipped soft symbol when a 0 is sent.

    With `keep_sign`, what would round to 0 becomes 1 or -1.
    """
    with localcontext(_CONTEXT):
        below = CHANNELS[channel](_variance(rate, ebn0_db))
        edges = [value + _HALF for value in VALUES[:-1]]
        return _weights([below(0 * e if keep_sign and abs(e) < 1 else e) for e in edges])


def normal() -> Weights:
    """Give the values that lfec_sim_smooth turns into normal samples of deviation NORMAL_UNIT."""
    with localcontext(_CONTEXT):
        smoothing = Decimal(256**2 - 1) / 6  # the variance that two random bytes add
        variance = (NORMAL_UNIT**2 - smoothing) / 256**2
        densities = [(-(value**2) / (2 * variance)).exp() for value in VALUES]
        total = sum(densities, Decimal(0))
        return _weights([sum(densities[:end]) / total for end in range(1, len(VALUES))])
