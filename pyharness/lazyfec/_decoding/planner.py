"""Finds the frame that a count of symbols stands for, and explains a count that fits none."""

from __future__ import annotations

from typing import Any, NamedTuple

from lazyfec._base.arguments import integer_in, warn
from lazyfec._base.native import failure, ffi, lib
from lazyfec._codes.code import Code, native_code
from lazyfec._codes.options import Frame, State, describe, termination_field
from lazyfec._codes.puncturing import Puncture, serial_pattern


class Plan(NamedTuple):
    """A checked frame layout, which serves every call with the same length and options."""

    symbols: int
    bits: int
    frame: Frame


class Planner:
    """What the decoders of frames share."""

    def __init__(self, code: Code, termination: str, start_state: State, end_state: State) -> None:
        self._code = code
        self._termination = termination
        self._ends = Frame(
            code.states, termination_field(termination), None, start_state, end_state
        )
        self._plain_plan = Plan(-1, 0, self._ends)

    def _plan_for(
        self, symbols: int, bits: int | None, puncture: Puncture, start: State, end: State
    ) -> Plan:
        """Plan a call. The last plan that had no options is remembered."""
        if bits is None and puncture is None and start is None and end is None:
            if self._plain_plan.symbols != symbols:
                self._plain_plan = self._plan(symbols)
            return self._plain_plan
        return self._plan(symbols, bits, puncture, start, end)

    def _plan(
        self,
        symbols: int,
        bits: int | None = None,
        puncture: Puncture = None,
        start_state: State = None,
        end_state: State = None,
    ) -> Plan:
        ends = self._ends.native
        puncture = serial_pattern(puncture, self._code.outputs)
        layout = Frame(self._code.states, ends.termination, puncture, start_state, end_state)
        frame = layout.native
        frame.start_state = frame.start_state or ends.start_state
        frame.end_state = frame.end_state or ends.end_state
        if bits is not None:
            frame.bits = integer_in("bits", bits, 1, lib.LFEC_MAX_FRAME_BITS)
        length = ffi.new("size_t *")
        status = lib.lfec_frame_bits(native_code(self._code), frame, symbols, length)
        if status:
            options = describe(
                termination=self._termination,
                bits=bits,
                puncture=puncture,
                start_state=start_state,
                end_state=end_state,
            )
            hint = self._fitting_lengths(frame, symbols)
            raise failure(status, f"a frame of {symbols} symbols with {options}{hint}")
        if bits is None and (puncture or self._code.puncture):
            self._doubt_length(frame, symbols, length[0])
        return Plan(symbols, length[0], layout)

    def _doubt_length(self, frame: Any, symbols: int, bits: int) -> None:
        """Warn if the pattern drops the next step whole, so that a longer frame looks the same."""
        longest, inputs = bits, self._code.inputs
        while symbols and self._symbols_for(frame, longest + inputs) == symbols:
            longest += inputs
        if longest != bits:
            between = "or" if longest == bits + inputs else "to"
            warn(
                f"with this puncturing, {symbols} symbols hold {bits} {between} {longest} bits: "
                f"decoding {bits}; give bits= to say which"
            )

    def _symbols_for(self, frame: Any, bits: int) -> int:
        """Count a frame's symbols, or give 0 if there is no such frame."""
        symbols = ffi.new("size_t *")
        status = lib.lfec_frame_symbols(native_code(self._code), frame, bits, symbols)
        return 0 if status else int(symbols[0])

    def _fitting_lengths(self, frame: Any, symbols: int) -> str:
        """Name the nearest frames that exist."""
        inputs = self._code.inputs
        if frame.bits:
            steps = [frame.bits // inputs, -(-frame.bits // inputs)]
        else:
            # The fewest steps of data whose frame is longer than the one given.
            low, high = self._code.constraint_length, lib.LFEC_MAX_FRAME_BITS // inputs
            while low < high:
                middle = (low + high) // 2
                if self._symbols_for(frame, middle * inputs) > symbols:
                    high = middle
                else:
                    low = middle + 1
            while low > 1 and self._symbols_for(frame, (low - 1) * inputs) > symbols:
                low -= 1
            steps = [low - 1, low]
        fitting = [count * inputs for count in steps if count]
        lengths = {bits: self._symbols_for(frame, bits) for bits in fitting}
        fits = [f"{count} symbols hold {bits} bits" for bits, count in lengths.items() if count]
        if not fits:
            return ""
        return f" ({', '.join(fits)}){missing_symbols_hint(symbols, max(lengths.values()))}"


def missing_symbols_hint(given: int, wanted: int) -> str:
    """Say how to decode a frame that its sender cuts short, as M17's bit-error test does."""
    if given >= wanted:
        return ""
    missing = wanted - given
    symbols = "symbol" if missing == 1 else f"{missing} symbols"
    return (
        f". If the sender leaves off the last {symbols}, append zeros in place of what is missing"
    )
