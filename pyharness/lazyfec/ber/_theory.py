"""Error rates of BPSK in closed form. Fades are independent, and known to the receiver."""

from __future__ import annotations

import math
from collections.abc import Sequence

from lazyfec._base.native import lib
from lazyfec._codes.code import Code

_TERMS = 20
# Where its heaviest terms still count, a series that is cut short bounds nothing.
_LAST_TERMS, _MOST_SHARE_OF_LAST_TERMS = 4, 0.05


def _ratio(decibels: float) -> float:
    return math.pow(10, decibels / 10)


def _gaussian(weight: int, esn0: float) -> float:
    return math.erfc(math.sqrt(weight * esn0)) / 2


def _majority_wrong(votes: int, wrong: float) -> float:
    """Give the chance that most of an odd number of votes are wrong."""
    return sum(
        math.comb(votes, count) * wrong**count * (1 - wrong) ** (votes - count)
        for count in range(votes // 2 + 1, votes + 1)
    )


def _binary_symmetric(weight: int, esn0: float) -> float:
    # With ties settled by a coin, an even weight does just as well as the odd one below it.
    return _majority_wrong(weight - 1 + weight % 2, _gaussian(1, esn0))


def _rayleigh(weight: int, esn0: float) -> float:
    # This is (1 - sqrt(esn0 / (1 + esn0))) / 2, in a form that does not cancel.
    wrong = 0.5 / (1 + esn0 + math.sqrt(esn0 * (1 + esn0)))
    return _majority_wrong(2 * weight - 1, wrong)


_PAIRWISE = {"awgn": _gaussian, "bsc": _binary_symmetric, "rayleigh": _rayleigh}


def pairwise_error(channel: str, weight: int, esn0_db: float) -> float:
    """Give the chance that a word `weight` symbols away looks likelier than the one sent."""
    return _PAIRWISE[channel](weight, _ratio(esn0_db))


def uncoded_ber(channel: str, ebn0_db: float) -> float:
    """Give the bit error rate with no code."""
    return pairwise_error(channel, 1, ebn0_db)


def uncoded_fer(channel: str, ebn0_db: float, frame_bits: int) -> float:
    """Give the chance that a frame with no code has a wrong bit."""
    return -math.expm1(frame_bits * math.log1p(-uncoded_ber(channel, ebn0_db)))


def union_bound(
    code: Code, channel: str, ebn0_db: Sequence[float], frame_bits: int | None = None
) -> list[float | None]:
    """Bound the bit error rate of maximum likelihood at each level.

    With `frame_bits`, bound instead the error rate of zero-terminated frames of that length.

    A level gets None where the series has not converged or says nothing, and so does every level
    of a code that is too long or has no spectrum.
    """
    if code.taps and code.constraint_length > lib.LFEC_MAX_CONSTRAINT_LENGTH:
        return [None] * len(ebn0_db)
    try:
        spectrum = code.spectrum(_TERMS)
    except ValueError:
        return [None] * len(ebn0_db)
    is_whole = len(spectrum.weights) < _TERMS
    if frame_bits is None:
        costs, useless = [bits / spectrum.period_bits for bits in spectrum.input_bits], 0.5
    else:  # A wrong frame has a first event, which starts in one of the periods of its data.
        periods = math.ceil(frame_bits / spectrum.period_bits)
        costs, useless = [periods * paths for paths in spectrum.paths], 1.0

    def bound(level: float) -> float | None:
        esn0_db = level + 10 * math.log10(code.rate)
        terms = [
            cost * pairwise_error(channel, weight, esn0_db)
            for weight, cost in zip(spectrum.weights, costs)
        ]
        total = sum(terms)
        converged = is_whole or sum(terms[-_LAST_TERMS:]) <= _MOST_SHARE_OF_LAST_TERMS * total
        return total if converged and total < useless else None

    return [bound(level) for level in ebn0_db]
