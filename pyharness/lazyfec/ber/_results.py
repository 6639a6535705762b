"""The outcome of a run, as users see it."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from lazyfec._base.atomic import FilePath
from lazyfec.ber import _storage
from lazyfec.ber._curves import Run
from lazyfec.ber._link import Link
from lazyfec.ber._point import Point
from lazyfec.ber._record import Record


class Results:
    """What `simulate` measured, or `load` read.

    `link`, `settings` and `failures` are those of one code. If there are several, see `by_code`.
    """

    def __init__(self, records: Sequence[Record]) -> None:
        self._records = tuple(records)

    @property
    def _record(self) -> Record:
        first, *others = self._records
        if others:
            raise ValueError(
                f"these results hold {len(self._records)} codes: "
                f"pick one, as in results.by_code[{first.code!r}]"
            )
        return first

    @property
    def by_code(self) -> dict[str, Results]:
        """Each code's own results, under its name."""
        return {record.code: Results([record]) for record in self._records}

    @property
    def points(self) -> list[Point]:
        """The points that have begun, by code, Eb/N0 and algorithm, in the order given."""
        return [point for record in self._records for point in record.points()]

    @property
    def link(self) -> Link:
        """The code, channel and frames that were simulated."""
        return self._record.settings.link

    @property
    def settings(self) -> dict[str, Any]:
        """All that repeats the run, as plain data."""
        return self._record.settings.to_json()

    @property
    def label(self) -> str | None:
        """The user's name for the run."""
        return self._records[0].label

    @property
    def complete(self) -> bool:
        """Whether every point has ended."""
        return all(record.complete for record in self._records)

    @property
    def failures(self) -> list[tuple[float, int]]:
        """The Eb/N0 and number of each point's first `keep_failures` failing frames."""
        return [(ebn0, frame) for ebn0, tally in self._record.by_ebn0() for frame in tally.failures]

    def save(self, path: FilePath) -> None:
        """Write a .json or .csv file, which `load` reads."""
        _storage.write(self._records, _storage.checked_path(path))

    def save_failures(self, path: FilePath) -> None:
        """Write the data and received symbols of `failures`, for `lazyfec replay`."""
        from lazyfec.ber._failures import save_failures

        save_failures(self._records, path)

    def plot(self, path: FilePath) -> None:
        """Draw bit error rates against Eb/N0."""
        from lazyfec.ber._plot import bit_error_figure, save_plot

        save_plot(bit_error_figure, self._runs, path)

    def plot_fer(self, path: FilePath) -> None:
        """Draw frame error rates against Eb/N0."""
        from lazyfec.ber._plot import frame_error_figure, save_plot

        save_plot(frame_error_figure, self._runs, path)

    def plot_work(self, path: FilePath) -> None:
        """Draw work per bit against Eb/N0."""
        from lazyfec.ber._plot import save_plot, work_figure

        save_plot(work_figure, self._runs, path)

    @property
    def _runs(self) -> list[Run]:
        return [Run(record) for record in self._records]

    def __repr__(self) -> str:
        state = "" if self.complete else ", unfinished"
        return f"<Results for {', '.join(self.by_code)}: {len(self.points)} points{state}>"


def load(path: FilePath) -> Results:
    """Read a results file, JSON or CSV, finished or not."""
    return Results(_storage.read(Path(path)))
