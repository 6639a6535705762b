"""Holds Ctrl-C back until it can be raised safely.

ctypes swallows an exception that is raised as a callback begins. Under Unicorn that is where Python
nearly always notices a signal, so both the interrupt and a block's count would be lost.
"""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


class Interrupts:
    """Keeps SIGINT from its handler until asked."""

    def __init__(self) -> None:
        self._pending = False
        self._handler: object = None

    @contextmanager
    def held(self) -> Iterator[None]:
        """Hold interrupts, and deliver any that is left at the end."""
        self._handler = signal.getsignal(signal.SIGINT)
        if not callable(self._handler) or threading.current_thread() is not threading.main_thread():
            yield
            return
        previous = signal.signal(signal.SIGINT, self._note)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, previous)
            self.deliver()

    def deliver(self) -> None:
        """Run the handler if an interrupt came."""
        if self._pending and callable(self._handler):
            self._pending = False
            self._handler(signal.SIGINT, None)

    def _note(self, _number: int, _frame: object) -> None:
        self._pending = True
