"""Runs tasks in new interpreters, where there is no fork.

multiprocessing would import the user's script in each, which then needs a `__main__` guard.
"""

from __future__ import annotations

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any, Generic, NoReturn, TypeVar

_Task = TypeVar("_Task")
_Outcome = TypeVar("_Outcome")

_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
# With no console or group in common, Ctrl-C reaches only the parent.
_NO_WINDOW = getattr(subprocess, "CREATE_NO_WINDOW", 0)
_POLL_SECONDS = 0.05  # On Windows, Ctrl-C does not end a wait.


def can_spawn() -> bool:
    """Tell whether this process is a Python. One that only contains it must not start again."""
    is_python = Path(sys.executable or "").name.lower().startswith(("python", "pypy"))
    return is_python and not getattr(sys, "frozen", False)


def worker_death(process: int) -> RuntimeError:
    """Describe a worker that ended unasked."""
    return RuntimeError(
        f"worker process {process} died, perhaps killed or out of memory: "
        "a run with an output file can be resumed"
    )


def _send(message: object, pipe: IO[bytes]) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def serve() -> NoReturn:
    """Be a worker: read a pickled performer and then tasks, until standard input closes."""
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # On Windows a library that loads looks at standard input, and would wait for a read to end.
    for standard in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), standard)
    arrived: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def listen() -> NoReturn:
        """End this process when its parent is gone, even in the middle of a slow frame."""
        try:
            while True:
                arrived.put(pickle.load(requests))
        finally:
            os._exit(1)

    threading.Thread(target=listen, daemon=True).start()
    packed_performer, performer = arrived.get(), None
    _send("started", answers)
    while True:
        task = arrived.get()
        try:
            performer = performer or pickle.loads(packed_performer)
            _send(performer(task), answers)
        except Exception as error:
            _send(error, answers)


class SpawnedPool(Generic[_Task, _Outcome]):
    """Runs tasks in child processes, each fed by a thread."""

    def __init__(
        self, performer: Callable[[_Task], _Outcome], workers: int, task_seconds: float
    ) -> None:
        self.slots, self.task_seconds = 2 * workers, task_seconds
        self._packed_performer = pickle.dumps(performer)
        self._tasks: queue.SimpleQueue[_Task | None] = queue.SimpleQueue()
        self._answers: queue.SimpleQueue[_Outcome | Exception] = queue.SimpleQueue()
        self._feeders: dict[subprocess.Popen[bytes], threading.Thread] = {}
        self._started = threading.Event()
        try:
            for _ in range(workers):
                self._spawn()
            # Starting takes a second or so, which is not to be charged to the first task.
            while not self._started.wait(_POLL_SECONDS) and self._answers.empty():
                pass
        except BaseException:
            self.close()
            raise

    def _spawn(self) -> None:
        process = subprocess.Popen(
            [sys.executable, "-c", _START, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            creationflags=_NO_WINDOW,
            start_new_session=True,
        )
        feeder = threading.Thread(target=self._feed, args=[process], daemon=True)
        feeder.start()
        self._feeders[process] = feeder

    def _feed(self, process: Any) -> None:
        try:
            with process:
                _send(self._packed_performer, process.stdin)
                pickle.load(process.stdout)
                self._started.set()
                for task in iter(self._tasks.get, None):
                    _send(task, process.stdin)
                    self._answers.put(pickle.load(process.stdout))
        except (EOFError, OSError, pickle.UnpicklingError):
            self._answers.put(worker_death(process.pid))
        except Exception as error:
            self._answers.put(error)

    def submit(self, task: _Task) -> None:
        self._tasks.put(task)

    def collect(self, timeout: float) -> list[_Outcome]:
        try:
            answer = self._answers.get(timeout=timeout)
        except queue.Empty:
            return []
        if isinstance(answer, Exception):
            raise answer
        return [answer]

    def close(self) -> None:
        for process in self._feeders:
            process.kill()
            self._tasks.put(None)
        for process, feeder in self._feeders.items():
            feeder.join()
            process.wait()
        self._feeders.clear()
