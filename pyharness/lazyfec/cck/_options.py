"""Translates the options of CCK into the C library's terms."""

from __future__ import annotations

from fractions import Fraction
from numbers import Real
from typing import Any, Literal, NamedTuple, Union

from lazyfec._base.arguments import brief, integer
from lazyfec._base.catalogue import Catalogue
from lazyfec._base.native import ffi, lib
from lazyfec.cck._chips import reference_pair

Rate = Union[float, Literal["bare"]]

CHIPS: int = lib.LFEC_CCK_CHIPS

CATALOGUE = Catalogue("lfec_cck_", ("exact", "fht", "majority", "hybrid"))

# The names that the command line knows.
CODES: dict[str, Rate] = {"cck-11": 11, "cck-5.5": 5.5}


class Mode(NamedTuple):
    """A rate's number in C, and the bits that a symbol carries."""

    field: int
    bits: int


_MODES: dict[object, Mode] = {
    11: Mode(lib.LFEC_CCK_11, 8),
    5.5: Mode(lib.LFEC_CCK_5_5, 4),
    "bare": Mode(lib.LFEC_CCK_BARE, 8),
}


def mode_of(rate: Any) -> Mode:
    """Look a rate up."""
    is_plain = isinstance(rate, (Real, str))
    if is_plain and rate in _MODES:
        return _MODES[rate]
    error = ValueError if is_plain else TypeError
    raise error(f"unknown rate {brief(rate)}: choose from the numbers 11 and 5.5, and 'bare'")


def _check_differential(mode: Mode, name: str) -> None:
    if mode.field == lib.LFEC_CCK_BARE:
        raise ValueError(f"the rate 'bare' has no differential phase: leave {name} out")


def phase_field(mode: Mode, phase: int) -> int:
    """Reduce a number of quarter turns to 0 to 3."""
    turns = integer("phase, in quarter turns,", phase) % 4
    if turns:
        _check_differential(mode, "phase")
    return turns


def reference_field(mode: Mode, phase: int | None, reference: complex | None) -> Any:
    """Make an lfec_cck_reference from whichever was given; with neither, it is phase 0."""
    if reference is None:
        reference = 1j ** phase_field(mode, 0 if phase is None else phase)
    elif phase is None:
        _check_differential(mode, "reference")
    else:
        raise ValueError("give phase or reference, not both: phase=p means reference=1j ** p")
    return ffi.new("lfec_cck_reference *", reference_pair(reference))


def tangent_terms(algorithm: str, tan_theta: Any) -> tuple[int, int]:
    """Find the nearest fraction that C takes. Zeros ask for its default."""
    if tan_theta is None:
        return 0, 0
    if isinstance(tan_theta, bool) or not isinstance(tan_theta, Real):
        raise TypeError(f"tan_theta must be a number such as 2 / 3, not {brief(tan_theta)}")
    if not 0 <= float(tan_theta) <= 1:
        raise ValueError(f"tan_theta must be from 0 to 1, not {tan_theta}")
    if algorithm != "hybrid":
        raise ValueError(f"tan_theta is for the algorithm 'hybrid', not {algorithm!r}")
    fraction = Fraction(float(tan_theta)).limit_denominator(lib.LFEC_MAX_TANGENT_TERM)
    return fraction.numerator, fraction.denominator
