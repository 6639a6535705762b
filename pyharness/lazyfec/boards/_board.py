"""A board that runs the resident firmware."""

from __future__ import annotations

import inspect
import math
import os
import weakref
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from numbers import Real
from typing import Any, TypeVar

from lazyfec._base.arguments import brief
from lazyfec._base.catalogue import check_keywords
from lazyfec._decoding.decoder import Decoder
from lazyfec._decoding.stream_decoder import StreamDecoder
from lazyfec.boards._description import Description
from lazyfec.boards._errors import BoardError
from lazyfec.boards._job import RemoteJob
from lazyfec.boards._link import Link, Port, close_port, open_port
from lazyfec.boards._qemu import SCHEME, Machine, emulate, find_machine
from lazyfec.boards._session import Session
from lazyfec.cck import Demodulator
from lazyfec.relay import Detector, StreamDetector

_CHECK_ITERATIONS = 1000

_Made = TypeVar("_Made")


def _maker(kind: Callable[..., _Made], doc: str, lacks: str = "") -> Callable[..., _Made]:
    """Make a method that takes the options of a decoder's class, and runs it on the board."""
    options = dict(inspect.signature(kind).parameters)
    del options["_backend"]
    options.pop(lacks, None)

    def make(self: Board, /, *arguments: Any, **keywords: Any) -> _Made:
        check_keywords(keywords, options)
        with self._session.exclusive:
            return kind(*arguments, **keywords, _backend=self._backend)

    this = inspect.Parameter("self", inspect.Parameter.POSITIONAL_ONLY)
    vars(make)["__signature__"], make.__doc__ = inspect.Signature([this, *options.values()]), doc
    return make


class Board:
    """A real or emulated board, to be closed or used in a `with` block.

    Args:
        port: "qemu:MACHINE", a device such as "/dev/ttyACM0", any URL of pyserial's, or an open
            port, which the board then owns.
        timeout: The seconds after which a board that gives no valid reply is given up on. A
            decoding call gets more, in proportion to the most work that it could take.
    """

    def __init__(
        self, port: str | os.PathLike[str] | Port | Machine, *, timeout: float = 4.0
    ) -> None:
        with ExitStack() as resources:
            self._session = _connect(port, _seconds(timeout), resources)
            self._release = weakref.finalize(self._session, resources.pop_all().close)
        self._backend = partial(RemoteJob, self._session)

    def __repr__(self) -> str:
        return f"<Board {self._session.name}>"

    def __enter__(self) -> Board:
        return self

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the port, and stop the emulator if there is one."""
        self._session.closed = True
        self._release()

    @property
    def description(self) -> Description:
        """What the board is, how its firmware was built, and what it counts."""
        return self._session.description

    decoder = _maker(Decoder, "Make a `lazyfec.Decoder` that runs on the board.")
    stream_decoder = _maker(
        StreamDecoder, "Make a `lazyfec.StreamDecoder`, which cannot have `sync`.", lacks="sync"
    )
    cck_demodulator = _maker(Demodulator, "Make a `lazyfec.cck.Demodulator`.")
    relay_detector = _maker(Detector, "Make a `lazyfec.relay.Detector`.")
    relay_stream_detector = _maker(StreamDetector, "Make a `lazyfec.relay.StreamDetector`.")


def _seconds(timeout: object) -> float:
    if isinstance(timeout, bool) or not isinstance(timeout, Real):
        raise TypeError(f"timeout must be a number of seconds, not {brief(timeout)}")
    if not 0 < float(timeout) < math.inf:
        raise ValueError(f"timeout must be positive and finite, not {timeout}")
    return float(timeout)


def _connect(
    port: str | os.PathLike[str] | Port | Machine, timeout: float, resources: ExitStack
) -> Session:
    if isinstance(port, Machine):  # as the benchmark of a generated decoder gives it
        return _connect_emulated(port, timeout, resources)
    if isinstance(port, (str, os.PathLike)):
        name = os.fspath(port)
        if name.startswith(SCHEME):
            return _connect_emulated(find_machine(name), timeout, resources)
        port = open_port(name, timeout)
    elif hasattr(port, "in_waiting"):
        name = str(getattr(port, "name", "the board"))
    else:
        raise TypeError(
            f"port must be 'qemu:MACHINE', a device, a URL or an open port, not {brief(port)}"
        )
    resources.callback(close_port, port)
    return Session(Link(port, name, timeout), name, None)


def _connect_emulated(machine: Machine, timeout: float, resources: ExitStack) -> Session:
    name = SCHEME + machine.board
    emulator = resources.enter_context(emulate(machine))
    try:
        port = open_port(emulator.url, timeout)
        resources.callback(close_port, port)
        # On a busy host QEMU takes in a byte a time slice. If it dies, that shows at once.
        session = Session(Link(port, name, 5 * timeout), name, machine.icount_shift)
    except BoardError as error:
        raise BoardError(emulator.failure() or str(error)) from None
    counted, expected = session.time_loop(_CHECK_ITERATIONS)
    if counted != expected:
        raise BoardError(
            f"{name} counted a loop of {expected} instructions as {counted}, so its figures "
            "would be wrong: this QEMU's timer differs from that of QEMU 7.2"
        )
    return session
