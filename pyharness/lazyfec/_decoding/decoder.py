"""Decodes frames and batches of frames."""

from __future__ import annotations

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lazyfec._base.arguments import Bits, array, brief, integer_in, warn
from lazyfec._base.catalogue import with_keywords
from lazyfec._base.native import BYTES, SOFT, failure, ffi, lib
from lazyfec._codes.code import Code
from lazyfec._codes.options import (
    CATALOGUE,
    SECTIONED_ALGORITHMS,
    Frame,
    State,
    describe,
    state_field,
    termination_field,
)
from lazyfec._codes.puncturing import Puncture, serial_pattern
from lazyfec._decoding.config import frame_workspace, new_config, refusal
from lazyfec._decoding.job import Backend, Job, Order
from lazyfec._decoding.report import FIT, Report, read_report
from lazyfec._soft.input import is_ready, quantize, refuse_nan, scale_factor, soft_array
from lazyfec._soft.scaling import scale_frames

_FIRST_MAX_BITS = 64
_LONG_FRAME_SYMBOLS = 1 << 20

_FITS = ffi.typeof("lfec_fit[]")
_NULL = ffi.NULL
_from_buffer = ffi.from_buffer


class _Plan(NamedTuple):
    """A checked frame layout, which serves every call with the same length and options."""

    symbols: int
    bits: int
    frame: Frame


class Decoder:
    """Decodes frames of any length. It serves one thread at a time.

    Args:
        code: The code that was sent.
        algorithm: "auto", "viterbi", "lazy", "minimal", "ma", "mma", "pma", "fma", "astar"
            or "fano".
        termination: "zero", "truncated" or "tail-biting".
        kernel: One of `kernels()`; by default the best.
        details: Whether the report counts the corrected symbols and the operations.
        start_state: A state number or "unknown", to override the termination's.
        end_state: Likewise.
        scale: A fixed factor from the input to int8; see `quantize`.
        m: The states that ma, mma, pma and fma keep. They need it.
        max_nodes: The nodes that astar may hold before it gives up on a frame.
        work_limit: The nodes that fano may expand, for each step of a frame, before it gives up.
    """

    @with_keywords(CATALOGUE.names(stream=False))
    def __init__(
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
        _backend: Backend = Job,
        **settings: int | None,
    ) -> None:
        self._config = new_config(code, algorithm, None, details, settings)
        self._job = _backend(Order(CATALOGUE, "lfec_decoder", algorithm, kernel, code))
        self._config.kernel = self._job.kernel
        self._config.termination = termination_field(termination)
        self._config.start_state = state_field("start_state", start_state, code.states)
        self._config.end_state = state_field("end_state", end_state, code.states)
        self._code = code
        self._details = bool(details)
        self._counts_sections = self._details and algorithm in SECTIONED_ALGORITHMS
        self._sections: tuple[int, ...] | None = None
        self._scale = scale_factor(scale)
        self._termination = termination
        self._settings = describe(
            algorithm=algorithm,
            termination=termination,
            kernel=kernel,
            start_state=start_state,
            end_state=end_state,
            **settings,
        )
        self._exclusive = self._job.exclusive
        self._report = ffi.new("lfec_report *")
        self._fits: NDArray[Any] | None = None
        self._plain_plan = _Plan(-1, 0, Frame(code.states, 0))
        self._make_room(_FIRST_MAX_BITS)

    def __repr__(self) -> str:
        return self._job.placed(f"Decoder({self._code!r}, {self._settings})")

    @property
    def code(self) -> Code:
        """The code being decoded."""
        return self._code

    @property
    def workspace_bytes(self) -> int:
        """The C decoder's memory, for the longest frame so far, or on a board for the last one."""
        return self._job.workspace_bytes

    @property
    def report(self) -> Report | None:
        """What the last successful call did, or None before the first."""
        with self._exclusive:
            report = read_report(self._report, self._fits, self._details, self._sections)
            return self._job.costed(report)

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
        """Decode the frame along the last axis; leading axes are a batch.

        Args:
            soft: One value a sent symbol: positive is 0, negative is 1, zero is no information.
            bits: The data bits in a frame, without the tail. Later symbols are ignored.
            puncture: A pattern in place of the code's; "1" sends everything.
            start_state: A state number or "unknown", in place of the decoder's.
            end_state: Likewise.
            out: A contiguous uint8 array of the result's shape, to fill and return.
            scale: A factor in place of the decoder's.

        Returns:
            The data bits, one a byte.
        """
        with self._exclusive:
            if scale is None:
                scale = self._scale
            symbols: Any = soft
            ready = scale is None and is_ready(soft)
            if ready and symbols.itemsize > 1:
                ready = bits is None and symbols.size <= _LONG_FRAME_SYMBOLS
                symbols = scale_frames(symbols) if ready else symbols
            if not ready:
                symbols = array("soft symbols", soft)
                if symbols.shape[-1] > _LONG_FRAME_SYMBOLS:
                    # Any refusal comes before the copies that quantizing makes.
                    plan = self._plan(symbols.shape[-1], bits, puncture, start_state, end_state)
                    if plan.bits > self._max_bits:
                        self._make_room(plan.bits)
                if bits is not None:
                    # What follows the tail is ignored, so it must not set the level either.
                    symbols = soft_array(symbols)
                    plan = self._plan(symbols.shape[-1], bits, puncture, start_state, end_state)
                    used = self._symbols_for(plan.frame.native, plan.bits)
                    refuse_nan(symbols[..., used:])
                    symbols = symbols[..., :used]
                symbols = quantize(symbols, scale=scale)
            shape = symbols.shape
            if bits is None and puncture is None and start_state is None and end_state is None:
                plan = self._plain_plan
                if plan.symbols != shape[-1]:
                    plan = self._plain_plan = self._plan(shape[-1])
            else:
                plan = self._plan(shape[-1], bits, puncture, start_state, end_state)
            if plan.bits > self._max_bits:
                self._make_room(plan.bits)

            batch = shape[:-1]
            if out is None:
                out = np.empty((*batch, plan.bits), np.uint8)
            else:
                _check_out(out, (*batch, plan.bits), symbols)
            job, fits = self._job, np.empty(batch, FIT) if batch else None
            status = job.decode(
                plan.frame.native,
                _from_buffer(SOFT, symbols),
                plan.symbols,
                1 if fits is None else fits.size,
                _from_buffer(BYTES, out),
                out.size,
                self._report,
                _NULL if fits is None else _from_buffer(_FITS, fits),
            )
            if status:
                given = f"frames of shape {shape} with {self._settings}"
                raise refusal(status, given, self._config, stream=False, ends=plan.frame.native)
            self._fits = fits
            job.settle(batch)
            if self._counts_sections:
                self._sections = tuple(map(job.states_reached, range(self._code.outputs)))
            return out

    def _plan(
        self,
        symbols: int,
        bits: int | None = None,
        puncture: Puncture = None,
        start_state: State = None,
        end_state: State = None,
    ) -> _Plan:
        config = self._config
        puncture = serial_pattern(puncture, self._code.outputs)
        layout = Frame(self._code.states, config.termination, puncture, start_state, end_state)
        frame = layout.native
        frame.start_state = frame.start_state or config.start_state
        frame.end_state = frame.end_state or config.end_state
        if bits is not None:
            frame.bits = integer_in("bits", bits, 1, lib.LFEC_MAX_FRAME_BITS)
        length = ffi.new("size_t *")
        status = lib.lfec_frame_bits(config.code, frame, symbols, length)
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
        return _Plan(symbols, length[0], layout)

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
        status = lib.lfec_frame_symbols(self._config.code, frame, bits, symbols)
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

    def _make_room(self, bits: int) -> None:
        config = self._config
        config.max_bits = bits
        if status := self._job.configure(config, allocate=partial(frame_workspace, config)):
            raise refusal(status, repr(self), config, stream=False)
        self._max_bits = bits


def missing_symbols_hint(given: int, wanted: int) -> str:
    """Say how to decode a frame that its sender cuts short, as M17's bit-error test does."""
    if given >= wanted:
        return ""
    missing = wanted - given
    symbols = "symbol" if missing == 1 else f"{missing} symbols"
    return (
        f". If the sender leaves off the last {symbols}, append zeros in place of what is missing"
    )


def _check_out(out: Any, shape: tuple[int, ...], symbols: NDArray[Any]) -> None:
    if not isinstance(out, np.ndarray) or out.dtype != np.uint8:
        given = out.dtype if isinstance(out, np.ndarray) else brief(out)
        raise TypeError(f"out must be an array of uint8, not {given}")
    if out.shape != shape:
        raise ValueError(f"out must have the shape {shape}, not {out.shape}")
    if not out.flags.carray:
        raise ValueError("out must be writable and C-contiguous, as numpy.empty makes it")
    if np.may_share_memory(out, symbols):
        raise ValueError("out overlaps the soft symbols: give it memory of its own")
