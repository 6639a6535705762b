"""A board that runs the resident firmware."""

from __future__ import annotations

import math
import os
import weakref
from contextlib import ExitStack
from numbers import Real

from lazyfec._base.arguments import brief
from lazyfec._codes.code import Code
from lazyfec._codes.options import State
from lazyfec.boards._cck_demodulator import BoardCckDemodulator
from lazyfec.boards._decoder import BoardDecoder
from lazyfec.boards._description import Description
from lazyfec.boards._errors import BoardError
from lazyfec.boards._link import Link, Port, close_port, open_port
from lazyfec.boards._qemu import SCHEME, emulate, find_machine
from lazyfec.boards._relay_detector import BoardRelayDetector, BoardRelayStreamDetector
from lazyfec.boards._session import Session
from lazyfec.boards._stream_decoder import BoardStreamDecoder
from lazyfec.cck._options import Rate
from lazyfec.relay._channel import Channel

_CHECK_ITERATIONS = 1000


class Board:
    """A real or emulated board, to be closed or used in a `with` block.

    Args:
        port: "qemu:MACHINE", a device such as "/dev/ttyACM0", any URL of pyserial's, or an open
            port, which the board then owns.
        timeout: The seconds after which a board that gives no valid reply is given up on. A
            decoding call gets more, in proportion to the most work that it could take.
    """

    def __init__(self, port: str | os.PathLike[str] | Port, *, timeout: float = 4.0) -> None:
        with ExitStack() as resources:
            self._session = _connect(port, _seconds(timeout), resources)
            self._release = weakref.finalize(self._session, resources.pop_all().close)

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

    def decoder(
        self,
        code: Code,
        *,
        algorithm: str = "auto",
        termination: str = "zero",
        kernel: str | None = None,
        details: bool = False,
        start_state: State = None,
        end_state: State = None,
        scale: float | None = None,
        m: int | None = None,
        max_nodes: int | None = None,
        work_limit: int | None = None,
    ) -> BoardDecoder:
        """Make a frame decoder with the options of `lazyfec.Decoder`."""
        ends = {"termination": termination, "start_state": start_state, "end_state": end_state}
        return BoardDecoder(
            self._session,
            code,
            algorithm=algorithm,
            kernel=kernel,
            details=details,
            scale=scale,
            m=m,
            max_nodes=max_nodes,
            work_limit=work_limit,
            **ends,
        )

    def stream_decoder(
        self,
        code: Code,
        *,
        algorithm: str = "auto",
        differential: bool = False,
        delay: int | None = None,
        kernel: str | None = None,
        details: bool = False,
        start_state: State = None,
        scale: float | None = None,
        m: int | None = None,
    ) -> BoardStreamDecoder:
        """Make a stream decoder with the options of `lazyfec.StreamDecoder`."""
        return BoardStreamDecoder(
            self._session,
            code,
            algorithm=algorithm,
            differential=differential,
            delay=delay,
            kernel=kernel,
            details=details,
            start_state=start_state,
            scale=scale,
            m=m,
        )

    def cck_demodulator(
        self,
        *,
        rate: Rate = 11,
        algorithm: str = "exact",
        coherent: bool = False,
        tan_theta: float | None = None,
        kernel: str | None = None,
        phase: int | None = None,
        reference: complex | None = None,
    ) -> BoardCckDemodulator:
        """Make a CCK demodulator with the options of `lazyfec.cck.Demodulator`."""
        return BoardCckDemodulator(
            self._session,
            rate=rate,
            algorithm=algorithm,
            coherent=coherent,
            tan_theta=tan_theta,
            kernel=kernel,
            phase=phase,
            reference=reference,
        )

    def relay_detector(
        self,
        link: Channel,
        *,
        algorithm: str = "auto",
        work_limit: int | None = None,
        max_states: int | None = None,
        max_workspace: int | None = None,
    ) -> BoardRelayDetector:
        """Make a block detector with the options of `lazyfec.relay.Detector`."""
        return BoardRelayDetector(
            self._session,
            link,
            algorithm=algorithm,
            work_limit=work_limit,
            max_states=max_states,
            max_workspace=max_workspace,
        )

    def relay_stream_detector(
        self,
        link: Channel,
        *,
        algorithm: str = "auto",
        delay: int | None = None,
        work_limit: int | None = None,
        max_states: int | None = None,
        max_workspace: int | None = None,
    ) -> BoardRelayStreamDetector:
        """Make a stream detector with the options of `lazyfec.relay.StreamDetector`."""
        return BoardRelayStreamDetector(
            self._session,
            link,
            algorithm=algorithm,
            delay=delay,
            work_limit=work_limit,
            max_states=max_states,
            max_workspace=max_workspace,
        )


def _seconds(timeout: object) -> float:
    if isinstance(timeout, bool) or not isinstance(timeout, Real):
        raise TypeError(f"timeout must be a number of seconds, not {brief(timeout)}")
    if not 0 < float(timeout) < math.inf:
        raise ValueError(f"timeout must be positive and finite, not {timeout}")
    return float(timeout)


def _connect(port: str | os.PathLike[str] | Port, timeout: float, resources: ExitStack) -> Session:
    if isinstance(port, (str, os.PathLike)):
        name = os.fspath(port)
        if name.startswith(SCHEME):
            return _connect_emulated(name, timeout, resources)
        port = open_port(name, timeout)
    elif hasattr(port, "in_waiting"):
        name = str(getattr(port, "name", "the board"))
    else:
        raise TypeError(
            f"port must be 'qemu:MACHINE', a device, a URL or an open port, not {brief(port)}"
        )
    resources.callback(close_port, port)
    return Session(Link(port, name, timeout), name, None)


def _connect_emulated(name: str, timeout: float, resources: ExitStack) -> Session:
    machine = find_machine(name)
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
