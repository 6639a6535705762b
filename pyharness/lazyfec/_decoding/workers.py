"""Runs the parts of one call on several threads."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from concurrent.futures.thread import ThreadPoolExecutor

# Vector kernels take up to so many frames at once, so parts begin at multiples of it.
_FRAMES_AT_ONCE = 32


def split(frames: int, workers: int) -> list[slice]:
    """Share a batch as evenly as whole groups of frames allow."""
    grain = _FRAMES_AT_ONCE if frames >= workers * _FRAMES_AT_ONCE else 1
    groups = -(-frames // grain)
    parts = min(workers, groups)
    ends = [grain * (groups * part // parts) for part in range(parts + 1)]
    return [slice(start, end) for start, end in zip(ends, ends[1:])]


class Workers:
    """The calling thread and others, which start when needed and end with this object."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._start()

    def _start(self) -> None:
        self._process = os.getpid()
        self._pool = ThreadPoolExecutor(self._count - 1, "lazyfec")

    def run(self, tasks: Sequence[Callable[[], None]]) -> None:
        """Run tasks that can be repeated, and raise the error of the first that fails."""
        if self._process != os.getpid():  # A fork keeps none of the threads.
            self._start()
        try:
            try:
                own, futures = tasks[:1], [self._pool.submit(task) for task in tasks[1:]]
            except RuntimeError:  # Python is exiting, or the system has no thread to spare.
                self._drain()
                own, futures = tasks, []
            for task in own:
                task()
            for future in futures:
                future.result()
        except BaseException:
            self._drain()
            raise

    def _drain(self) -> None:
        """Leave no task running, since the next call will use the same workspaces."""
        self._pool.shutdown(cancel_futures=True)
        self._start()
