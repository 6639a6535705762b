"""Reads a puncturing pattern in the forms that MATLAB, standards and NumPy give it."""

from __future__ import annotations

import re
from typing import Any, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lazyfec._base.arguments import brief

Puncture = Union[str, ArrayLike, None]

_BETWEEN_ROWS = re.compile(r"\]\s*[,;]?\s*\[|\s*[;\n]\s*")
_BETWEEN_ENTRIES = re.compile(r"\s*,\s*|\s+")


def _no_pattern(given: Any) -> str:
    return (
        "puncture must be 0s and 1s, such as '110110', '1 1 0 1 1 0', [1, 1, 0, 1, 1, 0] or a row "
        f"for each output as in '1 0 1; 1 1 0', not {brief(given)}"
    )


def _rows_of_text(text: str) -> list[list[int]]:
    rows = []
    for row in _BETWEEN_ROWS.split(text.strip().lstrip("[ \n").rstrip("]; \n")):
        entries = _BETWEEN_ENTRIES.split(row.strip())
        # '110 101' could be one row or two, so digits are either all apart or all together.
        digits = list(entries[0]) if len(entries) == 1 else entries
        if not digits or not set(digits) <= {"0", "1"}:
            raise ValueError(_no_pattern(text))
        rows.append([int(digit) for digit in digits])
    return rows


def _flags(given: Any) -> NDArray[Any]:
    entries = _rows_of_text(given) if isinstance(given, str) else given
    try:
        flags = np.asarray(entries)
    except ValueError:
        raise ValueError(f"the rows of puncture must have one length: got {brief(given)}") from None
    if not flags.ndim or flags.dtype.kind not in "buif":
        raise TypeError(_no_pattern(given))
    if flags.ndim > 2 or not flags.size or ((flags != 0) & (flags != 1)).any():
        raise ValueError(_no_pattern(given))
    return flags


def serial_pattern(given: Puncture, outputs: int) -> str | None:
    """Spell a pattern as a digit for each symbol of the serial coded stream."""
    if given is None:
        return None
    if isinstance(given, str) and given and not given.strip("01"):
        return str(given)
    flags = _flags(given)
    if flags.ndim == 2 and 1 not in flags.shape and len(flags) != outputs:
        raise ValueError(
            f"a puncturing matrix needs a row for each of the code's {outputs} outputs and a "
            f"column for each step, not {len(flags)} rows of {flags.shape[1]}"
        )
    return (flags.astype(np.uint8) + ord("0")).tobytes(order="F").decode()
