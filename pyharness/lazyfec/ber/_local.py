"""Runs tasks on this machine.

Workers are forked where that is safe, since they then start in milliseconds. No worker imports the
user's script again.
"""

from __future__ import annotations

import gc
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe, wait
from typing import Generic, NoReturn, TypeVar

from lazyfec._base.arguments import integer_in
from lazyfec.ber._spawned import SpawnedPool, can_spawn, worker_death

_Task = TypeVar("_Task")
_Outcome = TypeVar("_Outcome")

_MOST_WORKERS = 1024
_TASK_SECONDS = 0.04
_TASKS_A_SECOND = 500  # from all workers, which the parent handles in a small share of a core
_ORPHAN_POLL_SECONDS = 0.25
_FORKS = hasattr(os, "fork") and sys.platform != "darwin"  # whose libraries may crash in a fork


def usable_cores() -> int:
    """Count the cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def checked_workers(workers: int | None) -> int:
    """Give the number of workers, by default one for each core."""
    return usable_cores() if workers is None else integer_in("workers", workers, 1, _MOST_WORKERS)


class InlinePool(Generic[_Task, _Outcome]):
    """Runs tasks in the calling thread."""

    slots = 1
    task_seconds = _TASK_SECONDS

    def __init__(self, performer: Callable[[_Task], _Outcome]) -> None:
        self._performer = performer
        self._tasks: list[_Task] = []

    def submit(self, task: _Task) -> None:
        self._tasks.append(task)

    def collect(self, timeout: float) -> list[_Outcome]:
        return [self._performer(self._tasks.pop())]

    def close(self) -> None:
        self._tasks.clear()


def _exit_with(parent: int) -> NoReturn:
    """End this process when its parent is gone, even in the middle of a slow frame."""
    while os.getppid() == parent:
        time.sleep(_ORPHAN_POLL_SECONDS)
    os._exit(1)


def _serve(connection: Connection, performer: Callable[[_Task], _Outcome], parent: int) -> NoReturn:
    try:
        gc.freeze()  # the parent's objects are not this process's to finalise
        signal.set_wakeup_fd(-1)
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        threading.Thread(target=_exit_with, args=(parent,), daemon=True).start()
        while True:
            task = connection.recv()
            try:
                connection.send(performer(task))
            except Exception as error:
                connection.send(error)
    finally:
        os._exit(1)


class ForkedPool(Generic[_Task, _Outcome]):
    """Runs tasks in child processes, each of which has its next task waiting."""

    def __init__(
        self, performer: Callable[[_Task], _Outcome], workers: int, task_seconds: float
    ) -> None:
        self.slots, self.task_seconds = 2 * workers, task_seconds
        self._processes: dict[Connection, int] = {}
        self._loads: dict[Connection, int] = {}
        self._performer, self._workers = performer, workers

    def _fork(self) -> None:
        ours, theirs = Pipe()
        parent = os.getpid()
        # Held back, so that Ctrl-C can neither lose a child nor send one into the caller's code.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            with warnings.catch_warnings():
                # Python warns of other threads' locks, none of which a worker takes.
                warnings.simplefilter("ignore", DeprecationWarning)
                process = os.fork()
                if process == 0:
                    _serve(theirs, self._performer, parent)
            self._processes[ours], self._loads[ours] = process, 0
        finally:
            theirs.close()
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def submit(self, task: _Task) -> None:
        # Forked on demand, so that the first workers run while the rest start.
        if len(self._loads) < self._workers and all(self._loads.values()):
            self._fork()
        connection = min(self._loads, key=self._loads.__getitem__)
        self._loads[connection] += 1
        try:
            connection.send(task)
        except OSError:
            raise worker_death(self._processes[connection]) from None

    def collect(self, timeout: float) -> list[_Outcome]:
        ready = wait(list(self._loads), timeout)
        return [self._receive(connection) for connection in self._loads if connection in ready]

    def _receive(self, connection: Connection) -> _Outcome:
        try:
            answer: _Outcome | Exception = connection.recv()
        except (EOFError, OSError):
            raise worker_death(self._processes[connection]) from None
        if isinstance(answer, Exception):
            raise answer
        self._loads[connection] -= 1
        return answer

    def close(self) -> None:
        for process in self._processes.values():
            with suppress(ProcessLookupError):
                os.kill(process, signal.SIGKILL)
        for connection, process in self._processes.items():
            connection.close()
            with suppress(ChildProcessError):  # the caller may reap children itself
                os.waitpid(process, 0)
        self._processes.clear()


def local_pool(
    performer: Callable[[_Task], _Outcome], workers: int
) -> InlinePool[_Task, _Outcome] | ForkedPool[_Task, _Outcome] | SpawnedPool[_Task, _Outcome]:
    """Use child processes where they are wanted and can be had."""
    if workers == 1 or not (_FORKS or can_spawn()):
        return InlinePool(performer)
    task_seconds = max(_TASK_SECONDS, workers / _TASKS_A_SECOND)
    if _FORKS:
        return ForkedPool(performer, workers, task_seconds)
    return SpawnedPool(performer, workers, task_seconds)
