"""Decodes streams on a board."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lazyfec._base.arguments import Bits, Soft, boolean, integer_in
from lazyfec._base.native import check, lib
from lazyfec._codes.code import Code
from lazyfec._codes.options import Frame, State, state_field, stream_termination_field
from lazyfec._decoding.config import new_config, refusal
from lazyfec._soft.input import StreamQuantizer
from lazyfec.boards._convolutional import FLUSH, PUSH, Outcome, Places, RemoteDecoder, frame_fields
from lazyfec.boards._errors import SessionLostError, stream_loss
from lazyfec.boards._report import BoardReport
from lazyfec.boards._session import Session

# The same on every board, so that costs compare.
_PIECE_SYMBOLS = 1024
_OUTPUT_BYTES = 256

_Calls = list[tuple[Bits, Outcome]]


class BoardStreamDecoder:
    """Has the verbs of `lazyfec.StreamDecoder`, and runs on a board. See `Board.stream_decoder`.

    If the board loses a stream that has begun, `push` and `flush` raise until `reset` is called.
    """

    def __init__(
        self,
        session: Session,
        code: Code,
        *,
        algorithm: str,
        differential: bool,
        delay: int | None,
        kernel: str | None,
        details: bool,
        start_state: State,
        scale: float | None,
        m: int | None,
    ) -> None:
        config = new_config(code, algorithm, None, details, m=m)
        config.start_state = state_field("start_state", start_state, code.states)
        config.flags |= lib.LFEC_DIFFERENTIAL * boolean("differential", differential)
        config.delay = 0 if delay is None else integer_in("delay", delay, 1, lib.LFEC_MAX_DELAY)
        self._session, self._code, self._config = session, code, config
        self._job = f"{algorithm} on a stream"
        self._quantizer = StreamQuantizer(scale)
        self._remote = RemoteDecoder(session, code, config, algorithm, kernel)
        self._report: BoardReport | None = None
        self._begun = self._broken = False
        self.reset()

    def __repr__(self) -> str:
        return f"<{self._job} of {self._code!r} on {self._session.name}>"

    @property
    def code(self) -> Code:
        """The code being decoded."""
        return self._code

    @property
    def delay(self) -> int:
        """The least look-ahead of a decision, in steps."""
        return self._remote.setup.delay

    @property
    def latency(self) -> int:
        """The most bits that are ever held back."""
        return self._remote.setup.latency

    @property
    def workspace_bytes(self) -> int:
        """The C decoder's memory on the board, which never grows."""
        return self._remote.setup.workspace_bytes

    @property
    def report(self) -> BoardReport | None:
        """What the last push or flush did and cost, or None before the first."""
        return self._report

    def push(self, chunk: ArrayLike) -> Bits:
        """Take any number of soft symbols, and return the bits that are ready."""
        with self._session.exclusive:
            bits = self._advance(partial(self._push, self._quantizer.quantize(chunk)))
            self._begun = True
            return bits

    def flush(self, *, termination: str = "truncated", end_state: State = None) -> Bits:
        """End the stream as `lazyfec.StreamDecoder.flush` does, and return the remaining bits."""
        field = stream_termination_field(termination)
        ending = Frame(self._code.states, field, end_state=end_state).native
        with self._session.exclusive:
            bits = self._advance(partial(self._flush, ending))
            self._quantizer.reset()
            self._begun = False
            return bits

    def reset(self) -> None:
        """Forget the stream so far."""
        with self._session.exclusive:
            self._session.despite_resets(self._load)
            self._quantizer.reset()
            self._begun = self._broken = False

    def _load(self) -> None:
        self._remote.load(self._job, max_bits=None, buffer_bytes=_PIECE_SYMBOLS + _OUTPUT_BYTES)

    def _advance(self, action: Callable[[], _Calls]) -> Bits:
        if self._broken:
            raise stream_loss("an earlier call failed part-way")
        if self._begun and not self._remote.is_loaded:
            raise stream_loss(f"another decoder has used {self._session.name}, which holds one")

        def from_the_start() -> _Calls:
            if not self._remote.is_loaded:
                self._load()
            return action()

        self._broken = True
        try:
            calls = action() if self._begun else self._session.despite_resets(from_the_start)
        except SessionLostError as error:
            raise stream_loss(str(error)) from None
        except ValueError:
            self._broken = False  # The library's refusals change nothing.
            raise
        self._broken = False
        self._report = self._remote.report([outcome for _, outcome in calls], None)
        return np.concatenate([bits for bits, _ in calls])

    def _push(self, symbols: Soft) -> _Calls:
        calls: _Calls = []
        for start in range(0, max(symbols.size, 1), _PIECE_SYMBOLS):
            piece = symbols[start : start + _PIECE_SYMBOLS]
            self._session.write(0, piece.tobytes())
            steps = math.ceil(piece.size * self._code.rate) + self.latency
            taken, full = 0, True
            while full or taken < piece.size:
                places = Places(taken, piece.size - taken, _PIECE_SYMBOLS, _OUTPUT_BYTES)
                outcome = self._remote.call(PUSH, places, b"", steps)
                check(outcome.cost.status, "a stream's chunk")
                calls.append((self._session.read_bits(_PIECE_SYMBOLS, outcome.written), outcome))
                taken, full = taken + outcome.taken, outcome.written == 8 * _OUTPUT_BYTES
        return calls

    def _flush(self, ending: Any) -> _Calls:
        calls: _Calls = []
        places = Places(0, 0, _PIECE_SYMBOLS, _OUTPUT_BYTES)
        while not calls or calls[-1][1].cost.status:
            outcome = self._remote.call(FLUSH, places, frame_fields(ending), self.latency)
            status = outcome.cost.status
            if status not in (lib.LFEC_OK, lib.LFEC_ERROR_OUTPUT_FULL):
                raise refusal(status, "a stream's flush", self._config, stream=True, ends=ending)
            calls.append((self._session.read_bits(_PIECE_SYMBOLS, outcome.written), outcome))
        return calls
