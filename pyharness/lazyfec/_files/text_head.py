"""Works out from the start of a text where its numbers begin, and which columns hold them."""

from __future__ import annotations

import re
from collections import Counter
from typing import NamedTuple

from lazyfec._base.arguments import brief
from lazyfec._files.columns import ADVICE, ALL, chosen_columns
from lazyfec._files.layout import DECIMAL_MARKS, Layout
from lazyfec._files.text_cells import COMMENT, INFINITY, Dialect, unwrapped
from lazyfec._files.text_dialect import WORD, find_dialect, typical_lines

_DIGITS = re.compile(r"\d+")
_NEARLY_A_NUMBER = re.compile(
    r"(?![\d:]{5,8}$|\d+([-/.])\d+\1\d)[-+(]?[.,]?\d\S*|[-+]?(nan|inf|infinity)|n/?a|null|none"
    r"|[-+]?\d{1,3}( \d{3})+([.,]\d+)?|#\S+|\.\.\.|",
    re.IGNORECASE,
)
# Plain words, or any words around a preposition, which is no column's name.
_SENTENCE = re.compile(
    r"[A-Z][a-z]{2,}(( [a-z]{2,})+|( [\w.:/-]+)* (of|on|at|from|for|with)( [\w.:/-]+)+)"
)
_IN_PHASE = r"i|re|real|in.?phase"
_QUADRATURE = r"q|im|imag|imaginary|quad|quadrature"


class Table(NamedTuple):
    """Where the symbols are.

    Attributes:
        dialect: How they are written.
        first_line: The index of their first line.
        wanted: The columns to read, in order, or None for all.
        blank: Columns that are empty, and so no part of "all".
        width: The columns that its header or most rows have.
        labels: The columns before those that are read to the end of each row, however long.
    """

    dialect: Dialect
    first_line: int
    wanted: list[int] | None
    blank: frozenset[int]
    width: int
    labels: int = 0


def _trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _resembles(row: list[str], model: list[str], dialect: Dialect) -> bool:
    """Whether a row is data like `model`, however damaged, and so no title."""
    numbers = [dialect.number(cell) is not None for cell in row]
    if all(_NEARLY_A_NUMBER.fullmatch(cell) for cell in row) or sum(numbers) >= max(
        4, len(row) * 0.75
    ):
        return True
    if len(row) == len(model) > 1 and (
        (numbers[0] and dialect.separator) or 2 * sum(numbers) > len(row)
    ):
        return True
    # The same kind of label or time, in the same column.
    return any(
        cell and dialect.number(cell) is None and _DIGITS.sub("0", cell) == _DIGITS.sub("0", other)
        for cell, other in zip(row, model)
    )


def _first_line(rows: list[list[str]], dialect: Dialect) -> int:
    """Find the first line that is no title."""
    kinds = [tuple(dialect.number(cell) is not None for cell in row) for row in rows]
    tally = Counter(kind for kind in reversed(kinds) if any(kind))
    usual = max(tally, key=lambda kind: tally[kind] * sum(kind), default=None)
    model = rows[kinds.index(usual)] if usual else []
    for index, row in enumerate(rows):
        if row and (kinds[index] == usual or _resembles(row, model, dialect)):
            return index
    shown = next((f", only such as {brief(' '.join(row))}" for row in rows if row), "")
    raise ValueError(f"it starts with no line of numbers{shown}: check --input-format")


def _refuse_numeric_header(rows: list[list[str]], first: int) -> None:
    """Refuse a first row of column numbers, or of the only whole numbers among fractions."""
    row = [cell for cell in rows[first] if cell]
    below = [cells for cells in rows[first + 1 :] if cells]
    later = [cell for cells in below for cell in cells if cell]
    if not later or not all(map(str.isdigit, row)):
        return
    start = 1 if len(row) > 3 and row[0] == "1" else 0
    numbered = row == [str(start + index) for index in range(len(row))]
    over_index = not rows[first][0] and below[0][0]
    if numbered and (over_index or (len(row) > 1 and not set(later) <= {"0", "1"})):
        role = "number the columns"
    elif not any(cell.lstrip("+-").isdigit() for cell in later) and (numbered or len(later) > 15):
        role = "number the columns" if numbered else "be a header"
    else:
        return
    raise ValueError(
        f"line {first + 1}: {brief(' '.join(row))} may {role}: skip it with "
        f"--lines {first + 2}- or keep it with --lines {first + 1}-"
    )


def _refuse_doubtful_title(lines: list[str], first: int, dialect: Dialect, width: int) -> None:
    """Refuse what may be data with a word in it: a short line between a header and the numbers."""
    header, line = ["", "", *lines[:first]][-2:]
    words = [word for cell in dialect.cells(line) for word in cell.split()]
    numbers = [word for word in words if dialect.number(word) is not None]
    under_header = len(_trimmed(dialect.cells(header))) == width and not re.search(r"\d", header)
    fractions = all(re.search(r"[.,]\d\d", number) for number in numbers)
    if len(numbers) == width == len(words) - 1 and (under_header or fractions):
        raise ValueError(
            f"line {first}: {brief(line)} may be a title or damaged data: "
            f"correct it, or skip it with --lines {first + 1}-"
        )


def _is_prose(line: str, data: str) -> bool:
    """Whether this is a title whose words only happen to be as many as the columns."""
    sentence = _SENTENCE.fullmatch(line.strip())
    return bool(sentence or (re.search(r"\w \w", line) and ", " in line and ", " not in data))


def _is_named(pattern: str, name: str) -> bool:
    return bool(re.search(rf"(?<![a-z])({pattern})(?![a-z])", name.lower()))


def _symbol_columns(names: dict[int, str], data: list[list[str]]) -> list[int] | None:
    """Order the named columns, less those of remarks, if their names leave no doubt."""
    used = [
        index
        for index, name in names.items()
        if _is_named(f"{_IN_PHASE}|{_QUADRATURE}", name)
        or any(re.search(r"\d|^nan$", "".join(row[index : index + 1]).lower()) for row in data)
    ]
    if len(used) != 2:  # one column, or a grid's numbered ones
        return used if len({_DIGITS.sub("0", names[index]) for index in used}) == 1 else None
    for i, q in (used, used[::-1]):
        if _is_named(_IN_PHASE, names[i]) and _is_named(_QUADRATURE, names[q]):
            return [i, q]
    return None


def _names(titles: list[str], dialect: Dialect, width: int, cells: int) -> tuple[int, list[str]]:
    """Find the header among the last titles, which may be comments, and its line's number."""
    worded = [(number, line) for number, line in enumerate(titles, 1) if WORD.search(line)]
    found = [(number, _trimmed(dialect.cells(line.lstrip("#%/ ")))) for number, line in worded[-2:]]
    if len(found) == 2 and found[1][1] and all(re.match(r"[\[(]|$", c) for c in found[1][1]):
        found.pop()  # units
    number, names = found[-1] if found else (0, [])
    # A header is wider than the rows where their last cells are empty.
    wider = dialect.separator and len(names) > width and len(names) <= cells
    return (number, names) if len(names) == width or wider else (0, [])


def _blank_columns(data: list[list[str]], *, anywhere: bool) -> frozenset[int]:
    """Find a margin of empty columns. Among the others, one may be what went missing."""
    filled = {index for row in data for index, cell in enumerate(row) if cell}
    end = len(data[0]) if anywhere else min(filled)
    return frozenset(range(end if len(data) > 1 else 0)) - filled


def examine(head: list[str], layout: Layout, from_line: int | None) -> Table:
    """Examine a text's first lines. `from_line` is where the user says that the numbers start."""
    lines = [unwrapped(COMMENT.split(line, maxsplit=1)[0]) for line in head]
    # Infinity is a number, and must not make its line look like a title.
    lines = [INFINITY.sub(lambda match: f"{match[1] or '+'}9e9", line) for line in lines]
    lines[: from_line or 0] = [""] * min(from_line or 0, len(lines))
    typical = "\n".join(typical_lines(lines))
    if layout.values in (None, "hard") and re.fullmatch(r"(?=.*?[01]{2})[01\s]+", typical, re.S):
        raise ValueError("it holds runs of 0s and 1s: give --input-format bits")
    dialect = find_dialect(lines, layout.decimal and DECIMAL_MARKS[layout.decimal])
    rows = [_trimmed(dialect.cells(line)) for line in lines]
    first = _first_line(rows, dialect)
    if layout.lines is None and not dialect.bracketed:
        _refuse_numeric_header(rows, first)
    data = [row for row in rows[first:] if row]
    width = Counter(map(len, data)).most_common(1)[0][0]
    blank = _blank_columns(data, anywhere=dialect.separator == "\t" or layout.column == ALL)
    number, names = _names(head[:first], dialect, width, len(dialect.cells(lines[first])))
    if layout.lines is None:
        _refuse_doubtful_title(lines, first, dialect, width)
    table = Table(dialect, first, None, blank, len(names) or width)
    if layout.column is not None and layout.column != ALL:
        picked = chosen_columns(layout.column, names, width)
        if re.fullmatch(r"\s*\d+-\s*", layout.column):
            return table._replace(labels=picked[0])
        return table._replace(wanted=picked)
    named = {index: name for index, name in enumerate(names) if index not in blank}
    if layout.column == ALL or len(named) < 2:
        return table
    wanted = _symbol_columns(named, data)
    if wanted is None:
        if _is_prose(lines[number - 1], lines[first]):
            return table
        shown = brief(list(named.values()))
        raise ValueError(f"line {number} names the columns {shown}, not I and Q: {ADVICE}")
    plain = wanted == list(named) and len(names) == width
    return table if plain else table._replace(wanted=wanted)
