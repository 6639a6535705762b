"""One step of an encoder's own trellis, as arrays."""

from __future__ import annotations

from collections.abc import Iterable
from functools import reduce
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lazyfec._base.native import lib
from lazyfec._codes.matrix import Matrix

if TYPE_CHECKING:
    from lazyfec._codes.code import Code

Numbers = NDArray[np.int64]


class Edges(NamedTuple):
    """Each array has a row for each state and a column for each input to the registers."""

    targets: Numbers
    labels: Numbers  # output j in bit j, without any inversion
    data: Numbers  # the user's input, which feedback sets apart from the register's


def require_trellis(code: Code) -> None:
    """Refuse a code that has too many states to list."""
    if code.taps and code.constraint_length > lib.LFEC_MAX_CONSTRAINT_LENGTH:
        raise ValueError(
            f"trellises and distances are computed up to K={lib.LFEC_MAX_CONSTRAINT_LENGTH}, not "
            f"for K={code.constraint_length}; fano decodes this code without a trellis"
        )


def _span(basis: Iterable[int]) -> Numbers:
    """Tabulate the linear map that takes bit i to basis[i]."""
    values = np.zeros(1, np.int64)
    for vector in basis:
        values = np.concatenate([values, values ^ vector])
    return values


def edges(matrix: Matrix, denominator: int = 1, least_degree: int = 0) -> Edges:
    """Tabulate a step. States are numbered as the library does: row 0 highest, newest lowest."""
    stored: list[tuple[int, int, int]] = []
    entering: list[tuple[int, int, int]] = []
    for place, row in enumerate(reversed(matrix)):
        degree, offset = max(*row, denominator, 1 << least_degree).bit_length() - 1, len(stored)
        for delay in range(degree + 1):
            target = 1 << (offset + delay) if delay < degree else 0
            label = sum((entry >> delay & 1) << output for output, entry in enumerate(row))
            data = (denominator >> delay & 1) << place
            (stored if delay else entering).append((target, label, data))
    return Edges(*(_span(basis).reshape(1 << len(stored), -1) for basis in zip(*entering, *stored)))


def _divide(dividend: int, divisor: int) -> tuple[int, int]:
    quotient = 0
    while (shift := dividend.bit_length() - divisor.bit_length()) >= 0:
        quotient |= 1 << shift
        dividend ^= divisor << shift
    return quotient, dividend


def _common_factor(first: int, second: int) -> int:
    while second:
        first, second = second, _divide(first, second)[1]
    return first


def lowest_terms(matrix: Matrix, denominator: int) -> tuple[Matrix, int]:
    """Cancel what the feedback shares with all taps: those states affect no bit, in or out."""
    factor = reduce(_common_factor, (entry for row in matrix for entry in row), denominator)
    rows = tuple(tuple(_divide(entry, factor)[0] for entry in row) for row in matrix)
    return rows, _divide(denominator, factor)[0]
