"""Hands out batches, and counts them strictly in order.

Timing decides how batches are grouped into tasks and when they run. It cannot change the counts,
which end at the first batch that reaches a limit.
"""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from dataclasses import replace

from lazyfec.ber._record import Record
from lazyfec.ber._settings import Settings
from lazyfec.ber._tally import Tally
from lazyfec.ber._tasks import Outcome, Pool, Task

_POLL_SECONDS = 0.05
_UNTIMED_BATCH_SECONDS = 0.001
_GROWTH = 8  # a task has at most this many times the batches that have been counted
_WAITING_PER_SLOT = 64  # bounds the memory that outcomes take while an earlier one is late


class _PointRun:
    """The work in hand at one Eb/N0."""

    def __init__(self, settings: Settings, index: int, tally: Tally) -> None:
        self.tally = tally
        self.batch_seconds: float | None = None
        self._settings, self._index = settings, index
        self._issued = tally.batches
        self._waiting: dict[int, Outcome] = {}

    def _expected_batches(self) -> int:
        """Guess where the point will end, erring early so that little work is wasted."""
        settings, tally = self._settings, self.tally
        errors = tally.fewest_frame_errors
        batches_an_error = max(1 / tally.batch_frames, tally.batches / (errors + 1))
        end = tally.batches + math.ceil((settings.frame_errors - errors) * batches_an_error)
        if settings.max_bits is None:
            return end
        return min(end, -(-settings.max_bits // (tally.batch_frames * settings.link.frame_bits)))

    def next_task(self, pool: Pool) -> Task | None:
        """Give a task, unless those under way should be enough."""
        wanted = self._expected_batches() - self._issued
        if wanted <= 0 or len(self._waiting) > _WAITING_PER_SLOT * pool.slots:
            return None
        size = 1
        if self.batch_seconds:
            by_time = int(pool.task_seconds / self.batch_seconds)
            size = max(1, min(by_time, wanted // max(2, pool.slots), _GROWTH * self.tally.batches))
        keep = self._settings.keep_failures - len(self.tally.failures)
        self._issued += size
        return Task(self._index, self._issued - size, size, keep)

    def accept(self, outcome: Outcome) -> None:
        """Count an outcome once all before it are counted."""
        self.batch_seconds = outcome.seconds / outcome.task.batches
        self._waiting[outcome.task.first] = outcome
        while not self.tally.stopped_by and self.tally.batches in self._waiting:
            self.tally = self._after(self._waiting.pop(self.tally.batches))
        if self.tally.stopped_by:
            self._waiting.clear()

    def _after(self, outcome: Outcome) -> Tally:
        tally = self.tally.plus(outcome.counts, outcome.failures, self._settings)
        if tally.stopped_by:
            tally = self.tally
            for batch in outcome.batches():
                tally = tally.plus(batch.counts, batch.failures, self._settings)
                if tally.stopped_by:
                    break
        return tally

    def spend(self, seconds: float) -> None:
        """Charge time to the point."""
        if not self.tally.stopped_by:
            self.tally = replace(self.tally, seconds=self.tally.seconds + seconds)

    def end_if_late(self) -> None:
        """Apply the time budget, though never before there is something to show."""
        tally = self.tally
        late = tally.seconds >= (self._settings.max_seconds or math.inf)
        if late and tally.bits and not tally.stopped_by:
            self.tally = replace(tally, stopped_by="time")
            self._waiting.clear()


class Schedule:
    """Takes a record to its end. Workers that one point cannot use start on the next."""

    def __init__(self, record: Record) -> None:
        self._start = record
        self._points = [_PointRun(record.settings, *pair) for pair in enumerate(record.tallies)]
        self._running: dict[Task, float] = {}  # with the seconds that each should take

    def record(self) -> Record:
        """Give all that is counted so far."""
        return replace(self._start, tallies=tuple(point.tally for point in self._points))

    def _fill(self, pool: Pool, unfinished: list[_PointRun]) -> None:
        for point in unfinished:
            while len(self._running) < pool.slots and (task := point.next_task(pool)):
                self._running[task] = task.batches * (point.batch_seconds or _UNTIMED_BATCH_SECONDS)
                pool.submit(task)

    def _share_out(self, seconds: float) -> None:
        """Divide time by the clock among the points that were using it."""
        total = sum(self._running.values())
        shares: dict[int, float] = {}
        for task, expected in self._running.items():
            shares[task.point] = shares.get(task.point, 0.0) + expected / total
        for index, share in shares.items():
            self._points[index].spend(seconds * share)

    def steps(self, pool: Pool) -> Iterator[None]:
        """Run, and yield many times a second."""
        clock = time.perf_counter()
        while unfinished := [point for point in self._points if not point.tally.stopped_by]:
            self._fill(pool, unfinished)
            outcomes = pool.collect(_POLL_SECONDS)
            before, clock = clock, time.perf_counter()
            self._share_out(clock - before)
            for outcome in outcomes:
                del self._running[outcome.task]
                self._points[outcome.task.point].accept(outcome)
            for point in unfinished:
                point.end_if_late()
            yield
