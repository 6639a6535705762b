"""The unit of work that goes to a worker, and what comes back."""

from __future__ import annotations

import pickle
import threading
import time
from dataclasses import dataclass
from functools import lru_cache, reduce
from operator import add
from typing import NamedTuple, Protocol

from lazyfec.ber._settings import Settings
from lazyfec.ber._trials import Batch, Counts, Trial


class Task(NamedTuple):
    """Consecutive batches at one Eb/N0."""

    point: int
    first: int
    batches: int
    keep_failures: int


@dataclass(frozen=True)
class Outcome:
    """A task's totals. Its batches stay packed, since only a point's last task needs them."""

    task: Task
    counts: tuple[Counts, ...]
    failures: tuple[int, ...]
    seconds: float
    packed: bytes

    def batches(self) -> list[Batch]:
        """Unpack the batches."""
        return list(pickle.loads(self.packed))


class Pool(Protocol):
    """Somewhere to run tasks."""

    @property
    def slots(self) -> int:
        """How many tasks to keep submitted."""

    @property
    def task_seconds(self) -> float:
        """How long a task must take for the cost of sending it not to matter."""

    def submit(self, task: Task) -> None:
        """Queue a task."""

    def collect(self, timeout: float) -> list[Outcome]:
        """Wait for some tasks to end, in any order."""

    def close(self) -> None:
        """Drop the tasks that remain, and release everything."""


class Performer:
    """Runs the tasks of one run on one thread."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        # Neighbouring points overlap, and a trial may be costly both to make and to keep.
        self.trial = lru_cache(maxsize=3)(settings.trial)

    def __reduce__(self) -> tuple[type[Performer], tuple[Settings]]:
        return Performer, (self.settings,)

    def __call__(self, task: Task) -> Outcome:
        trial: Trial = self.trial(task.point)
        start = time.perf_counter()
        batches = trial.run(task.first, task.batches, task.keep_failures)
        columns = zip(*(batch.counts for batch in batches))
        failures = [frame for batch in batches for frame in batch.failures]
        return Outcome(
            task,
            tuple(reduce(add, column) for column in columns),
            tuple(failures[: task.keep_failures]),
            time.perf_counter() - start,
            pickle.dumps(batches),
        )


_thread = threading.local()


def perform_packed(packed_settings: bytes, task: tuple[int, int, int, int]) -> Outcome:
    """Run a task on a thread of a cluster's worker, which keeps its latest run's trials."""
    if getattr(_thread, "packed_settings", None) != packed_settings:
        _thread.performer = Performer(pickle.loads(packed_settings))
        _thread.packed_settings = packed_settings
    performer: Performer = _thread.performer
    return performer(Task(*task))
