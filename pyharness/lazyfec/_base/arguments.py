"""Checks of plain arguments, with messages that say what was given and what would fit."""

from __future__ import annotations

import math
import operator
import reprlib
import sys
import warnings
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lazyfec._base.memory import SURELY_FITS, require_memory

Bits = NDArray[np.uint8]
Soft = NDArray[np.int8]

_Value = TypeVar("_Value")


def brief(value: object) -> str:
    """Quote a value, cut short if it is long."""
    return reprlib.repr(value)


def warn(message: str) -> None:
    """Cast doubt on an argument, at the line outside this package that gave it."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("lazyfec."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def integer(name: str, value: Any) -> int:
    """Accept an integer of Python's or NumPy's, but no bool."""
    if isinstance(value, (bool, np.bool_)) or not isinstance(value, (int, np.integer)):
        raise TypeError(f"{name} must be an integer, not {brief(value)}")
    return operator.index(value)


def integer_in(name: str, value: Any, lowest: int, highest: int) -> int:
    """Accept an integer from `lowest` to `highest`, both included."""
    number = integer(name, value)
    if not lowest <= number <= highest:
        raise ValueError(f"{name} must be from {lowest} to {highest}, not {number}")
    return number


def real(name: str, value: Any) -> float:
    """Accept a finite real number."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a real number, not {brief(value)}")
    if not math.isfinite(value):
        raise ValueError(f"{name} must be finite, not {value}")
    return float(value)


def boolean(name: str, value: Any) -> bool:
    """Accept True, False, 1 or 0."""
    if not isinstance(value, (int, np.integer, np.bool_)):
        raise TypeError(f"{name} must be True or False, not {brief(value)}")
    if value not in (0, 1):
        raise ValueError(f"{name} must be True or False, not {value}")
    return bool(value)


def choice(name: str, value: Any, choices: Mapping[str, _Value]) -> _Value:
    """Look a name up."""
    if isinstance(value, str) and value in choices:
        return choices[value]
    error = ValueError if isinstance(value, str) else TypeError
    raise error(f"unknown {name} {brief(value)}: choose from {', '.join(choices)}")


def listed(name: str, value: Any, example: str) -> list[Any]:
    """Accept an ordered collection that is no string."""
    if isinstance(value, (str, bytes, set, frozenset, Mapping)) or not isinstance(value, Iterable):
        raise TypeError(f"{name} must be a list such as {example}, not {brief(value)}")
    return list(value)


def binary_string(name: str, value: Any) -> str:
    """Accept a string of 0s and 1s."""
    if isinstance(value, str) and value and not value.strip("01"):
        return str(value)
    error = ValueError if isinstance(value, str) else TypeError
    raise error(f"{name} must be a string of 0s and 1s such as '1101', not {brief(value)}")


def array(name: str, value: ArrayLike) -> NDArray[Any]:
    """Accept an array or nested lists, with at least one axis."""
    try:
        values = np.asarray(value)
    except ValueError:
        raise ValueError(f"the rows of {name} must have one length: got {brief(value)}") from None
    if values.ndim == 0:
        hint = "; numpy.frombuffer reads bytes" if isinstance(value, bytes) else ""
        raise TypeError(f"{name} must be an array or a list, not {brief(value)}{hint}")
    if values.size > SURELY_FITS:  # a mapped file or a view can be larger than memory
        require_memory(f"a call with {values.size} values", values.size, f"give {name} in pieces")
    return values


def one_axis(name: str, values: NDArray[Any]) -> None:
    """Refuse a batch where a stream's chunk is wanted."""
    if values.ndim != 1:
        raise ValueError(f"{name} must have one axis, not the shape {values.shape}")


def bit_array(value: ArrayLike) -> Bits:
    """Accept 0s and 1s of any real type, and return them one a byte, contiguous."""
    values = array("bits", value)
    if values.dtype.kind not in "buif":
        raise TypeError(f"bits must be the numbers 0 and 1, not {values.dtype}")
    if values.dtype != np.uint8 or values.max(initial=0) > 1:
        others = values[(values != 0) & (values != 1)]
        if others.size:
            raise ValueError(f"bits must be 0 or 1, not {others[0]}: numpy.unpackbits splits bytes")
    return np.ascontiguousarray(values, dtype=np.uint8)
