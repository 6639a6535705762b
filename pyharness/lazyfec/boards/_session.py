"""What every decoder family needs of a board: its buffer, its counter, and recovery."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeVar

from lazyfec._base.exclusive import Exclusive
from lazyfec._families.wire import pack
from lazyfec.boards._description import COUNTERS, Description, counting
from lazyfec.boards._errors import BoardError, SessionLostError
from lazyfec.boards._link import Link
from lazyfec.boards._packets import Fields, Message, Result
from lazyfec.boards._refusals import refusal

_HELLO, _WRITE, _READ, _CALIBRATE = (Message(0, kind) for kind in (1, 2, 3, 4))

# Every board takes this much, and longer packets would seldom cross a bad line.
_PIECE_BYTES = 500
_ATTEMPTS = 3
_SLOWEST_SECONDS_PER_ITERATION = 1e-6

_UNMEASURED = 0xFFFFFFFF
_NOTES = {1: "interrupts not masked", 2: "built without optimisation"}
# The board's clock may be this much faster than it says.
_CLOCK_TOLERANCE = 1.05

_Value = TypeVar("_Value")


class Cost(NamedTuple):
    """What a measured call returned and took."""

    status: int
    units: int
    stack_bytes: int | None


def deepest(stacks: Iterable[int | None]) -> int | None:
    """Give the most stack of several calls, or None if any went unmeasured."""
    figures = [0, *stacks]
    return None if None in figures else max(figure or 0 for figure in figures)


class Session:
    """The host's dealings with one board.

    Attributes:
        owner: Stands for the decoder that the board holds, or is None.
        exclusive: Guards each public call, since all decoders share the line.
    """

    def __init__(self, link: Link, name: str, icount_shift: int | None) -> None:
        self.name = name
        self.owner: object = None
        self.exclusive = Exclusive()
        self.closed = False
        self._link, self._icount_shift = link, icount_shift
        self.description = self._greet()

    def _greet(self) -> Description:
        self._link.start_session()
        reply = self.request(_HELLO, b"", "a greeting")
        _, memory, _, number, _, hz = reply.integers("HIIBBI")
        board, target, compiler, flags, version = (reply.text() for _ in range(5))
        conditions = "" if reply.exhausted else reply.text()
        self._unseen_wrap, notes = (0, 0) if reply.exhausted else reply.integers("QB")
        noted = (text for bit, text in _NOTES.items() if notes & bit)
        conditions = ", ".join(filter(None, (conditions, *noted)))
        counter = COUNTERS.get(number, f"number {number}")
        unit, self._per_tick = counting(counter, hz, self._icount_shift)
        if self._unseen_wrap and not hz:
            raise BoardError(
                f"{self.name} has a counter that wraps, so it must give its counter_hz"
            )
        self._lost = False
        return Description(
            board, target, compiler, flags, version, memory, counter, hz or None, unit, conditions
        )

    def request(self, message: Message, body: bytes, job: str, busy_seconds: float = 0) -> Fields:
        """Have a request carried out. `job` names it in error messages."""
        if self.closed:
            raise BoardError(f"{self.name} is closed: open a new Board")
        start = time.perf_counter()
        reply = self._link.exchange(message, body, busy_seconds)
        self._last_seconds = time.perf_counter() - start
        fields = Fields(reply.body)
        if reply.result == Result.OK:
            return fields
        if reply.result == Result.NO_SESSION:
            self.owner, self._lost = None, True
            raise SessionLostError(f"{self.name} was reset, or another program took it over")
        if reply.result == Result.STACK_OVERFLOW:
            self.owner = None
        raise refusal(self.name, job, reply.result, fields)

    def drop_decoder(self) -> None:
        """Start a new session, in which all of the board's memory is free."""
        self.owner, self._lost = None, True
        if self._greet() != self.description:
            self.closed = True
            raise BoardError(f"{self.name} came back with other firmware: open a new Board")

    def despite_resets(self, action: Callable[[], _Value]) -> _Value:
        """Run an action that starts from nothing, again if the board resets under it."""
        for _ in range(_ATTEMPTS):
            if self._lost:
                self.drop_decoder()
            try:
                return action()
            except SessionLostError:
                continue
        raise BoardError(
            f"{self.name} was reset {_ATTEMPTS} times during one call: "
            "check its power and its watchdog, and that no other program uses the port"
        )

    def write(self, offset: int, data: bytes) -> None:
        """Fill part of the board's buffer."""
        for start in range(0, len(data), _PIECE_BYTES):
            piece = data[start : start + _PIECE_BYTES]
            body = pack("IH", offset + start, len(piece)) + piece
            self.request(_WRITE, body, f"{len(data)} bytes of input")

    def read(self, offset: int, size: int) -> bytes:
        """Fetch part of the board's buffer."""
        pieces = (
            pack("IH", offset + start, min(_PIECE_BYTES, size - start))
            for start in range(0, size, _PIECE_BYTES)
        )
        return b"".join(self.request(_READ, piece, "a read").blob() for piece in pieces)

    def cost(self, reply: Fields) -> Cost:
        """Read the measurement that begins the last reply."""
        status, ticks, empty, stack = reply.integers("iQII")
        self._rule_out_a_wrap(ticks)
        # Rounding each by itself makes instructions exact. A real clock's jitter can reverse them.
        units = round(ticks * self._per_tick) - round(empty * self._per_tick)
        return Cost(status, max(units, 0), None if stack == _UNMEASURED else stack)

    def _rule_out_a_wrap(self, ticks: int) -> None:
        """Where the board cannot see a wrap, its reply must have come too soon for one."""
        hz, wrap = self.description.counter_hz or 0, self._unseen_wrap
        if wrap and self._last_seconds * hz * _CLOCK_TOLERANCE >= ticks + wrap:
            raise BoardError(
                f"the counter of {self.name} wraps every {1000 * wrap / hz:.5g} ms, and a call's "
                f"reply took {1000 * self._last_seconds:.5g} ms, so the count may be short: "
                "give the server read_milliseconds and no mask_interrupts, or a counter that lasts "
                "longer"
            )

    def time_loop(self, iterations: int) -> tuple[int, int]:
        """Give the cost of a loop, and its length in instructions or 0 if that is not known."""
        busy = iterations * _SLOWEST_SECONDS_PER_ITERATION
        reply = self.despite_resets(
            lambda: self.request(_CALIBRATE, pack("I", iterations), "a test loop", busy)
        )
        return self.cost(reply).units, reply.integers("Q")[0]
