"""Splits lines of text into cells, and cells into numbers."""

from __future__ import annotations

import csv
import math
import re
from dataclasses import dataclass

_UNSIGNED = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_NUMBER = re.compile(rf"[-+]?{_UNSIGNED}")
INFINITY = re.compile(r"(?<![\w.])([-+]?)inf(?:inity)?(?![\w.])", re.IGNORECASE)
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9][0-9]{{0,2}}(?:[{group} '][0-9]{{3}})+(?:[{mark}][0-9]*)?")
    for mark, group in (".,", ",.")
}
_COMPLEX = re.compile(rf"(?<![\w.])\(?\s?([-+]?{_UNSIGNED}) *([-+]) *({_UNSIGNED})[ij]\b\)?")
# What NumPy, Python, MATLAB, R and C put around the numbers of an array.
_WRAPPING = re.compile(
    r"^\s*[A-Za-z_][\w .\[\]]{0,80}=\s*(?=[\[{(]|np\.|array|$)"
    r"|^\s*\[\d+\](?=\s+[-+\d])|^\s*\[\d+,\](?=\s+\S)"
    r"|^\s*(?:\[\[\d+\]\])+\s*$|^(?:\s*\[,\d+\])+\s*$"
    r"|(?:np\.)?(?:array|u?int\d+|float\d+)(?=\()|\bdtype=[\w.'<>]+|\bshape=\([\d, ]*\)"
)
COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A)|//|```|(?<!\S)%")  # but not #DIV/0! or 50%


def unwrapped(line: str) -> str:
    """Drop the words around a printed array."""
    return _WRAPPING.sub("", line)


@dataclass(frozen=True)
class Dialect:
    """How a file writes its numbers.

    Attributes:
        separator: The character between cells, or None for any white space.
        decimal: The decimal mark.
        grouped: Whether the other mark may group thousands.
        bracketed: Whether it is a printed array, whose lines wrap anywhere.
    """

    separator: str | None = None
    decimal: str = "."
    grouped: bool = False
    bracketed: bool = False

    def cells(self, line: str) -> list[str]:
        """Split a line, or part of one. A complex number makes two cells."""
        if "j" in line or "i" in line:
            line = _COMPLEX.sub(rf"\1{self.separator or ' '}\2\3", line)
        if self.bracketed:
            line = re.sub(r"[\[\]{}(),;]", " ", re.sub(r",\s*,(?=\s*[-+.\d])", " '' ", line))
        elif self.separator is None and self.decimal == ",":
            line = f"{line} ".replace(", ", " ")
        if '"' not in line:
            cells = line.split(self.separator)
        elif self.separator is None:
            cells = re.findall(r'"[^"]*"(?!\S)|\S+', line)
        else:
            try:
                tight = [re.sub(r'" +(?=[,;|\t]|$)', '"', line)]
                cells = next(
                    csv.reader(tight, delimiter=self.separator, skipinitialspace=True, strict=True)
                )
            except csv.Error:
                cells = [line]
        return [cell.strip().strip("\"'").strip() for cell in cells]

    def number(self, cell: str) -> float | None:
        """Give a cell's value, if it is a number or spells infinity."""
        if self.grouped and _GROUPED[self.decimal].fullmatch(cell):
            cell = re.sub(rf"[^-+0-9{self.decimal}]", "", cell)
        if self.decimal == ",":
            if "." in cell:
                return None
            cell = cell.replace(",", ".")
        if not _NUMBER.fullmatch(cell):
            return float(cell) if INFINITY.fullmatch(cell) and cell.isascii() else None
        value = float(cell)
        return value if math.isfinite(value) else None
