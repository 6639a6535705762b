"""Works out from the start of a text how its numbers are written."""

from __future__ import annotations

import re

from lazyfec._base.arguments import brief
from lazyfec._files.text_cells import Dialect

WORD = re.compile(r"(?<![\d.])[^\W\d]|[^\W\deEij]")
_OPENING = re.compile(
    r"\s*(?:[\[{(\s]*[\[{][\[{(\s]*(?:[-+.\d]|$)|\(+\s*[-+.\d][^()]*[,\s][-+.\d])"
)


def typical_lines(lines: list[str]) -> list[str]:
    """Pick lines that are surely data."""
    digits = [line for line in lines if re.search(r"\d", line)]
    plain = [line for line in digits if not WORD.search(line)]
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


def _without_list_commas(text: str) -> str:
    """Make "0,5, -1,5" into "0,5 -1,5", where commas both mark decimals and end numbers."""
    all_have_commas = all(re.fullmatch(r"[-+]?\d+,[\deE+-]+,?", word) for word in text.split())
    if all_have_commas and not re.search(r",[-+]", text):
        return re.sub(r"(?<=\d), ", " ", text)
    return text


def _has_two_names(titles: list[str]) -> bool:
    """Whether the last title is a header such as "I,Q"."""
    last = next((line.strip() for line in reversed(titles) if line.strip()), "")
    return bool(re.fullmatch(r"[^,\s]+,[^,\s]+", last))


def find_dialect(lines: list[str], decimal: str | None) -> Dialect:
    """Tell in turn: a printed array, the separator, the role of commas, and the decimal mark."""
    sample = typical_lines(lines)
    if decimal != "," and any(_OPENING.match(line) and not WORD.search(line) for line in lines):
        _refuse_split_fractions(lines, "\n".join(sample), decimal)
        return Dialect(bracketed=True)

    unquoted = [re.sub(r'"[^"]*"', '""', line) for line in sample]
    separator = next((mark for mark in ";|\t" if _mostly(unquoted, re.escape(mark))), None)
    text = "\n".join(unquoted)
    if decimal != ".":
        text = _without_list_commas(text)

    if "," in text and _mostly(unquoted, ","):
        # "1,5" alone is two cells only if the user's decimal point or a header says so.
        named = decimal is None and _has_two_names(lines[: lines.index(sample[0])])
        if _commas_separate(text) or (separator is None and (decimal == "." or named)):
            if separator == ";" and not re.search(r",[^-+.\d\s]", text):
                return Dialect(bracketed=True)  # a MATLAB matrix without its brackets
            _refuse_split_fractions(lines, text, decimal)
            separator = "," if separator in (None, "\t") else separator

    if decimal is not None:
        return Dialect(separator, decimal, grouped=True)
    cells = [cell.rstrip(",") for line in sample for cell in Dialect(separator).cells(line)]
    numeric = [cell for cell in cells if re.fullmatch(r"[-+.,\deE]+", cell)]
    spaces_separate = _mostly(text.split("\n"), r"\d\s+[-+\d]")
    commas_in_cells = separator is not None or "," not in text or spaces_separate
    return Dialect(separator, *_decimal_mark(lines, " ".join(numeric), commas_in_cells))
