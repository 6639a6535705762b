"""Collects the numbers of a text's rows, and refuses rows that break the table's shape."""

from __future__ import annotations

import io
import re
import warnings

import numpy as np
from numpy.typing import NDArray

from lazyfec._base.arguments import brief
from lazyfec._files.columns import ADVICE, ALL, WATCHED_COLUMNS, ColumnWatch
from lazyfec._files.layout import Layout
from lazyfec._files.text_cells import COMMENT, unwrapped
from lazyfec._files.text_head import Table

MATLAB_HEADING = re.compile(r"\s*Columns? \d+( (through|and) \d+)?:?\s*")
# R starts its row labels again in each slice of a wide matrix, and its column labels go on.
R_SLICE = re.compile(r"\s*\[,(?!1\])\d+\]")
_R_FIRST_ROW = re.compile(r"\s*\[1,\]\s")
_SUMMARY = re.compile(r"(grand |sub)?(totals?|sum|mean|average|median|count|min|max):?", re.I)
_LONG_ROW = 32


class Rows:
    """Takes lines, whole or in parts, and hands over their numbers."""

    def __init__(self, table: Table, layout: Layout, *, wrapped: bool) -> None:
        self.line = 0  # the index of the line being read
        self._table, self._dialect = table, table.dialect
        self._is_guess = layout.column is None and table.wanted is None
        self._guesses_lines = layout.lines is None
        self._any_shape = layout.column == ALL or (
            self._is_guess and (wrapped or table.dialect.bracketed)
        )
        self._watch = ColumnWatch()
        self._watch.done = not self._is_guess
        self._numbers: list[float] = []
        self._first_number = 0.0
        self._count = self._rows = self._width = 0
        self._short: tuple[int, int] | None = None  # a line and its cells; only the last may be so
        self._under_heading: int | None = None  # the rows since MATLAB's last heading
        self._in_comment = False
        self._r_slices = 0
        self._start_row()

    def _start_row(self) -> None:
        self._at = self._filled = 0
        self._gap: int | None = None
        self._kept: dict[int, float] = {}

    def _fault(self, cause: str) -> ValueError:
        return ValueError(f"line {self.line + 1}: {cause}")

    def _missing(self, index: int) -> ValueError:
        return self._fault(f"cell {index + 1} is empty: write 0 for a symbol that is not known")

    def _not_a_number(self, cell: str, index: int) -> ValueError:
        if cell == "...":
            advice = "a printed array leaves values out, so save it whole"
        elif re.fullmatch(r"[-+]?(nan|inf\w*|[\d.]+e\+?\d+)|n/?a|null|none|#.*", cell.lower()):
            advice = "write 0 for a symbol that is not known"
        elif re.fullmatch(r"[-+]?[\d., ]+([eE][-+]?\d+)?", cell):
            advice = "give the decimal mark with --decimal comma or --decimal point"
        elif self._rows:
            advice = f"correct it, or stop before it with --lines {self._table.first_line + 1}-"
            advice += str(self.line)
        else:
            advice = f"pick the symbols with --column, or skip it with --lines {self.line + 2}-"
        return self._fault(f"cell {index + 1} is {brief(cell)}, no finite number: {advice}")

    def _ragged(self, line: int, cells: int) -> ValueError:
        return ValueError(
            f"line {line + 1} has {cells} cells, and those before it {self._width}: correct it, "
            "choose other --lines, or read every number in turn with --column all"
        )

    def _add_cells(self, cells: list[str]) -> None:
        wanted, blank, number = self._table.wanted, self._table.blank, self._dialect.number
        picked = None if wanted is None else set(wanted)
        for index, cell in enumerate(cells, self._at):
            if cell:
                self._filled = index + 1
            if index < self._table.labels or (picked is not None and index not in picked):
                if not index and self._rows and _SUMMARY.fullmatch(cell):
                    raise self._not_a_number(cell, index)
                continue
            if not cell:
                if self._gap is None and index not in blank:
                    self._gap = index
                continue
            if self._gap is not None:
                raise self._missing(self._gap)
            if (value := number(cell)) is None:
                raise self._not_a_number(cell, index)
            if picked is None:
                if index in blank and self._is_guess:
                    raise self._fault(f"column {index + 1} was empty so far: {ADVICE}")
                self._numbers.append(value)
            if picked is not None or len(self._kept) < WATCHED_COLUMNS:
                self._kept[index] = value
        self._at += len(cells)

    def _end_row(self) -> None:
        cells, wanted = self._filled, self._table.wanted
        if cells:
            self._check_shape(cells)
            if wanted is not None:
                for index in wanted:
                    if index not in self._kept:
                        raise self._missing(index)
                    self._numbers.append(self._kept[index])
            elif cells == self._width and not self._watch.done:
                self._watch.add(np.array([list(self._kept.values())]))
            self._rows += 1
        self._start_row()

    def _check_shape(self, cells: int) -> None:
        self._width = self._width or cells
        if self._under_heading is not None:
            self._under_heading += 1
            if self._under_heading > 1:
                raise self._fault("this matrix is printed in slices: save it with writematrix")
        if self._any_shape:
            return
        if self._short:
            raise self._ragged(*self._short)
        # Where a separator marks the cells, those after a picked column may be empty.
        marked = self._table.wanted is not None and self._dialect.separator is not None
        if cells != self._width and not (marked and cells <= self._table.width):
            if cells > self._width or not self._is_guess:
                raise self._ragged(self.line, cells)
            self._short = (self.line, cells)

    def _check_r_slice(self, text: str) -> None:
        """Refuse to read slices in turn, which gives the right order only for a single row."""
        first_row = bool(_R_FIRST_ROW.match(text))
        if (first_row or R_SLICE.match(text)) and self._rows > max(self._r_slices, 1):
            raise self._fault(
                "this matrix is printed in slices: save it with write(t(m), file), "
                f"or read the first alone with --lines {self._table.first_line + 1}-{self.line}"
            )
        self._r_slices += first_row

    def add_part(self, text: str, *, ends_line: bool) -> None:
        """Take a line, or the part of one up to a separator."""
        if MATLAB_HEADING.fullmatch(text):
            self._under_heading = 0
        elif not self._in_comment and self.line >= self._table.first_line:
            text, *comment = COMMENT.split(text, maxsplit=1)
            self._in_comment = bool(comment)
            self._check_r_slice(text)
            if self._dialect.bracketed:
                *closed, text = re.split(r"[\]};]|(?<![ij])\)", unwrapped(text))
                for row in closed:
                    self._add_cells(self._dialect.cells(row))
                    self._end_row()
            elif "[" in text:
                text = unwrapped(text)
            elif ends_line and not self._at and text.strip() == '""':
                raise self._missing(0)  # which is how CSV tells it from a blank line
            elif ends_line and text.count('"') % 2 and re.search(r'(^|[,;|\t])"[^"]*$', text):
                raise self._fault("a quoted cell runs on into the next line: join the two")
            self._add_cells(self._dialect.cells(text))
        if ends_line:
            self._end_row()
            self._in_comment = False
            self.line += 1

    def add_plain(self, block: str) -> NDArray[np.float64] | None:
        """Read whole lines at NumPy's speed, or give None if they need a closer look."""
        dialect, table = self._dialect, self._table
        busy = self._at or self._in_comment or self._short or self._under_heading is not None
        if busy or not self._rows or dialect.bracketed or table.blank:
            return None
        if not block.isascii() or block.encode().translate(None, b"0123456789+-.,eE;| \t\n"):
            return None
        if dialect.decimal == ",":
            if "." in block or dialect.separator == ",":
                return None
            block = block.replace(",", ".")
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # that the lines are all blank
                rows = np.loadtxt(io.StringIO(block), delimiter=dialect.separator, ndmin=2)
        except ValueError:
            return None
        if rows.shape[1] != self._width or not np.isfinite(rows).all():
            return None
        self._watch.add(rows)
        self.line += block.count("\n")
        self._rows += len(rows)
        numbers = rows[:, table.wanted or slice(table.labels, None)].reshape(-1)
        self._count += numbers.size
        return numbers

    def take(self) -> NDArray[np.float64]:
        """Hand over the numbers that `add_part` has found."""
        numbers, self._numbers = self._numbers, []
        if numbers and not self._count:
            self._first_number = numbers[0]
        self._count += len(numbers)
        return np.array(numbers, np.float64)

    def finish(self) -> None:
        """Refuse what only the whole text shows."""
        self._watch.finish()
        first = self._table.first_line + 1
        counts = {self._rows - 1, self._count - self._width} - {*range(128)}
        if self._guesses_lines and self._short and self._is_guess and self._width == 2:
            raise ValueError(
                f"line {self._short[0] + 1} has half a pair: leave it out with "
                f"--lines {first}-{self._short[0]} or keep it with --column all"
            )
        if self._guesses_lines and self._width <= 2 and self._first_number in counts:
            raise ValueError(
                f"line {first} may be the count of the numbers after it: skip it with "
                f"--lines {first + 1}- or keep it with --lines {first}-"
            )
        two_long_rows = self._rows == 2 and self._count == 2 * self._width >= 2 * _LONG_ROW
        if self._is_guess and two_long_rows:
            raise ValueError(
                "its two rows may be I and Q: if so save them as columns, "
                "and otherwise read one after the other with --column all"
            )
