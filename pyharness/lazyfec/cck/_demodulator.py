"""Turns CCK chips into bits."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lazyfec._base.arguments import Bits, boolean
from lazyfec._base.catalogue import with_keywords
from lazyfec._base.native import BYTES, check, ffi, lib, text
from lazyfec._codes.options import describe
from lazyfec._decoding.job import Backend, Job, Order
from lazyfec.cck._chips import check_finite, chip_array, to_integers
from lazyfec.cck._options import CATALOGUE, CHIPS, Rate, mode_of, reference_field, tangent_terms


@dataclass(frozen=True)
class Report:
    """What one call did.

    Attributes:
        kernel: The kernel that ran.
        symbols: The symbols demodulated, over the whole batch.
        fallbacks: Those that majority logic left to the transform.
    """

    kernel: str
    symbols: int
    fallbacks: int

    @property
    def fallback_share(self) -> float:
        """The share of the symbols that fell back; 0 if there were none."""
        return self.fallbacks / self.symbols if self.symbols else 0.0


def _check_whole(count: int) -> None:
    if count % CHIPS:
        raise ValueError(
            f"{count} chips are no whole number of symbols: give a multiple of {CHIPS}, "
            "at one sample a chip"
        )


def _sample_type(samples: NDArray[Any]) -> str:
    return "complex" if samples.dtype.kind == "f" else f"int{8 * samples.itemsize}"


class Demodulator:
    """Demodulates whole payloads with `decode`, or one payload chunk by chunk with `push`.

    Chips are complex at any scale, or int8 or int16 with a last axis of 2 for I and Q.

    Args:
        rate: 11, 5.5, or "bare" for the code without 802.11b's differential phase and chip order.
        algorithm: "exact", "fht", "majority" or "hybrid".
        coherent: Whether the carrier's phase is known to be 0, give or take quarter turns.
        tan_theta: The Hybrid's threshold, from 0 to 1 and by default 2/3. It is rounded to a
            fraction with terms up to 31.
        kernel: One of `lazyfec.kernels()`; by default the best.
        phase: Of the symbol before each payload, in quarter turns; by default 0.
        reference: In place of `phase`, the received value of that symbol, at any scale.
    """

    _held: NDArray[Any]  # chips of the incomplete symbol, not yet scaled
    _count: int  # chips pushed so far

    @with_keywords(CATALOGUE.settings)
    def __init__(
        self,
        *,
        rate: Rate = 11,
        algorithm: str = "exact",
        coherent: bool = False,
        tan_theta: float | None = None,
        kernel: str | None = None,
        phase: int | None = None,
        reference: complex | None = None,
        _backend: Backend = Job,
        **settings: int | None,
    ) -> None:
        self._mode = mode_of(rate)
        self._reference = reference_field(self._mode, phase, reference)
        config = ffi.new("lfec_cck_config *", CATALOGUE.fields(algorithm, settings, stream=True))
        config.algorithm = CATALOGUE.native(algorithm)
        self._job = _backend(Order(CATALOGUE, "lfec_cck", algorithm, kernel))
        config.kernel = self._job.kernel
        config.rate = self._mode.field
        config.tangent_numerator, config.tangent_denominator = tangent_terms(algorithm, tan_theta)
        self._flags = lib.LFEC_UNPACKED | lib.LFEC_COHERENT * boolean("coherent", coherent)
        self._config = config
        self._settings = describe(
            rate=rate,
            algorithm=algorithm,
            coherent=coherent or None,
            tan_theta=tan_theta,
            kernel=kernel,
            phase=phase,
            reference=reference,
            **settings,
        )
        self._sample_bytes = 0
        self._prepare(2)
        self._exclusive = self._job.exclusive
        self._progress = ffi.new("lfec_progress *")
        self._native_report = ffi.new("lfec_cck_report *")
        self._report: Report | None = None
        self._start(self._reference)

    def __repr__(self) -> str:
        return self._job.placed(f"Demodulator({self._settings})")

    @property
    def workspace_bytes(self) -> int:
        """The C demodulator's memory, which never grows."""
        return self._job.workspace_bytes

    @property
    def report(self) -> Report | None:
        """What the last decode or push did, or None before the first."""
        return self._report

    def decode(
        self, chips: ArrayLike, *, phase: int | None = None, reference: complex | None = None
    ) -> Bits:
        """Return the on-air bits of a payload, and forget any stream. Leading axes are a batch.

        `phase` or `reference` takes the place of the demodulator's own for this call.
        """
        before = self._reference_or_own(phase, reference)
        samples = chip_array(chips)
        *batch, count, _ = samples.shape
        _check_whole(count)
        samples = to_integers(samples, CHIPS)
        size = count // CHIPS * self._mode.bits
        bits = np.empty((*batch, size), np.uint8)
        source, target = ffi.from_buffer(samples), ffi.from_buffer(BYTES, bits)
        stride, report = 2 * count * samples.itemsize, self._native_report
        with self._exclusive:
            self._start(self._reference)
            self._prepare(samples.itemsize)
            fallbacks = 0
            # With nothing to do, one empty call still names the kernel.
            for row in range(math.prod(batch) or 1):
                chips_in = source + row * stride, count if bits.size else 0
                status = self._job.decode(
                    before, *chips_in, target + row * size, size if bits.size else 0, report
                )
                check(status, "a payload")
                fallbacks += report.fallbacks
            self._record(bits.size // self._mode.bits, fallbacks, batch)
        return bits

    def push(self, chunk: ArrayLike) -> Bits:
        """Take any number of chips, and return the bits of the symbols that they complete.

        The bits never depend on where the chunks are cut. A refused chunk leaves no trace.
        """
        samples = chip_array(chunk)
        if samples.ndim != 2:
            raise ValueError(
                f"a stream's chunk must have one axis of chips, not {samples.shape[:-1]}: "
                "decode takes batches"
            )
        with self._exclusive:
            waiting = self._after_held(samples)
            whole = len(waiting) - len(waiting) % CHIPS
            check_finite(waiting[whole:])
            values = to_integers(waiting[:whole], CHIPS)
            self._prepare(values.itemsize)
            bits = self._advance(self._job.push, whole, ffi.from_buffer(values), whole)
            self._held = waiting[whole:].copy()
            self._count += len(samples)
            return bits

    def flush(self) -> Bits:
        """End the payload and reset. Raises, changing nothing, part-way through a symbol.

        On the host the result is empty. A board may have held four bits back at 5.5 Mb/s.
        """
        with self._exclusive:
            _check_whole(self._count)
            bits = self._advance(self._job.flush, 0) if self._job.packs else np.empty(0, np.uint8)
            self._start(self._reference)
        return bits

    def reset(self, *, phase: int | None = None, reference: complex | None = None) -> None:
        """Forget the stream so far. `phase` or `reference` holds for the next payload pushed."""
        before = self._reference_or_own(phase, reference)
        with self._exclusive:
            self._start(before)

    def _reference_or_own(self, phase: int | None, reference: complex | None) -> Any:
        if phase is None and reference is None:
            return self._reference
        return reference_field(self._mode, phase, reference)

    def _start(self, reference: Any) -> None:
        """Begin a stream. C hears of it with the first chips, which settle the samples' width."""
        self._stream_reference = reference
        self._held = np.empty((0, 2), np.float32)
        self._count = 0

    def _prepare(self, sample_bytes: int) -> None:
        """Set the C demodulator up afresh if the samples' width has changed."""
        if sample_bytes != self._sample_bytes:
            self._config.flags = self._flags | (lib.LFEC_CHIPS_INT16 if sample_bytes == 2 else 0)
            check(self._job.configure(self._config), repr(self))
            self._sample_bytes = sample_bytes

    def _after_held(self, samples: NDArray[Any]) -> NDArray[Any]:
        """Put the chips of the incomplete symbol in front."""
        if not samples.size:
            return self._held
        if self._count and _sample_type(samples) != _sample_type(self._held):
            raise TypeError(
                f"this payload began with {_sample_type(self._held)} chips, not "
                f"{_sample_type(samples)}: keep to one type until flush or reset"
            )
        return np.concatenate([self._held, samples]) if self._held.size else samples

    def _advance(self, verb: Callable[..., int], chips: int, *source: Any) -> Bits:
        if self._count < CHIPS:
            check(self._job.reset(self._stream_reference), "a reset")
        bits = np.empty((chips // CHIPS + self._job.packs) * self._mode.bits, np.uint8)
        target, report = ffi.from_buffer(BYTES, bits), self._native_report
        check(verb(*source, target, bits.size, self._progress, report), "a stream's chunk")
        self._record(report.symbols, report.fallbacks, None)
        return bits[: self._progress.written] if self._job.packs else bits

    def _record(self, symbols: int, fallbacks: int, batch: list[int] | None) -> None:
        self._job.settle(batch)
        self._report = self._job.costed(
            Report(text(self._native_report.kernel), symbols, fallbacks)
        )


def demodulate(
    chips: ArrayLike,
    *,
    rate: Rate = 11,
    phase: int | None = None,
    reference: complex | None = None,
    algorithm: str = "exact",
    coherent: bool = False,
    tan_theta: float | None = None,
    kernel: str | None = None,
) -> Bits:
    """Turn chips into on-air bits, d0 first. Nothing is descrambled.

    Leading axes are a batch. The options are those of `Demodulator`.
    """
    return Demodulator(
        rate=rate,
        algorithm=algorithm,
        coherent=coherent,
        tan_theta=tan_theta,
        kernel=kernel,
        phase=phase,
        reference=reference,
    ).decode(chips)
