"""Reads a pipe that may fall silent, or be told to stop. Windows has no select() for pipes."""

from __future__ import annotations

import math
import os
import queue
import threading
import time
from contextlib import suppress

_READ_BYTES = 1 << 18
_QUEUED_PIECES = 4
# On Windows a signal does not end a wait, so no wait is longer than this.
_POLL_SECONDS = 0.05
# Ctrl-C reaches the writer too, which may have some last output.
_GRACE_SECONDS = 0.3


class Stopped(BaseException):
    """The input was cut off on purpose, so whatever it ends in is no fault."""


class LivePipe:
    """A thread waits for the bytes, so that the caller need not.

    Args:
        descriptor: What to read. It stays the caller's to close.
        idle: The seconds of silence that make a pause, or None for no pauses.
    """

    def __init__(self, descriptor: int, idle: float | None) -> None:
        self._idle = math.inf if idle is None else idle
        self._arrived: queue.Queue[bytes | OSError] = queue.Queue(_QUEUED_PIECES)
        self._piece = b""
        self._deadline = math.inf
        self._owed = _QUEUED_PIECES + 2  # those queued, one in the thread's hands, and the pipe's
        self._paused = self._ended = self._closed = False
        threading.Thread(target=self._read, args=[os.dup(descriptor)], daemon=True).start()

    def _read(self, descriptor: int) -> None:
        try:
            while not self._closed:
                self._arrived.put(piece := os.read(descriptor, _READ_BYTES))
                if not piece:
                    break
        except OSError as error:
            self._arrived.put(error)
        finally:
            os.close(descriptor)

    def stop(self) -> None:
        """End the input after what is already on its way. A signal handler may call this."""
        self._deadline = min(self._deadline, time.monotonic() + _GRACE_SECONDS)

    def close(self) -> None:
        """Let the thread go, once its read returns."""
        self._closed = True
        with suppress(queue.Empty):
            while True:
                self._arrived.get_nowait()

    def _wait(self) -> None:
        """Wait for a piece, a new pause, or the end."""
        pause = math.inf if self._paused else time.monotonic() + self._idle
        while self._owed > 0 or time.monotonic() < self._deadline:
            try:
                piece = self._arrived.get(timeout=min(_POLL_SECONDS, self._idle))
            except queue.Empty:
                if time.monotonic() >= self._deadline:
                    break
                if time.monotonic() >= pause:
                    return
                continue
            if isinstance(piece, OSError):
                raise piece
            self._owed -= self._deadline < math.inf
            self._piece, self._ended = piece, not piece
            return
        self._ended = True

    def read1(self, count: int) -> bytes | None:
        """Give up to `count` bytes, none at the end, or None once for each pause.

        After `stop`, the end is a pause, so that readers give what they hold, and then Stopped.
        """
        if not (self._piece or self._ended):
            self._wait()
        if self._piece:
            data, self._piece = self._piece[:count], self._piece[count:]
            self._paused = False
            return data
        if self._ended and self._deadline == math.inf:
            return b""
        if self._paused:
            raise Stopped
        self._paused = True
        return None
