"""Encodes endless streams."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lazyfec._base.arguments import Bits, bit_array, one_axis
from lazyfec._base.exclusive import Exclusive
from lazyfec._base.native import BYTES, check, ffi, lib
from lazyfec._codes.code import Code, native_code
from lazyfec._codes.options import Frame, State, describe, stream_termination_field


class StreamEncoder:
    """Encodes a stream chunk by chunk, carrying the state and the place in the pattern.

    Args:
        code: The code to send.
        start_state: The state that each stream starts in, if not 0.
    """

    def __init__(self, code: Code, *, start_state: State = None) -> None:
        native = native_code(code)
        start = Frame(code.states, 0, start_state=start_state)
        self._code = code
        self._encoder = ffi.new("lfec_encoder *")
        status = lib.lfec_encoder_init(self._encoder, native, start.native, lib.LFEC_UNPACKED)
        check(status, repr(self))
        self._exclusive = Exclusive()

    def __repr__(self) -> str:
        return f"StreamEncoder({self._code!r})"

    @property
    def code(self) -> Code:
        """The code being sent."""
        return self._code

    def push(self, bits: ArrayLike) -> Bits:
        """Take any number of data bits, and return one bit for each symbol sent.

        Bits that make no whole step of k wait for the next chunk.
        """
        data = bit_array(bits)
        one_axis("a stream's bits", data)
        given = (ffi.from_buffer(BYTES, data), data.size)
        steps = -(-data.size // self._code.inputs)
        return self._write(lib.lfec_encoder_push, given, steps, "a stream's bits")

    def flush(self, *, termination: str = "truncated", end_state: State = None) -> Bits:
        """End the stream, return its tail if any, and get ready for a new stream.

        Part-way through a step this is an error, after which the step can still be completed.

        Args:
            termination: "truncated" adds nothing; "zero" adds the tail.
            end_state: The state that the tail leads to, if not 0.
        """
        field = stream_termination_field(termination)
        ending = Frame(self._code.states, field, end_state=end_state)
        call = f"a flush with {describe(termination=termination, end_state=end_state)}"
        tail = self._code.constraint_length - 1
        return self._write(lib.lfec_encoder_flush, (ending.native,), tail, call)

    def reset(self) -> None:
        """Forget the stream so far."""
        with self._exclusive:
            check(lib.lfec_encoder_reset(self._encoder), "a reset")

    def _write(self, function: Any, given: tuple[Any, ...], steps: int, call: str) -> Bits:
        room = np.empty(steps * self._code.outputs, np.uint8)
        progress = ffi.new("lfec_progress *")
        with self._exclusive:
            coded = ffi.from_buffer(BYTES, room)
            check(function(self._encoder, *given, coded, room.size, progress), call)
        return room[: progress.written]
