"""The outcome of a run, as users see it."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from lazyfec._atomic import FilePath
from lazyfec._ber import storage
from lazyfec._ber.link import Link
from lazyfec._ber.point import Point
from lazyfec._ber.record import Record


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
        storage.write(self._record, storage.checked_path(path))

    def save_failures(self, path: FilePath) -> None:
        """Write the data and received symbols of `failures`, for `lazyfec replay`."""
        from lazyfec._ber.failures import save_failures

        save_failures(self._record, path)

    def plot(self, path: FilePath) -> None:
        """Draw error rates against Eb/N0."""
        from lazyfec._ber.plot import plot_errors

        plot_errors(self, path)

    def plot_work(self, path: FilePath) -> None:
        """Draw work per bit against Eb/N0."""
        from lazyfec._ber.plot import plot_work

        plot_work(self, path)

    def __repr__(self) -> str:
        state = "" if self.complete else ", unfinished"
        return f"<Results for {self.link.name}: {len(self.points)} points{state}>"


def load(path: FilePath) -> Results:
    """Read a results file, JSON or CSV, finished or not."""
    return Results(storage.read(Path(path)))
