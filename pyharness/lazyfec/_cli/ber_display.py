"""Shows a simulation as it runs: a live table on a terminal, and plain lines anywhere else."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, TextIO

from rich import box
from rich.console import Console, Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from lazyfec._cli import ber_table
from lazyfec._cli.display import show_plain

if TYPE_CHECKING:
    from lazyfec.ber import Point, Progress
    from lazyfec.ber._lineup import Entry

_SECONDS_BETWEEN_PLAIN_REPORTS = 30
_LINES_BESIDE_ROWS = 10
_BAR_WIDTH = 30


def _status(progress: Progress) -> str:
    done = f"{progress.fraction:.0%} done"
    if progress.seconds_left is None:
        return done
    minutes, seconds = divmod(round(progress.seconds_left), 60)
    return f"{done}, about {minutes // 60}:{minutes % 60:02}:{seconds:02} left"


class Display:
    """Keeps standard output empty, and tells standard error how a long run is going."""

    def __init__(self) -> None:
        self.points: list[Point] = []
        self._reported = time.monotonic()

    def update(self, progress: Progress) -> None:
        """Take in the counts so far."""
        self.points = [point for point in progress.points if point.frames]
        self._show(progress)

    def _show(self, progress: Progress) -> None:
        if time.monotonic() - self._reported >= _SECONDS_BETWEEN_PLAIN_REPORTS:
            self._reported = time.monotonic()
            print(f"lazyfec: {_status(progress)}", file=sys.stderr)

    def close(self, points: Sequence[Point] | None) -> None:
        """Show the last counts: those given, or else those of a run that was cut short."""
        if points is not None:
            self.points = [point for point in points if point.frames]


class _PlainLines(Display):
    """Prints each point once it has ended."""

    def __init__(self, title: list[str], columns: dict[str, ber_table.Column]) -> None:
        super().__init__()
        self._columns = columns
        self._heading = [*title, *ber_table.plain_headings([*columns.values()])]
        self._printed: set[tuple[str, str, float]] = set()

    def _print(self, points: Iterable[Point], after: Sequence[str] = ()) -> None:
        fresh = [p for p in points if (p.code, p.algorithm, p.ebn0_db) not in self._printed]
        heading = self._heading if fresh and not self._printed else []
        self._printed.update((point.code, point.algorithm, point.ebn0_db) for point in fresh)
        lines = (ber_table.plain_line(point, [*self._columns.values()]) for point in fresh)
        show_plain("".join(f"{line}\n" for line in [*heading, *lines, *after]))

    def _show(self, progress: Progress) -> None:
        self._print(point for point in self.points if point.stopped_by)
        super()._show(progress)

    def close(self, points: Sequence[Point] | None) -> None:
        super().close(points)
        ended = [point for point in self.points if point.stopped_by]
        self._print(ended, ber_table.notes(ended, self._columns))


class _LiveTable(Display):
    """Redraws the latest points in place, and leaves the whole table behind."""

    def __init__(
        self, title: list[str], columns: dict[str, ber_table.Column], console: Console
    ) -> None:
        super().__init__()
        self._columns = columns
        self._title, self._console = Text("\n".join(title)), console
        self._live = Live(
            console=console,
            auto_refresh=False,  # A thread of Rich's would be unsafe while workers are forked.
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )

    def _table(self, points: Sequence[Point]) -> Table:
        columns = ber_table.columns_within(self._console.width, self._columns, points)
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=0)
        for column in columns:
            table.add_column(
                "\n".join(column.heading), justify="left" if column.is_name else "right"
            )
        for point in points:
            cells = (Text(column.cell(point)) for column in columns)
            table.add_row(*cells, style=None if point.stopped_by else "cyan")
        return table

    def _show(self, progress: Progress) -> None:
        rows = max(1, self._console.height - _LINES_BESIDE_ROWS)
        bar = Table.grid(padding=(0, 1))
        bar.add_row(ProgressBar(1, progress.fraction, _BAR_WIDTH), Text(_status(progress)))
        self._live.start()
        self._live.update(Group(self._title, self._table(self.points[-rows:]), bar), refresh=True)

    def close(self, points: Sequence[Point] | None) -> None:
        super().close(points)
        self._live.stop()
        if self.points:
            notes = map(Text, ber_table.notes(self.points, self._columns))
            self._console.print(Group(self._title, self._table(self.points), *notes))


def _terminal(stream: TextIO) -> Console | None:
    console = Console(file=stream, highlight=False)
    return console if stream.isatty() and not console.is_dumb_terminal else None


def chosen_display(title: list[str], entries: Sequence[Entry], *, as_json: bool) -> Display:
    """Pick by where the output goes. With JSON, standard output is not the table's."""
    columns = ber_table.columns_of(entries)
    if console := _terminal(sys.stderr if as_json else sys.stdout):
        return _LiveTable(title, columns, console)
    return Display() if as_json else _PlainLines(title, columns)
