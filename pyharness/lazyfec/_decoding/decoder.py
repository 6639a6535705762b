"""Decodes frames and batches of frames."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lazyfec._base.arguments import Bits, Soft, boolean, brief, integer_in
from lazyfec._base.catalogue import with_keywords
from lazyfec._base.native import BYTES, SOFT, failure, ffi, lib
from lazyfec._codes.code import Code
from lazyfec._codes.options import (
    CATALOGUE,
    SECTIONED_ALGORITHMS,
    State,
    describe,
    state_field,
    termination_field,
)
from lazyfec._codes.puncturing import Puncture
from lazyfec._decoding.config import new_config, refusal
from lazyfec._decoding.job import Backend, Job, Order
from lazyfec._decoding.lists import NUMBERS, Lister, Setup
from lazyfec._decoding.planner import Plan, Planner
from lazyfec._decoding.report import FIT, Report, add_reports, read_report
from lazyfec._decoding.workers import Workers, split
from lazyfec._soft.input import (
    doubt_frames,
    frames_to_int8,
    is_ready,
    refuse_nan,
    scale_factor,
    soft_array,
)

_FIRST_MAX_BITS = 64
_MOST_WORKERS = 1024

_FITS = ffi.typeof("lfec_fit[]")
_NULL = ffi.NULL
_from_buffer = ffi.from_buffer


class Decoder(Planner):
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
        packed: Whether to give eight bits a byte, the first highest. Each frame starts on a byte.
        workers: The threads that share a batch, the caller's included.
        m: The states that ma, mma, pma and fma keep. They need it.
        max_nodes: The nodes that astar may hold before it gives up on a frame.
        work_limit: The nodes that fano may expand, for each step of a frame, before it gives up.
            For auto, viterbi and lazy, the most passes over a tail-biting frame.
        check: The `Crc` that ends each frame, or its name. A frame that fails it is listed.
        list_size: The most paths to try against the check, and those that `candidates` gives.
        metric_limit: Pass only paths whose metric is under so many thousandths of the sum of the
            frame's magnitudes.
    """

    @with_keywords(CATALOGUE.types(stream=False))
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
        packed: bool = False,
        workers: int = 1,
        _backend: Backend = Job,
        **settings: Any,
    ) -> None:
        self._config = new_config(code, algorithm, None, details, settings)
        workers = integer_in("workers", workers, 1, _MOST_WORKERS)
        if workers > 1 and _backend is not Job:
            raise ValueError(f"a board runs one decoder, so workers must be 1, not {workers}")
        self._setup = Setup(self._config, settings)
        self._checks = self._setup.check is not None
        order = Order(CATALOGUE, self._setup.prefix, algorithm, kernel, code)
        self._jobs = [_backend(order) for _ in range(workers)]
        self._job = self._jobs[0]
        self._workers = Workers(workers) if workers > 1 else None
        self._packed = boolean("packed", packed)
        # A board's job always gives one bit a byte.
        self._packs_here = self._packed and _backend is not Job
        if self._packed and not self._packs_here:
            self._config.flags &= ~lib.LFEC_UNPACKED
        self._config.kernel = self._job.kernel
        self._config.termination = termination_field(termination)
        self._config.start_state = state_field("start_state", start_state, code.states)
        self._config.end_state = state_field("end_state", end_state, code.states)
        super().__init__(code, termination, start_state, end_state)
        self._details = bool(details)
        self._counts_sections = (
            self._details and algorithm in SECTIONED_ALGORITHMS and not self._checks
        )
        self._sections: tuple[int, ...] | None = None
        self._scale = scale_factor(scale)
        self._settings = describe(
            algorithm=algorithm,
            termination=termination,
            kernel=kernel,
            start_state=start_state,
            end_state=end_state,
            packed=self._packed or None,
            workers=workers if workers > 1 else None,
            **settings,
        )
        self._exclusive = self._job.exclusive
        self._report = ffi.new("lfec_report *")
        self._fits: NDArray[Any] | None = None
        self._ranks: NDArray[np.uint32] | None = None
        self._lister: Lister | None = None
        self._make_room(_FIRST_MAX_BITS)
        if settings.get("list_size") is not None and not self._checks:
            self._ready_lister()  # so that any refusal comes now

    def __repr__(self) -> str:
        return self._job.placed(f"Decoder({self._code!r}, {self._settings})")

    @property
    def code(self) -> Code:
        """The code being decoded."""
        return self._code

    @property
    def workspace_bytes(self) -> int:
        """The C decoder's memory, for the longest frame so far, or on a board for the last one."""
        return sum(job.workspace_bytes for job in self._jobs)

    @property
    def report(self) -> Report | None:
        """What the last successful call did, or None before the first."""
        with self._exclusive:
            report = read_report(self._report, self._fits, self._details, self._sections)
            report = self._job.costed(report)
            if report and self._ranks is not None:
                vars(report)["rank"] = self._ranks.astype(np.int64)[()]
            return report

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
            The data bits, one a byte unless the decoder packs them.
        """
        with self._exclusive:
            if scale is None:
                scale = self._scale
            values: Any = soft
            ready = scale is None and is_ready(soft)
            if not ready:
                scale, values = scale_factor(scale), soft_array(soft)
            plan = self._plan_for(values.shape[-1], bits, puncture, start_state, end_state)
            if plan.bits > self._max_bits:
                self._make_room(plan.bits)
            if bits is not None and not (ready and values.itemsize == 1):
                values = self._without_excess(plan, values)
            if not ready:
                doubt_frames(values)

            batch = values.shape[:-1]
            fits = np.empty(batch, FIT) if batch else None
            workers = self._workers if fits is not None and fits.size > 1 else None
            if workers is None and (not ready or values.itemsize > 1):
                values = frames_to_int8(values, scale)
            shape = (*batch, (plan.bits + 7) // 8 if self._packed else plan.bits)
            if out is None:
                out = np.empty(shape, np.uint8)
            else:
                _check_out(out, shape, values)
            ranks = np.empty(batch, np.uint32) if self._checks else None
            if workers is None or fits is None:
                self._run(self._job, plan, values, out, self._report, fits, ranks)
                parts = 1
            else:
                parts = self._spread(workers, plan, values, scale, out, fits, ranks)
            self._fits, self._ranks = fits, ranks
            self._job.settle(batch)
            if self._counts_sections:
                self._sections = tuple(
                    sum(job.states_reached(section) for job in self._jobs[:parts])
                    for section in range(self._code.outputs)
                )
            return out

    def candidates(
        self,
        soft: ArrayLike,
        *,
        bits: int | None = None,
        puncture: Puncture = None,
        start_state: State = None,
        end_state: State = None,
        scale: float | None = None,
    ) -> tuple[Bits, NDArray[np.int64]]:
        """Give each frame's `list_size` best paths in order, and their metrics.

        The options are those of `decode`. Any check is ignored, and the report is not changed.

        Returns:
            The data bits in the shape (..., paths, bits), and the metrics in (..., paths). There
            are fewer paths than `list_size` only if a frame is too short to have so many.
        """
        with self._exclusive:
            scale, values = scale_factor(self._scale if scale is None else scale), soft_array(soft)
            plan = self._plan(values.shape[-1], bits, puncture, start_state, end_state)
            if plan.bits > self._max_bits:
                self._make_room(plan.bits)
            if bits is not None:
                values = self._without_excess(plan, values)
            doubt_frames(values)
            length = (plan.bits + 7) // 8 if self._packed else plan.bits
            symbols = np.ascontiguousarray(frames_to_int8(values, scale))
            lister = self._ready_lister()
            status, paths, metrics = lister.paths(plan.frame.native, symbols, plan.bits, length)
            if status:
                raise self._refusal(status, plan, symbols)
            return paths, metrics

    def _ready_lister(self) -> Lister:
        if type(self._job) is not Job:
            raise ValueError(
                "a board lists paths only against a check: find candidates on the host"
            )
        self._lister = self._lister or Lister(self._config, self._setup.list_size)
        if status := self._lister.make_room():
            raise failure(status, repr(self))
        return self._lister

    def _without_excess(self, plan: Plan, values: NDArray[Any]) -> NDArray[Any]:
        """Drop what follows the tail. It is ignored, so it must not set the level either."""
        used = self._symbols_for(plan.frame.native, plan.bits)
        refuse_nan(values[..., used:])
        return values[..., :used]

    def _refusal(self, status: int, plan: Plan, symbols: Soft) -> ValueError:
        given = f"frames of shape {symbols.shape} with {self._settings}"
        return refusal(status, given, self._config, stream=False, ends=plan.frame.native)

    def _run(
        self,
        job: Job,
        plan: Plan,
        symbols: Soft,
        out: Bits,
        report: Any,
        fits: NDArray[Any] | None,
        ranks: NDArray[np.uint32] | None,
    ) -> None:
        data = np.empty((*out.shape[:-1], plan.bits), np.uint8) if self._packs_here else out
        status = job.decode(
            plan.frame.native,
            _from_buffer(SOFT, symbols),
            symbols.shape[-1],
            1 if fits is None else fits.size,
            _from_buffer(BYTES, data),
            data.size,
            report,
            _NULL if fits is None else _from_buffer(_FITS, fits),
            *(() if ranks is None else (_from_buffer(NUMBERS, ranks),)),
        )
        if status:
            raise self._refusal(status, plan, symbols)
        if self._packs_here:
            out[...] = np.packbits(data, axis=-1)

    def _spread(
        self,
        workers: Workers,
        plan: Plan,
        values: NDArray[Any],
        scale: float | None,
        out: Bits,
        fits: NDArray[Any],
        ranks: NDArray[np.uint32] | None,
    ) -> int:
        """Scale and decode a part of the batch on each thread, and count the parts."""
        frames = fits.size
        values, fits = values.reshape(frames, values.shape[-1]), fits.reshape(frames)
        out, parts = out.reshape(frames, out.shape[-1]), split(frames, len(self._jobs))
        reports = ffi.new("lfec_report[]", len(parts))

        def decode_part(index: int) -> None:
            part = parts[index]
            symbols = frames_to_int8(values[part], scale)
            results = reports + index, fits[part], None if ranks is None else ranks.ravel()[part]
            self._run(self._jobs[index], plan, symbols, out[part], *results)

        workers.run([partial(decode_part, index) for index in range(len(parts))])
        add_reports(self._report, reports, self._code.states)
        return len(parts)

    def _make_room(self, bits: int) -> None:
        config = self._config
        config.max_bits = bits
        self._max_bits = 0  # After a failure, the jobs may have room for different lengths.
        for job in self._jobs:
            if status := self._setup.configure(job):
                raise refusal(status, repr(self), config, stream=False)
        self._max_bits = bits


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
