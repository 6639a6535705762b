"""Turns a relay link's samples into symbols, in blocks or as a stream."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lazyfec._base.arguments import array, integer_in
from lazyfec._base.catalogue import with_keywords
from lazyfec._base.native import BYTES, check, ffi, lib, text
from lazyfec._decoding.job import Backend, Job, Order
from lazyfec.relay._config import CATALOGUE, Config
from lazyfec.relay._link import Link
from lazyfec.relay._report import Report
from lazyfec.relay._samples import to_pairs

Indices = NDArray[np.uint8]


class _Engine:
    """What both detectors have: a C detector in its workspace, and the last report."""

    def __init__(self, config: Config, backend: Backend, symbols: int) -> None:
        self._config = config
        self._job = backend(Order(CATALOGUE, "lfec_relay", config.algorithm))
        self._exclusive = self._job.exclusive
        self._report: Report | None = None
        self._set_up(symbols)

    def __repr__(self) -> str:
        return self._job.placed(f"{type(self).__name__}({self._config})")

    @property
    def workspace_bytes(self) -> int:
        """The C detector's memory: for a stream, or for a block as long as the last one."""
        return self._job.workspace_bytes

    @property
    def report(self) -> Report | None:
        """What the last call did, or None before the first."""
        return self._report

    def _set_up(self, symbols: int) -> None:
        config, summary = self._config.plan(symbols)
        # The old workspace goes first, so that two are never held.
        self._planned: int | None = None
        self._job.memory = None
        check(self._job.configure(config), repr(self))
        self._planned, self._summary = symbols, summary

    def _record(self, calls: Any, batch: list[int] | None) -> None:
        """Sum up an array of lfec_relay_report."""
        self._job.settle(batch)
        ran = calls[0] if len(calls) else self._summary
        report = Report(
            algorithm=text(ran.algorithm),
            exact=bool(ran.exact),
            ok=all(call.ok for call in calls),
            symbols=sum(call.symbols for call in calls),
            expansions=sum(call.expansions for call in calls),
            branches=sum(call.branches for call in calls),
            states=1 << self._summary.state_bits,
        )
        self._report = self._job.costed(report)


class Detector(_Engine):
    """Detects blocks, each of which starts with the link's first sample.

    Args:
        link: The Channel.
        algorithm: "auto", "folded", "mlse", "mva", "mva+" or "lazy".
        work_limit: The nodes that "lazy" may expand for each symbol.
        max_states: A larger trellis is refused; by default 2^16, and at most 2^24.
        max_workspace: Likewise, in bytes; by default 2^30.
    """

    @with_keywords(CATALOGUE.names(stream=False))
    def __init__(
        self,
        link: Link,
        *,
        algorithm: str = "auto",
        _backend: Backend = Job,
        **settings: int | None,
    ) -> None:
        super().__init__(Config(link, algorithm, settings, stream=False), _backend, 1)

    def detect(self, received: ArrayLike, count: int | None = None) -> Indices:
        """Return the indices of `count` symbols, by default one a sample.

        `received` may run on into the channel's tail. Its leading axes are a batch.
        """
        return self._detect(received, count)[0]

    def _detect(self, received: ArrayLike, count: int | None) -> tuple[Indices, Report | None]:
        values = array("received", received)
        # A block that is too long is refused before the copies that scaling makes.
        most = lib.LFEC_RELAY_MAX_SYMBOLS
        integer_in("count", values.shape[-1] if count is None else count, 0, most)
        samples = to_pairs(values, self._config.description.unit)
        *batch, length, _ = samples.shape
        count = integer_in("count", length if count is None else count, 0, most)
        if length < count:
            raise ValueError(
                f"{length} samples are too few for {count} symbols: give at least one for each"
            )
        with self._exclusive:
            # Planned for this very length, so that auto's choice owes nothing to earlier calls.
            if self._planned != max(count, 1):
                self._set_up(max(count, 1))
            indices = np.empty((*batch, count), np.uint8)
            source, target = ffi.from_buffer(samples), ffi.from_buffer(BYTES, indices)
            stride = 2 * length * samples.itemsize
            calls = ffi.new("lfec_relay_report[]", math.prod(batch))
            for block in range(len(calls)):
                given, room = source + block * stride, target + block * count
                check(self._job.decode(given, length, count, room, count, calls + block), "a block")
            self._record(calls, batch)
            return indices, self._report


class StreamDetector(_Engine):
    """Detects an endless stream, in fixed memory, from the link's first sample.

    `delay` is the least look-ahead of a decision in samples, by default set from the taps. The
    other arguments are those of `Detector`.
    """

    @with_keywords(CATALOGUE.names(stream=True))
    def __init__(
        self,
        link: Link,
        *,
        algorithm: str = "auto",
        _backend: Backend = Job,
        **settings: int | None,
    ) -> None:
        super().__init__(Config(link, algorithm, settings, stream=True), _backend, 0)
        self._progress = ffi.new("lfec_progress *")
        self._call = ffi.new("lfec_relay_report[1]")
        self._latency = self._job.latency()

    @property
    def latency(self) -> int:
        """The most symbols that are ever held back."""
        return self._latency

    def push(self, chunk: ArrayLike) -> Indices:
        """Take any number of samples, and return the symbols that are ready.

        The symbols never depend on where the chunks are cut. A refused chunk leaves no trace.
        """
        samples = to_pairs(chunk, self._config.description.unit)
        if samples.ndim != 2:
            raise ValueError(
                f"a stream's chunk must have one axis of samples, not {samples.shape[:-1]}: "
                "Detector takes batches"
            )
        return self._run(self._job.push, len(samples), ffi.from_buffer(samples), len(samples))

    def flush(self) -> Indices:
        """Return the remaining symbols, to make one for each sample, and reset."""
        return self._run(self._job.flush, 0)

    def reset(self) -> None:
        """Forget the stream so far."""
        with self._exclusive:
            check(self._job.reset(), "a reset")

    def _run(self, function: Any, count: int, *source: Any) -> Indices:
        indices = np.empty(count + self._latency, np.uint8)
        target = ffi.from_buffer(BYTES, indices)
        with self._exclusive:
            status = function(*source, target, len(indices), self._progress, self._call)
            check(status, "a stream")
            self._record(self._call, None)
            return indices[: self._progress.written].copy()
