"""Checks taps, the newest input bit leftmost, and translates other tools' spellings."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from lazyfec._base.arguments import binary_string, boolean, brief, integer, integer_in, listed
from lazyfec._base.native import lib
from lazyfec._codes.matrix import LEAST_CONSTRAINT_LENGTH, LEAST_OUTPUTS, rows_of


def constraint_length_of(value: Any) -> int:
    """Check K."""
    return integer_in(
        "the constraint length",
        value,
        LEAST_CONSTRAINT_LENGTH,
        lib.LFEC_MAX_FANO_CONSTRAINT_LENGTH,
    )


def checked_taps(taps: Iterable[str]) -> tuple[str, ...]:
    """Accept a string for each output, all of one length."""
    given = listed("taps", taps, "['111', '101']")
    if not LEAST_OUTPUTS <= len(given) <= lib.LFEC_MAX_MATRIX_OUTPUTS:
        raise ValueError(
            f"a code has {LEAST_OUTPUTS} to {lib.LFEC_MAX_MATRIX_OUTPUTS} outputs, not {len(given)}"
        )
    strings = tuple(binary_string("each output's taps", string) for string in given)
    lengths = [len(string) for string in strings]
    if len(set(lengths)) > 1:
        raise ValueError(f"taps must have one length, not {lengths}: fill them up with zeros")
    constraint_length_of(lengths[0])
    return strings


def checked_invert(invert: Iterable[bool] | None, outputs: int) -> tuple[bool, ...]:
    """Accept a flag for each output."""
    if invert is None:
        return (False,) * outputs
    flags = listed("invert", invert, "[False, True]")
    if len(flags) != outputs:
        raise ValueError(f"invert needs a flag for each of {outputs} outputs, not {len(flags)}")
    return tuple(boolean("each flag of invert", flag) for flag in flags)


def checked_feedback(feedback: str | None, length: int) -> str | None:
    """Accept a denominator for taps of `length` digits."""
    if feedback is None:
        return None
    taps = binary_string("feedback", feedback)
    if len(taps) != length or taps[0] != "1":
        raise ValueError(
            f"feedback must have {length} digits like the taps, and start with 1, not {brief(taps)}"
        )
    return taps if "1" in taps[1:] else None  # to divide by 1 is to feed nothing back


def taps_of_octal(length: int, polynomial: Any) -> str:
    """Spell out a number whose highest bit taps the newest input."""
    number = integer("a polynomial", polynomial)
    if not 0 < number < 1 << length:
        raise ValueError(
            f"for K={length} a polynomial is from 0o1 to {(1 << length) - 1:#o}, not {number:#o} "
            f"(decimal {number}): Python writes octal with 0o in front"
        )
    return f"{number:0{length}b}"


def taps_of_matlab(length: int, polynomial: Any) -> str:
    """Spell out a number whose decimal digits are meant as octal."""
    digits = str(integer("a polynomial", polynomial))
    if digits.strip("01234567") or not 0 < int(digits, 8) < 1 << length:
        raise ValueError(
            f"for K={length} poly2trellis takes octal digits from 1 to {(1 << length) - 1:o}, "
            f"not {digits}"
        )
    return taps_of_octal(length, int(digits, 8))


def taps_of_libfec(length: int, polynomial: Any) -> str:
    """Spell out a number whose lowest bit taps the newest input. Its sign is ignored."""
    number = abs(integer("a polynomial", polynomial))
    if not 0 < number < 1 << length:
        raise ValueError(
            f"for K={length} a polynomial is from 0x1 to {(1 << length) - 1:#x}, or the negative, "
            f"not {polynomial:#x}"
        )
    return f"{number:0{length}b}"[::-1]


def _axes(value: Any) -> int:
    return np.array(value, dtype=object).ndim


def has_rows(constraint_lengths: Any, polynomials: Any) -> bool:
    """Tell whether poly2trellis's arguments describe other than one input."""
    return (_axes(constraint_lengths) == 1 and len(constraint_lengths) != 1) or (
        _axes(polynomials) > 1 and len(polynomials) != 1
    )


def matrix_of_matlab(constraint_lengths: Any, polynomials: Any) -> list[list[int]]:
    """Translate poly2trellis's arguments, with a constraint length for each row."""
    rows = rows_of("the matrix of polynomials", polynomials)
    lengths = [
        integer_in("each constraint length", length, 1, lib.LFEC_MAX_EDGE_BITS)
        for length in listed("the constraint lengths of k rows", constraint_lengths, "[5, 4]")
    ]
    if len(lengths) != len(rows):
        raise ValueError(
            f"poly2trellis takes a constraint length for each row: "
            f"got {len(lengths)} for {len(rows)} rows"
        )
    return [
        [entry and int(taps_of_matlab(length, entry)[::-1], 2) for entry in row]
        for length, row in zip(lengths, rows)
    ]


def only_row(value: Any, axes: int) -> Any:
    """Unwrap a MATLAB argument that has `axes` axes and a row for each input."""
    if _axes(value) != axes:
        return value
    if len(value) != 1:
        raise ValueError(f"{brief(value)} describes {len(value)} inputs, but the code has one")
    return value[0]
