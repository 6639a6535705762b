"""The outcome of a run, as users see it."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from lazyfec._base.atomic import FilePath
from lazyfec.ber import _storage
from lazyfec.ber._link import Link
from lazyfec.ber._point import Point
from lazyfec.ber._record import Record


class Results:
    """What `simulate` measured, or `load` read."""

    def __init__(self, record: Record) -> None:
        self._record = record

    @property
    def points(self) -> list[Point]:
        """The points that have begun, by Eb/N0 and then by algorithm, in the order given."""
        return self._record.points()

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
        return self._record.label

    @property
    def complete(self) -> bool:
        """Whether every point has ended."""
        return self._record.complete

    @property
    def failures(self) -> list[tuple[float, int]]:
        """The Eb/N0 and number of each point's first `keep_failures` failing frames."""
        return [(ebn0, frame) for ebn0, tally in self._record.by_ebn0() for frame in tally.failures]

    def save(self, path: FilePath) -> None:
        """Write a .json or .csv file, which `load` reads."""
        _storage.write(self._record, _storage.checked_path(path))

    def save_failures(self, path: FilePath) -> None:
        """Write the data and received symbols of `failures`, for `lazyfec replay`."""
        from lazyfec.ber._failures import save_failures

        save_failures(self._record, path)

    def plot(self, path: FilePath) -> None:
        """Draw error rates against Eb/N0."""
        from lazyfec.ber._plot import plot_errors

        plot_errors(self, path)

    def plot_work(self, path: FilePath) -> None:
        """Draw work per bit against Eb/N0."""
        from lazyfec.ber._plot import plot_work

        plot_work(self, path)

    def __repr__(self) -> str:
        state = "" if self.complete else ", unfinished"
        return f"<Results for {self.link.name}: {len(self.points)} points{state}>"


def load(path: FilePath) -> Results:
    """Read a results file, JSON or CSV, finished or not."""
    return Results(_storage.read(Path(path)))
