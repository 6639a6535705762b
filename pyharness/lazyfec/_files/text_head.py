"""Works out from the start of a text how its numbers are written, and where they begin."""

from __future__ import annotations

import re
from collections import Counter
from typing import NamedTuple

from lazyfec._base.arguments import brief
from lazyfec._files.columns import ADVICE, ALL, chosen_columns
from lazyfec._files.layout import DECIMAL_MARKS, Layout
from lazyfec._files.text_cells import COMMENT, INFINITY, Dialect, unwrapped

_WORD = re.compile(r"(?<![\d.])[^\W\d]|[^\W\deEij]")
_DIGITS = re.compile(r"\d+")
_OPENING = re.compile(
    r"\s*(?:[\[{(\s]*[\[{][\[{(\s]*(?:[-+.\d]|$)|\(+\s*[-+.\d][^()]*[,\s][-+.\d])"
)
_NEARLY_A_NUMBER = re.compile(
    r"(?![\d:]{5,8}$|\d+([-/.])\d+\1\d)[-+(]?[.,]?\d\S*|[-+]?(nan|inf|infinity)|n/?a|null|none"
    r"|[-+]?\d{1,3}( \d{3})+([.,]\d+)?|#\S+|\.\.\.|",
    re.IGNORECASE,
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


def _typical(lines: list[str]) -> list[str]:
    """Pick lines that are surely data."""
    digits = [line for line in lines if re.search(r"\d", line)]
    plain = [line for line in digits if not _WORD.search(line)]
    return plain if 2 * len(plain) >= len(digits) else digits[len(digits) // 2 :]


def _mostly(lines: list[str], pattern: str) -> bool:
    return 2 * sum(len(line) for line in lines if re.search(pattern, line)) > sum(map(len, lines))


def _commas_separate(text: str) -> bool:
    """Whether some comma can be no part of a number."""
    if re.search(
        r"(?<!\d),(?!\d)|,[-+\s]|,$|^\s*,|\.\d*,\d*\.|[eE][-+]?\d+,|:\d[\d.]*,", text, re.M
    ):
        return True
    words = re.findall(r"[^\s;|]*,[^\s;|]*", text)
    number = r"[-+]?(\d*,\d+([eE][-+]?\d+)?|\d{1,3}(,\d{3})+(\.\d*)?|\d{1,3}(\.\d{3})+,\d+)"
    return not all(re.fullmatch(number, word) for word in words)


def _either(lines: list[str], cell: str, readings: str) -> ValueError:
    number = next(number for number, line in enumerate(lines, 1) if cell in line)
    return ValueError(
        f"line {number}: {brief(cell)} could be {readings}: give --decimal comma or --decimal point"
    )


def _decimal_mark(lines: list[str], text: str, in_cells: bool) -> tuple[str, bool]:
    """Tell the decimal mark of numbers, and whether they group thousands.

    `in_cells` says that commas are known to lie inside cells.
    """
    cells = re.findall(r"[-+]?[\d.,]*\d(?:[eE][-+]?\d+)?", text)
    commas, points = ([cell for cell in cells if mark in cell] for mark in ",.")
    for cell in commas:
        if "." in cell and in_cells:
            return max(",.", key=cell.rindex), True

    def could_group(marked: list[str]) -> bool:
        return all(re.fullmatch(r"[-+]?[1-9]\d{0,2}([.,]\d{3})+(\.\d*)?", cell) for cell in marked)

    if not commas:
        hundreds = [cell for cell in cells if re.fullmatch(r"-\d{3}", cell)]
        small = all(cell.lstrip("+-").index(".") < 3 for cell in points)
        if points and hundreds and small and could_group(points):
            raise _either(lines, points[0], "thousands or a fraction")
        return ".", False
    if could_group(commas):
        raise _either(lines, commas[0], "a fraction, thousands or two numbers")
    if in_cells or any(re.search(r"^-0,|,0\d|,\d+[eE]", cell) for cell in commas):
        return ",", False
    raise _either(lines, commas[0], "one number or two")


def _refuse_split_fractions(lines: list[str], text: str, decimal: str | None) -> None:
    """Refuse to split at commas where one is followed by a zero that no integer starts with."""
    fraction = re.search(r"-\d+,0\d+(?![\d:/-])", text)
    if fraction and decimal is None and "." not in text:
        raise _either(lines, fraction[0], "one number or two")


def _dialect(lines: list[str], decimal: str | None) -> Dialect:
    sample = _typical(lines)
    if any(_OPENING.match(line) and not _WORD.search(line) for line in lines) and decimal != ",":
        _refuse_split_fractions(lines, "\n".join(sample), decimal)
        return Dialect(bracketed=True)
    bare = [re.sub(r'"[^"]*"', '""', line) for line in sample]
    separator = next((mark for mark in ";|\t" if _mostly(bare, re.escape(mark))), None)
    text = "\n".join(bare)
    if decimal != "." and all(re.fullmatch(r"[-+]?\d+,[\deE+-]+,?", word) for word in text.split()):
        # Commas may both mark decimals and, with a space, separate.
        text = re.sub(r"(?<=\d), ", " ", text) if not re.search(r",[-+]", text) else text
    if "," in text and _mostly(bare, ","):
        header = [line for line in lines[: lines.index(sample[0])] if line.strip()][-1:]
        named = bool(header and re.fullmatch(r"[^,\s]+,[^,\s]+", header[0].strip()))
        if decimal == "," and not _commas_separate(text):
            pass
        elif _commas_separate(text) or (separator is None and (decimal == "." or named)):
            if separator == ";" and not re.search(r",[^-+.\d\s]", text):
                return Dialect(bracketed=True)  # a MATLAB matrix without its brackets
            _refuse_split_fractions(lines, text, decimal)
            separator = "," if separator in (None, "\t") else separator
    if decimal is not None:
        return Dialect(separator, decimal, grouped=True)
    cells = [cell.rstrip(",") for line in sample for cell in Dialect(separator).cells(line)]
    numeric = [cell for cell in cells if re.fullmatch(r"[-+.,\deE]+", cell)]
    spaced = _mostly(text.split("\n"), r"\d\s+[-+\d]")
    in_cells = separator is not None or "," not in text or spaced
    return Dialect(separator, *_decimal_mark(lines, " ".join(numeric), in_cells))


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
    sentence = re.fullmatch(r"[A-Z][a-z]{2,}( [a-z]{2,})+", line.strip())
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
    worded = [(number, line) for number, line in enumerate(titles, 1) if _WORD.search(line)]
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
    typical = "\n".join(_typical(lines))
    if layout.values in (None, "hard") and re.fullmatch(r"(?=.*?[01]{2})[01\s]+", typical, re.S):
        raise ValueError("it holds runs of 0s and 1s: give --input-format bits")
    dialect = _dialect(lines, layout.decimal and DECIMAL_MARKS[layout.decimal])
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
