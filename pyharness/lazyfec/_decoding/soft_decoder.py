"""Gives each bit of a frame a value, by max-log-MAP."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lazyfec._base.arguments import array, boolean
from lazyfec._base.exclusive import Exclusive
from lazyfec._base.memory import require_memory
from lazyfec._base.native import SOFT, check, failure, ffi, lib, workspace
from lazyfec._codes.code import Code, native_code
from lazyfec._codes.options import State, describe, kernel_field
from lazyfec._codes.puncturing import Puncture
from lazyfec._decoding.planner import Planner
from lazyfec._soft.input import doubt_frames, frames_to_int8, refuse_nan, scale_factor, soft_array

_FIRST_MAX_BITS = 64
_VALUES = ffi.typeof("int32_t[]")


class SoftDecoder(Planner):
    """Decodes frames of a rate 1/n code into soft values. It serves one thread at a time.

    A bit's value is the least metric of a path with that bit 1, less the least with it 0. A bit
    that is the same on every path has the magnitude 2**31 - 1.

    Args:
        code: The code that was sent, given by taps, up to K=15.
        termination: "zero", "truncated" or "tail-biting".
        coded: Whether to give a value for each symbol sent, in place of each data bit.
        kernel: One of `kernels()`; by default the best. All give the same values.
        start_state: A state number or "unknown", to override the termination's.
        end_state: Likewise.
        scale: A fixed factor from the input to int8; see `quantize`.
    """

    def __init__(
        self,
        code: Code,
        *,
        termination: str = "zero",
        coded: bool = False,
        kernel: str | None = None,
        start_state: State = None,
        end_state: State = None,
        scale: float | None = None,
    ) -> None:
        self._config = ffi.new("lfec_soft_config *")
        self._config.code = native_code(code)
        self._config.kernel = kernel_field(kernel)
        if self._config.code.inputs or code.constraint_length > lib.LFEC_MAX_CONSTRAINT_LENGTH:
            raise ValueError(
                "soft output needs a rate 1/n code given by taps, with K from 3 to 15 and at most "
                f"8 outputs, not {code!r}"
            )
        super().__init__(code, termination, start_state, end_state)
        self._config.termination = self._ends.native.termination
        self._coded = boolean("coded", coded)
        self._scale = scale_factor(scale)
        self._settings = describe(
            termination=termination,
            coded=self._coded or None,
            kernel=kernel,
            start_state=start_state,
            end_state=end_state,
            scale=scale,
        )
        self._exclusive = Exclusive()
        self._make_room(_FIRST_MAX_BITS)
        symbols = ffi.new("size_t *")
        ends = self._ends.native
        check(lib.lfec_frame_symbols(self._config.code, ends, _FIRST_MAX_BITS, symbols), repr(self))

    def __repr__(self) -> str:
        return f"SoftDecoder({self._code!r}, {self._settings})"

    @property
    def code(self) -> Code:
        """The code being decoded."""
        return self._code

    def decode(
        self,
        soft: ArrayLike,
        prior: ArrayLike | None = None,
        *,
        coded: bool | None = None,
        bits: int | None = None,
        puncture: Puncture = None,
        start_state: State = None,
        end_state: State = None,
        scale: float | None = None,
    ) -> NDArray[np.int32]:
        """Decode the frame along the last axis; leading axes are a batch.

        Args:
            soft: One value a sent symbol: positive is 0, negative is 1, zero is no information.
            prior: One more soft symbol for each data bit, of each frame or for all frames alike:
                whole numbers in the units of the result, at most 2**24 in magnitude. It is never
                scaled, and the result includes it.
            coded: In place of the decoder's.
            bits: The data bits in a frame, without the tail. Later symbols are ignored.
            puncture: A pattern in place of the code's; "1" sends everything.
            start_state: A state number or "unknown", in place of the decoder's.
            end_state: Likewise.
            scale: A factor in place of the decoder's.

        Returns:
            An int32 for each data bit, or for each symbol sent: positive is 0, negative is 1.
        """
        with self._exclusive:
            coded = self._coded if coded is None else boolean("coded", coded)
            scale = self._scale if scale is None else scale_factor(scale)
            given = soft_array(soft)
            batch, used = given.shape[:-1], given.shape[-1]
            plan = self._plan_for(used, bits, puncture, start_state, end_state)
            if bits is not None:
                # What follows the tail is ignored, so it must not set the level either.
                used = self._symbols_for(plan.frame.native, plan.bits)
                refuse_nan(given[..., used:])
                given = given[..., :used]
            frames, count = math.prod(batch), used if coded else plan.bits
            words = count + (0 if prior is None else plan.bits)
            advice = "give fewer or shorter frames at a time"
            require_memory("the soft output", frames * (4 * words + used), advice)
            if plan.bits > self._max_bits:
                self._make_room(plan.bits)
            priors = None if prior is None else _whole_priors(prior, (*batch, plan.bits))
            doubt_frames(given)
            values = np.empty((*batch, count), np.int32)
            status = lib.lfec_soft_decode_batch(
                self._decoder,
                plan.frame.native,
                lib.LFEC_CODED_VALUES if coded else 0,
                ffi.from_buffer(SOFT, frames_to_int8(given, scale)),
                used,
                frames,
                ffi.NULL if priors is None else ffi.from_buffer(_VALUES, priors),
                ffi.from_buffer(_VALUES, values),
                values.size,
            )
            if status:
                raise failure(status, f"frames of shape {given.shape} with {self._settings}")
            return values

    def _make_room(self, bits: int) -> None:
        self._config.max_bits = bits
        size = lib.lfec_soft_decoder_size(self._config)
        memory = workspace(size, "use shorter frames")
        decoder = ffi.new("lfec_soft_decoder **")
        check(lib.lfec_soft_decoder_init(decoder, self._config, memory, size), repr(self))
        self._decoder, self._memory, self._max_bits = decoder[0], memory, bits


def _whole_priors(prior: ArrayLike, shape: tuple[int, ...]) -> NDArray[np.int32]:
    values = array("prior", prior)
    if values.dtype.kind not in "if":
        raise TypeError(
            f"prior must be signed whole numbers, not {values.dtype}: positive means 0 and "
            "negative means 1"
        )
    if values.shape not in (shape, shape[-1:]):
        raise ValueError(
            f"prior must have one value for each data bit, in the shape {shape}, not {values.shape}"
        )
    if values.dtype.kind == "f" and (np.rint(values) != values).any():
        raise ValueError(
            "prior must hold whole numbers, since it is in the units of the result and is never "
            "scaled: multiply it by the symbols' scale, and round it"
        )
    if values.size and max(-float(values.min()), float(values.max())) > lib.LFEC_MAX_PRIOR:
        raise ValueError(
            f"prior must be at most {lib.LFEC_MAX_PRIOR} (2**24) in magnitude, which outweighs any "
            "symbols: clip it"
        )
    return np.ascontiguousarray(np.broadcast_to(values, shape), np.int32)
