"""What the user says of a file, and what a reader finds in it."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from lazyfec._base.arguments import boolean, brief, choice, integer_in

MEANINGS = ("signed", "unsigned", "hard")
DECIMAL_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}


def span(text: str) -> range | None:
    """Parse "3", "3-7" or "3-", which count from 1, into indices that count from 0."""
    match = re.fullmatch(r"\s*([0-9]{1,18})\s*(?:(-)\s*([0-9]{1,18})?\s*)?", text)
    if not match:
        return None
    first = int(match[1])
    last = int(match[3] or sys.maxsize) if match[2] else first
    return range(first - 1, last) if 1 <= first <= last else None


@dataclass(frozen=True)
class Layout:
    """The options that say how to read a file. None leaves the matter to the file."""

    format: str | None = None
    column: str | None = None
    lines: str | None = None
    decimal: str | None = None
    values: str | None = None
    negate: bool = False
    clip: int | None = None
    skip: int | None = None
    erasure: int | None = None

    def __post_init__(self) -> None:
        boolean("negate", self.negate)
        if self.clip is not None:
            integer_in("clip", self.clip, 1, 127)
        if self.skip is not None:
            integer_in("skip", self.skip, 0, sys.maxsize)
        if self.erasure is not None:
            integer_in("erasure", self.erasure, 0, 0xFFFF)
        if self.decimal is not None:
            choice("--decimal", self.decimal, DECIMAL_MARKS)
        if self.values is not None:
            choice("--values", self.values, dict.fromkeys(MEANINGS))
        if self.lines is not None and not (isinstance(self.lines, str) and span(self.lines)):
            raise ValueError(
                f"--lines takes a range from 1, such as 3-500 or 3-, not {brief(self.lines)}"
            )

    def arguments(self) -> list[str]:
        """Spell the options as on the command line."""
        words = []
        for name, value in vars(self).items():
            if value is not None and value is not False:
                words.append("--input-format" if name == "format" else f"--{name}")
                words += [] if value is True else [str(value)]
        return words


@dataclass(frozen=True)
class Samples:
    """The real numbers in a file, in order.

    Attributes:
        pieces: Arrays with one axis.
        meaning: One of MEANINGS, where the format settles it.
        typeless: Whether whole numbers come as floats, as they do from text.
    """

    pieces: Iterator[NDArray[Any]]
    meaning: str | None = None
    typeless: bool = False
