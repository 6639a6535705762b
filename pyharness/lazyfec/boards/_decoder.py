"""Decodes frames on a board."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lazyfec._base.arguments import Bits, Soft
from lazyfec._codes.code import Code
from lazyfec._codes.options import State
from lazyfec._codes.puncturing import Puncture
from lazyfec._decoding.config import refusal
from lazyfec._decoding.decoder import Decoder, _check_out, _Plan
from lazyfec._soft.input import quantize, soft_array
from lazyfec.boards._convolutional import (
    DECODE,
    Outcome,
    Places,
    RemoteDecoder,
    frame_fields,
    pattern_bytes,
)
from lazyfec.boards._packets import packed_size
from lazyfec.boards._report import BoardReport
from lazyfec.boards._session import Session


class BoardDecoder(Decoder):
    """A `lazyfec.Decoder` whose C runs on a board, a call for each frame. See `Board.decoder`."""

    def __init__(
        self, session: Session, code: Code, *, algorithm: str, kernel: str | None, **options: Any
    ) -> None:
        self._session, self._algorithm = session, algorithm  # a refusal quotes the repr
        super().__init__(code, algorithm=algorithm, **options)
        self._remote = RemoteDecoder(session, code, self._config, algorithm, kernel)
        self._loaded_for = (0, 0)
        self._last_report: BoardReport | None = None

    def __repr__(self) -> str:
        return f"<{super().__repr__()} on {self._session.name}>"

    @property
    def workspace_bytes(self) -> int:
        """The C decoder's memory on the board for the last frame, or 0 before the first."""
        return self._remote.setup.workspace_bytes

    @property
    def report(self) -> BoardReport | None:
        """What the last successful call did and cost, or None before the first."""
        return self._last_report

    def decode(
        self,
        soft: ArrayLike,
        *,
        bits: int | None = None,
        puncture: Puncture = None,
        start_state: State = None,
        end_state: State = None,
        out: Bits | None = None,
        scale: float | None = None,
    ) -> Bits:
        """Decode as `lazyfec.Decoder.decode` does. A frame that a reset cuts short is run again."""
        with self._session.exclusive:
            values = soft_array(soft)
            plan = self._plan(values.shape[-1], bits, puncture, start_state, end_state)
            if bits is not None:
                values = values[..., : self._symbols_for(plan.frame.native, plan.bits)]
            symbols = quantize(values, scale=self._scale if scale is None else scale)
            batch = symbols.shape[:-1]
            decoded = np.empty((*batch, plan.bits), np.uint8)
            if out is not None:
                _check_out(out, decoded.shape, symbols)
            outcomes = []
            for index in np.ndindex(batch):
                attempt = partial(self._decode_frame, plan, symbols[index])
                decoded[index], outcome = self._session.despite_resets(attempt)
                outcomes.append(outcome)
            self._last_report = self._remote.report(outcomes, batch)
            if out is None:
                return decoded
            out[...] = decoded
            return out

    def _decode_frame(self, plan: _Plan, symbols: Soft) -> tuple[Bits, Outcome]:
        frame = plan.frame.native
        data = symbols.tobytes() + pattern_bytes(frame.puncture)
        places = Places(0, symbols.size, len(data), packed_size(plan.bits))
        job = f"{self._algorithm} on frames of {plan.bits} bits"
        needs = (plan.bits, len(data) + places.capacity)
        if not self._remote.is_loaded or needs != self._loaded_for:
            self._remote.load(job, max_bits=needs[0], buffer_bytes=needs[1])
            self._loaded_for = needs
        self._session.write(0, data)
        steps = plan.bits // self._code.inputs + self._code.constraint_length
        outcome = self._remote.call(DECODE, places, frame_fields(frame, symbols.size), steps)
        if outcome.cost.status:
            raise refusal(outcome.cost.status, job, self._config, stream=False, ends=frame)
        return self._session.read_bits(places.output_offset, plan.bits), outcome
