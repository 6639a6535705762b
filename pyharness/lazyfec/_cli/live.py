"""Opens a recording and an output so that a live pipe may pause, and may be ended by a signal."""

from __future__ import annotations

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

import typer

from lazyfec._cli.files import Write, writing
from lazyfec._cli.messages import tell
from lazyfec._files.formats import FORMATS, Recording, open_recording
from lazyfec._files.layout import Layout
from lazyfec._files.pipe import LivePipe, Stopped

_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, name)
]
# Wrappers such as `timeout` send a signal twice, which must not cut the flush short.
_SECONDS_BEFORE_INSISTING = 1


class _Signals:
    """Turns a signal into the end of a pipe. A later one ends the work wherever it is."""

    def __init__(self, idle: float | None, stack: ExitStack) -> None:
        self.number = 0
        self._idle, self._stack = idle, stack
        self._since = 0.0
        self._pipe: LivePipe | None = None

    def watch(self, descriptor: int) -> LivePipe:
        # The handlers come first, as a LivePipe reads at once and a signal would lose what it took.
        if threading.current_thread() is threading.main_thread():
            for number in _SIGNALS:
                if signal.getsignal(number) not in (signal.SIG_IGN, None):
                    self._stack.callback(signal.signal, number, signal.signal(number, self._handle))
        self._pipe = LivePipe(descriptor, self._idle)
        self._stack.callback(self._pipe.close)
        if self.number:
            self._pipe.stop()
        return self._pipe

    def _handle(self, number: int, _: object) -> None:
        if not self.number:
            self.number, self._since = number, time.monotonic()
            if self._pipe:
                self._pipe.stop()
        elif time.monotonic() - self._since > _SECONDS_BEFORE_INSISTING:
            raise Stopped


@contextmanager
def transcribing(
    name: str, output: str, layout: Layout, idle: float | None, formats: tuple[str, ...] = FORMATS
) -> Iterator[tuple[Recording, Write]]:
    """Give a recording, and a function that writes what is made of it.

    After `idle` seconds of silence a pipe gives an empty piece, with `source.paused` set. A signal
    ends its pieces, with `source.stopped` set. The output is then kept unless it is empty, and the
    command exits with the signal's status.
    """
    if idle is not None and not 0 < idle < math.inf:
        raise ValueError(f"--idle takes a positive number of seconds, not {idle:g}")
    written = 0
    with ExitStack() as stack:
        signals = _Signals(idle, stack)
        try:
            with (
                open_recording(name, layout, formats, signals.watch) as recording,
                writing(output, source=recording.source) as write,
            ):

                def counted(data: bytes) -> None:
                    nonlocal written
                    write(data)
                    written += len(data)

                with suppress(Stopped):
                    yield recording, counted
                if signals.number and not written:
                    raise Stopped
        except (Stopped, typer.Exit):  # the latter if the same Ctrl-C ended the output's reader
            if not signals.number:
                raise
    if signals.number:
        outcome = f"kept {written} bytes of output" if written else "no file was replaced"
        tell(f"interrupted; {outcome}")
        raise typer.Exit(128 + signals.number)
