"""Checks generator matrices, in whose entries bit d stands for D^d."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from lazyfec._base.arguments import brief, integer, listed
from lazyfec._base.native import lib

Matrix = tuple[tuple[int, ...], ...]

LEAST_OUTPUTS = 2
LEAST_CONSTRAINT_LENGTH = 2


def rows_of(name: str, value: Any) -> Matrix:
    """Accept rows of one length, of integers that are not negative."""
    rows = tuple(
        tuple(
            integer(f"each entry of {name}", entry)
            for entry in listed(f"each row of {name}", row, "[5, 1, 2]")
        )
        for row in listed(name, value, "[[5, 1, 2], [2, 7, 3]]")
    )
    lengths = [len(row) for row in rows]
    if len(set(lengths)) > 1:
        raise ValueError(f"{name} is ragged: its rows must have one length, not {brief(lengths)}")
    least = min((entry for row in rows for entry in row), default=0)
    if least < 0:
        raise ValueError(
            f"an entry of {name} cannot be negative, as {least} is: invert= inverts an output"
        )
    return rows


def degrees(matrix: Matrix) -> list[int]:
    """Give each row's highest power of D."""
    return [max(1, *row).bit_length() - 1 for row in matrix]


def held_as_taps(length: int, outputs: int) -> bool:
    """Tell whether the fields that C has for taps can hold a code of this size."""
    return bool(
        lib.LFEC_MIN_CONSTRAINT_LENGTH <= length <= lib.LFEC_MAX_FANO_CONSTRAINT_LENGTH
        and LEAST_OUTPUTS <= outputs <= lib.LFEC_MAX_OUTPUTS
    )


def check_stands_for(taps: Sequence[str], feedback: str | None) -> None:
    """Refuse taps that C holds only as a matrix, if the matrix would be another code."""
    length, wide = len(taps[0]), len(taps) > lib.LFEC_MAX_OUTPUTS
    kind = f"a code of more than {lib.LFEC_MAX_OUTPUTS} outputs" if wide else "a code of K=2"
    if feedback is not None:
        advice = "" if wide else ": add a 0 to the taps and the feedback, for a tail of two steps"
        raise ValueError(f"{kind} cannot have feedback{advice}")
    if length > lib.LFEC_MAX_EDGE_BITS:
        raise ValueError(f"{kind} has K up to {lib.LFEC_MAX_EDGE_BITS}, not {length}")
    if not all("1" in string for string in taps):
        raise ValueError(f"each output's taps need a 1, unlike {'0' * length}")
    if not any(string.endswith("1") for string in taps):
        raise ValueError(
            f"in {kind} some output must tap the oldest bit, but all of {brief(taps)} end in 0"
        )


def as_taps(matrix: Matrix) -> list[str] | None:
    """Spell a matrix as taps, if C can hold those."""
    if len(matrix) != 1:
        return None
    row = matrix[0]
    length = max(row, default=0).bit_length()
    if not held_as_taps(length, len(row)) or not all(row):
        return None
    if length == lib.LFEC_MAX_EDGE_BITS:
        return None  # as taps it would have only fano, but as a matrix it has a trellis
    return [f"{entry:0{length}b}"[::-1] for entry in row]


def of_taps(taps: Sequence[str]) -> Matrix:
    """Give the one row that taps stand for."""
    return (tuple(int(string[::-1], 2) for string in taps),)


def check_limits(matrix: Matrix) -> None:
    """Name the limit that a matrix is past, if any."""
    inputs = len(matrix)
    if not 1 <= inputs <= lib.LFEC_MAX_MATRIX_INPUTS:
        raise ValueError(f"a matrix has 1 to {lib.LFEC_MAX_MATRIX_INPUTS} rows (k), not {inputs}")
    outputs = len(matrix[0])
    if not LEAST_OUTPUTS <= outputs <= lib.LFEC_MAX_MATRIX_OUTPUTS:
        raise ValueError(
            f"a matrix has {LEAST_OUTPUTS} to {lib.LFEC_MAX_MATRIX_OUTPUTS} columns (n), "
            f"not {outputs}"
        )
    if inputs > outputs:
        raise ValueError(
            f"a matrix of {inputs} rows and {outputs} columns is rank-deficient: "
            "it needs a row for each input and a column for each output"
        )
    memory = sum(degrees(matrix))
    if inputs + memory > lib.LFEC_MAX_EDGE_BITS:
        raise ValueError(
            f"k plus the overall constraint length must be at most {lib.LFEC_MAX_EDGE_BITS}, not "
            f"{inputs} + {memory} (the rows' degrees are {degrees(matrix)}); only fano goes "
            f"further, to K={lib.LFEC_MAX_FANO_CONSTRAINT_LENGTH}, with one row of up to "
            f"{lib.LFEC_MAX_OUTPUTS} entries that are not 0"
        )
