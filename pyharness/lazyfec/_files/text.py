"""Numbers as text: a column, a row or a grid."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from lazyfec._files.characters import characters
from lazyfec._files.layout import Layout, Samples, span
from lazyfec._files.source import Source
from lazyfec._files.text_cells import COMMENT, Dialect
from lazyfec._files.text_head import examine
from lazyfec._files.text_rows import MATLAB_HEADING, R_SLICE, Rows

_HEAD_CHARACTERS = 1 << 12
_MOST_HEAD_CHARACTERS = 1 << 20
_FEWEST_DIGITS = 16
_PART_CHARACTERS = 1 << 16


def _head(texts: Iterator[str], from_line: int, source: Source) -> tuple[str, list[str]]:
    """Read enough to judge by. Give all that was read, and the lines to examine.

    Those depend on the text and its pauses alone, and not on the pieces in which it came.
    """
    text, size = "", _HEAD_CHARACTERS
    while True:
        while len(text) <= size and (more := next(texts, None)) is not None:
            text += more
            if source.paused and len(re.findall("[1-9]", text)) >= _FEWEST_DIGITS:
                return text, text.rstrip("0123456789.eE+-").split("\n")
        lines = text[:size].split("\n")
        if len(text) <= size:
            return text, lines
        data = [COMMENT.split(line, maxsplit=1)[0] for line in lines[from_line:]]
        plenty = len(re.findall("[1-9]", "".join(data))) >= _HEAD_CHARACTERS // 16
        # A second whole line shows what a long first one is.
        whole = sum(bool(re.search(r"\d", line)) for line in data[:-1])
        if size >= _MOST_HEAD_CHARACTERS or (plenty and (whole > 2 or size >= _PART_CHARACTERS)):
            if len(lines[-1]) < size // 2:
                return text, lines[:-1]
            return text, [*lines[:-1], lines[-1].rstrip("0123456789.eE+-")]
        size *= 2


def _cut(text: str, dialect: Dialect) -> int:
    """Find the last separator in a long line that is outside quotes, or give -1."""
    marks = ",; \t" if dialect.bracketed else dialect.separator or " \t"
    end = text.rindex('"') if text.count('"') % 2 else len(text)
    if dialect.bracketed:  # what follows the array is kept whole
        end = min(end, len(text) - 100)
    cut = max(text.rfind(mark, 0, end) for mark in marks)
    if text.count('"', 0, cut) % 2:
        return _cut(text[:cut], dialect)
    return cut


def _numbers(source: Source, layout: Layout) -> Iterator[NDArray[np.float64]]:
    lines = span(layout.lines or "") or range(sys.maxsize)
    texts = characters(source)
    start, head = _head(texts, lines.start, source)
    if any("\0" in line for line in head):
        raise ValueError("it holds bytes that are no text: give its --input-format")
    if lines.start >= len(head):
        raise ValueError(
            f"--lines starts at {lines.start + 1}, past the end or the first "
            f"{_MOST_HEAD_CHARACTERS} characters: to start later, use --skip"
        )
    wrapped = any(MATLAB_HEADING.fullmatch(line) or R_SLICE.match(line) for line in head)
    head = ["" if MATLAB_HEADING.fullmatch(line) else line for line in head[: lines.stop]]
    table = examine(head, layout, lines.start)
    rows, rest = Rows(table, layout, wrapped=wrapped), ""
    # Once the first rows have shown the shape, whole blocks can be read at once.
    for text in chain([start[:_HEAD_CHARACTERS], start[_HEAD_CHARACTERS:]], texts, ["\n"]):
        block, newline, rest = (rest + text).rpartition("\n")
        if newline:
            within = rows.line + block.count("\n") < lines.stop
            if within and (numbers := rows.add_plain(block + newline)) is not None:
                yield numbers
            else:
                for line in block.split("\n")[: lines.stop - rows.line]:
                    rows.add_part(line, ends_line=True)
        if rows.line >= lines.stop:
            yield rows.take()
            break
        paused_in_row = source.paused and not table.dialect.bracketed
        if len(rest) > _PART_CHARACTERS or (paused_in_row and _cut(rest, table.dialect) > 0):
            cut = _cut(rest, table.dialect)
            if len(rest) - cut > _PART_CHARACTERS:
                raise ValueError(f"line {rows.line + 1} runs on with no separator between numbers")
            rows.add_part(rest[:cut], ends_line=False)
            rest = rest[cut if table.dialect.bracketed else cut + 1 :]
        yield rows.take()
    rows.finish()


def read(source: Source, layout: Layout) -> Samples:
    """Read every number in order, or those of the chosen columns."""
    return Samples(_numbers(source, layout), typeless=True)
