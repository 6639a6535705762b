"""Detects a relay link's symbols on a board."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lazyfec._base.arguments import integer_in
from lazyfec._base.native import failure, lib, text
from lazyfec.boards._errors import SessionLostError, stream_loss
from lazyfec.boards._relay import Outcome, RemoteDetector
from lazyfec.boards._report import BoardRelayReport
from lazyfec.boards._session import Session
from lazyfec.relay._detector import Detector, Indices, StreamDetector, _Engine
from lazyfec.relay._link import Link
from lazyfec.relay._samples import to_pairs


class _BoardEngine(_Engine):
    """Puts a board's detector in place of the host's, which only checks the options."""

    _session: Session
    _algorithm: str
    _report: BoardRelayReport | None

    def __repr__(self) -> str:
        return f"<{super().__repr__()} on {self._session.name}>"

    @property
    def workspace_bytes(self) -> int:
        """The C detector's memory on the board, or 0 before the first block."""
        return self._remote.workspace_bytes

    @property
    def report(self) -> BoardRelayReport | None:
        """What the last call did and cost, or None before the first."""
        return self._report

    def _set_up(self, symbols: int) -> None:
        config, self._summary = self._config.plan(symbols)
        self._remote = RemoteDetector(self._session, config, self._algorithm)
        self._planned = symbols

    def _sum_up(self, outcomes: Sequence[Outcome], batch: Sequence[int] | None) -> None:
        """Report on a call for each block of a batch or, without one, on a stream's calls."""
        counts = np.array([each.cost.units for each in outcomes], np.int64)
        self._report = BoardRelayReport(
            algorithm=outcomes[0].algorithm if outcomes else text(self._summary.algorithm),
            exact=outcomes[0].exact if outcomes else bool(self._summary.exact),
            ok=all(each.ok for each in outcomes),
            symbols=sum(each.indices.size for each in outcomes),
            expansions=sum(each.expansions for each in outcomes),
            branches=sum(each.branches for each in outcomes),
            states=1 << self._summary.state_bits,
            count=counts.sum() if batch is None else counts.reshape(batch)[()],
            unit=self._session.description.unit,
            stack_bytes=max((each.cost.stack_bytes for each in outcomes), default=0),
            workspace_bytes=self.workspace_bytes,
        )


class BoardRelayDetector(_BoardEngine, Detector):
    """A `lazyfec.relay.Detector` whose C runs on a board. See `Board.relay_detector`."""

    def __init__(self, session: Session, link: Link, *, algorithm: str, **limits: Any) -> None:
        self._session, self._algorithm = session, algorithm
        Detector.__init__(self, link, algorithm=algorithm, **limits)

    def detect(self, received: ArrayLike, count: int | None = None) -> Indices:
        """Detect as the host does. A block that a reset cuts short is run again."""
        samples = to_pairs(received, self._config.description.unit)
        batch, length = samples.shape[:-2], samples.shape[-2]
        count = length if count is None else count
        count = integer_in("count", count, 0, lib.LFEC_RELAY_MAX_SYMBOLS)
        if length < count:
            raise failure(lib.LFEC_ERROR_FEW_SAMPLES, f"{length} samples for {count} symbols")
        with self._session.exclusive:
            if self._planned != max(count, 1):
                self._set_up(max(count, 1))
            indices, outcomes = np.empty((*batch, count), np.uint8), []
            for index in np.ndindex(batch):
                attempt = partial(self._remote.decode, samples[index], count)
                outcomes.append(self._session.despite_resets(attempt))
                indices[index] = outcomes[-1].indices
            self._sum_up(outcomes, batch)
        return indices


class BoardRelayStreamDetector(_BoardEngine, StreamDetector):
    """A `lazyfec.relay.StreamDetector` on a board. See `Board.relay_stream_detector`.

    If the board loses a stream that has begun, `push` and `flush` raise until `reset` is called.
    """

    def __init__(self, session: Session, link: Link, *, algorithm: str, **limits: Any) -> None:
        self._session, self._algorithm = session, algorithm
        StreamDetector.__init__(self, link, algorithm=algorithm, **limits)
        self.reset()

    @property
    def latency(self) -> int:
        """The most symbols that are ever held back."""
        return self._remote.latency

    def push(self, chunk: ArrayLike) -> Indices:
        """Take any number of samples, and return the symbols that are ready."""
        samples = to_pairs(chunk, self._config.description.unit)
        if samples.ndim != 2:
            raise ValueError(f"a chunk must have one axis of samples, not {samples.shape[:-1]}")
        return self._advance(partial(self._remote.push, samples), ends=False)

    def flush(self) -> Indices:
        """Return the remaining symbols, to make one for each sample, and reset."""
        return self._advance(self._remote.flush, ends=True)

    def reset(self) -> None:
        """Forget the stream so far."""
        with self._session.exclusive:
            self._session.despite_resets(self._remote.begin_stream)
            self._begun = False

    def _advance(self, action: Callable[[], list[Outcome]], *, ends: bool) -> Indices:
        session, remote = self._session, self._remote

        def attempt() -> list[Outcome]:
            if not remote.is_loaded:
                remote.begin_stream()
            session.owner = None  # so that a call which fails part-way ends the stream
            return action()

        with session.exclusive:
            if self._begun and not remote.is_loaded:
                raise stream_loss(
                    f"an earlier call failed, or another decoder has used {session.name}"
                )
            try:
                outcomes = attempt() if self._begun else session.despite_resets(attempt)
            except SessionLostError as error:
                raise stream_loss(str(error)) from None
            session.owner, self._begun = remote, not ends
            self._sum_up(outcomes, None)
        return np.concatenate([each.indices for each in outcomes])
