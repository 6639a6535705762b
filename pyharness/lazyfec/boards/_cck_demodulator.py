"""Demodulates CCK on a board."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lazyfec._base.arguments import Bits
from lazyfec.boards._cck import Outcome, RemoteDemodulator
from lazyfec.boards._errors import SessionLostError, stream_loss
from lazyfec.boards._report import BoardCckReport
from lazyfec.boards._session import Session
from lazyfec.cck._chips import chip_array, to_integers
from lazyfec.cck._demodulator import Demodulator, _check_whole
from lazyfec.cck._options import CHIPS

# The same on every board, so that costs compare.
_PIECE_CHIPS = 1024


class BoardCckDemodulator(Demodulator):
    """A `lazyfec.cck.Demodulator` whose C runs on a board. See `Board.cck_demodulator`.

    If the board loses a stream that has begun, `push` and `flush` raise until `reset` is called.
    """

    def __init__(
        self, session: Session, *, algorithm: str, kernel: str | None, **options: Any
    ) -> None:
        super().__init__(algorithm=algorithm, **options)
        self._session, self._exclusive = session, session.exclusive
        self._remote = RemoteDemodulator(session, self._config, algorithm, kernel)
        self._last_report: BoardCckReport | None = None
        with self._exclusive:
            session.despite_resets(partial(self._remote.load, 1, 0))

    def __repr__(self) -> str:
        # The base class asks before there is a session.
        place = f" on {self._session.name}" if hasattr(self, "_session") else ""
        return f"<{super().__repr__()}{place}>"

    @property
    def workspace_bytes(self) -> int:
        """The C demodulator's memory on the board, which never grows."""
        return self._remote.workspace_bytes

    @property
    def report(self) -> BoardCckReport | None:
        """What the last decode, push or flush did and cost, or None before the first."""
        return self._last_report

    def decode(
        self, chips: ArrayLike, *, phase: int | None = None, reference: complex | None = None
    ) -> Bits:
        """Demodulate as the host does. A payload that a reset cuts short is run again."""
        before = self._reference_or_own(phase, reference)
        samples = chip_array(chips)
        *batch, count, _ = samples.shape
        _check_whole(count)
        samples = to_integers(samples, CHIPS)
        bits = np.empty((*batch, count // CHIPS * self._mode.bits), np.uint8)

        def attempt(payload: NDArray[Any]) -> Outcome:
            self._remote.load(payload.itemsize, count)
            return self._remote.decode(payload, before, bits.shape[-1])

        with self._exclusive:
            self._start(self._reference)
            outcomes = []
            for index in np.ndindex(*batch):
                outcomes.append(self._session.despite_resets(partial(attempt, samples[index])))
                bits[index] = outcomes[-1].bits
            self._last_report = self._remote.report(outcomes, batch)
        return bits

    def flush(self) -> Bits:
        """End the payload, and return the four bits that `push` may have held back at 5.5 Mb/s."""
        with self._exclusive:
            _check_whole(self._count)
            bits = self._advance(lambda: [self._remote.flush()], 1)
            self._start(self._reference)
        return bits

    def _push_symbols(self, samples: NDArray[Any]) -> Bits:
        pieces = np.split(samples, range(_PIECE_CHIPS, len(samples), _PIECE_CHIPS))
        return self._advance(lambda: list(map(self._remote.push, pieces)), samples.itemsize)

    def _advance(self, action: Callable[[], list[Outcome]], sample_bytes: int) -> Bits:
        session = self._session

        def from_the_start() -> list[Outcome]:
            self._remote.load(sample_bytes, _PIECE_CHIPS)
            self._remote.reset(self._stream_reference)
            return action()

        if self._count < CHIPS:
            outcomes = session.despite_resets(from_the_start)
        elif session.owner is self._remote:
            session.owner = None  # so that a call which fails part-way ends the stream
            try:
                outcomes = action()
            except SessionLostError as error:
                raise stream_loss(str(error)) from None
        else:
            raise stream_loss(f"an earlier call failed, or another decoder has used {session.name}")
        session.owner = self._remote
        self._last_report = self._remote.report(outcomes, None)
        return np.concatenate([each.bits for each in outcomes])
