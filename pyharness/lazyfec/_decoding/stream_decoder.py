"""Decodes endless streams in fixed memory."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lazyfec._base.arguments import Bits, boolean, integer_in
from lazyfec._base.catalogue import with_keywords
from lazyfec._base.native import BYTES, SOFT, check, failure, ffi, lib
from lazyfec._codes.code import Code
from lazyfec._codes.options import (
    CATALOGUE,
    Frame,
    State,
    describe,
    state_field,
    stream_termination_field,
)
from lazyfec._decoding.config import new_config, refusal
from lazyfec._decoding.job import Backend, Job, Order
from lazyfec._decoding.report import Report, read_report
from lazyfec._decoding.sync import ChangeBuffer, Lock, Variant, read_lock, sync_config
from lazyfec._soft.input import StreamQuantizer

_NO_BITS: Bits = np.empty(0, np.uint8)
_from_buffer = ffi.from_buffer


class StreamDecoder:
    """Decodes a stream chunk by chunk. The bits never depend on where the chunks are cut.

    Args:
        code: The code that was sent.
        algorithm: "auto", "viterbi", "lazy", "minimal", "ma", "mma", "pma", "fma", or "bounded",
            which gives the bits of "viterbi" with its work spread evenly over the pushes.
        sync: Whether to find and follow the alignment, or the only variants to try in doing so.
        differential: Whether each bit is output XOR the one before.
        delay: The least look-ahead in steps; by default it follows from the code.
        kernel: One of `kernels()`; by default the best.
        details: Whether the report counts the corrected symbols and the operations.
        start_state: A state number; by default a stream starts anywhere.
        scale: A fixed factor from the input to int8; by default the level is followed.
        packed: Whether to give eight bits a byte, the first highest. A flush pads with zeros.
        m: The states that ma, mma, pma and fma keep. They need it.
    """

    @with_keywords(CATALOGUE.names(stream=True))
    def __init__(
        self,
        code: Code,
        *,
        algorithm: str = "auto",
        sync: bool | Iterable[Variant] = False,
        differential: bool = False,
        delay: int | None = None,
        kernel: str | None = None,
        details: bool = False,
        start_state: State = None,
        scale: float | None = None,
        packed: bool = False,
        _backend: Backend = Job,
        **settings: int | None,
    ) -> None:
        config = self._config = new_config(code, algorithm, None, details, settings, stream=True)
        config.start_state = state_field("start_state", start_state, code.states)
        if boolean("differential", differential):
            config.flags |= lib.LFEC_DIFFERENTIAL
        if delay is not None:
            config.delay = integer_in("delay", delay, 1, lib.LFEC_MAX_DELAY)
        self._code = code
        self._details = bool(details)
        self._quantizer = StreamQuantizer(scale)
        self._packed = boolean("packed", packed)
        self._spare_bits = _NO_BITS  # of packed output, until they fill a byte
        self._settings = describe(
            algorithm=algorithm, delay=delay, kernel=kernel, start_state=start_state, **settings
        )

        search = sync_config(sync)
        self._sync = search is not None
        self._settings += ", sync=True" if self._sync else ""
        self._settings += ", packed=True" if self._packed else ""
        self._changes = ChangeBuffer()
        self._lock_changes: tuple[Lock, ...] = ()

        # The two kinds of decoder have the same verbs.
        kind, configs = ("sync", (config, search)) if self._sync else ("stream", (config,))
        self._job = _backend(Order(CATALOGUE, f"lfec_{kind}", algorithm, kernel, code))
        config.kernel = self._job.kernel
        if status := self._job.configure(*configs):
            raise refusal(status, repr(self), config, stream=True)
        self._latency = self._job.latency()
        puncture = code.puncture or "1"
        self._period, self._sent = len(puncture), puncture.count("1")
        self._exclusive = self._job.exclusive
        self._progress = ffi.new("lfec_progress *")
        self._report = ffi.new("lfec_report *")

    def __repr__(self) -> str:
        return self._job.placed(f"StreamDecoder({self._code!r}, {self._settings})")

    @property
    def code(self) -> Code:
        """The code being decoded."""
        return self._code

    @property
    def delay(self) -> int:
        """The least look-ahead of a decision, in steps."""
        return self._job.delay()

    @property
    def latency(self) -> int:
        """The most bits that are ever held back."""
        return self._latency + 7 * self._packed

    @property
    def workspace_bytes(self) -> int:
        """The C decoder's memory, which never grows."""
        return self._job.workspace_bytes

    @property
    def report(self) -> Report | None:
        """What the last push or flush did, or None before the first."""
        with self._exclusive:
            return self._job.costed(read_report(self._report, None, self._details))

    @property
    def lock(self) -> Lock | None:
        """The lock that `sync` holds, or None. A flush ends it with the stream."""
        if not self._sync:
            return None
        with self._exclusive:
            lock = ffi.new("lfec_lock *")
            check(self._job.lock(lock), "reading the lock")
            return read_lock(lock, self._code) if lock.locked else None

    @property
    def lock_changes(self) -> tuple[Lock, ...]:
        """Each gain, change and loss of lock in the last push or flush."""
        return self._lock_changes

    def push(self, chunk: ArrayLike) -> Bits:
        """Take any number of soft symbols, and return the bits that are ready."""
        with self._exclusive:
            symbols = self._quantizer.quantize(chunk)
            count = symbols.size
            room = self._room_for(count)
            status = self._call(self._job.push, (_from_buffer(SOFT, symbols), count), count, room)
            if status:
                raise failure(status, "a stream's chunk")
            if self._progress.taken != count:
                raise RuntimeError("lazyfec is at fault: the stream held more than its latency")
            return self._written(room)

    def flush(self, *, termination: str = "truncated", end_state: State = None) -> Bits:
        """End the stream, return the remaining bits, and get ready for a new stream.

        Args:
            termination: "truncated" ends anywhere; "zero" ends on a tail, which is stripped.
            end_state: A state number or "unknown", to override the termination's.
        """
        field = stream_termination_field(termination)
        ending = Frame(self._code.states, field, end_state=end_state)
        with self._exclusive:
            room = self._room_for(0)
            status = self._call(self._job.flush, (ending.native,), 0, room)
            if status:
                given = f"a flush with {describe(termination=termination, end_state=end_state)}"
                raise refusal(status, given, self._config, stream=True, ends=ending.native)
            self._quantizer.reset()
            return self._written(room, is_last=True)

    def reset(self) -> None:
        """Forget the stream so far."""
        with self._exclusive:
            check(self._job.reset(), "a reset")
            self._lock_changes, self._spare_bits = (), _NO_BITS
            self._quantizer.reset()

    def _preview(self, termination: str) -> Bits:
        """Give the bits that a flush would, and leave the stream as it is."""
        # The workspace is all that C knows of a stream.
        memory = ffi.buffer(self._job.memory)
        saved, changes, quantizer = memory[:], self._lock_changes, copy.copy(self._quantizer)
        spare_bits = self._spare_bits
        try:
            return self.flush(termination=termination)
        finally:
            memory[:], self._lock_changes, self._quantizer = saved, changes, quantizer
            self._spare_bits = spare_bits

    def _call(
        self, verb: Callable[..., int], given: tuple[Any, ...], symbols: int, room: Bits
    ) -> int:
        output = (_from_buffer(BYTES, room), room.size, self._progress)
        if not self._sync:
            return verb(*given, *output, self._report)
        # Every 64 symbols, held ones included, can bring a loss and a lock.
        changes = self._changes.with_room((symbols + 2 * self._latency) // 32)
        status = verb(*given, *output, changes, self._report)
        self._lock_changes = self._changes.read(self._code)
        return status

    def _room_for(self, symbols: int) -> Bits:
        """Allocate for all the bits that could come out, so that one C call takes every symbol."""
        periods = symbols // self._sent + 2
        steps = periods * self._period // self._code.outputs + 1
        return np.empty(steps * self._code.inputs + self._latency + 8 * self._job.packs, np.uint8)

    def _written(self, room: Bits, is_last: bool = False) -> Bits:
        self._job.settle(None)
        bits = room[: self._progress.written]
        if self._packed:
            if self._spare_bits.size:
                bits = np.concatenate([self._spare_bits, bits])
            ready = bits.size if is_last else bits.size // 8 * 8
            self._spare_bits = bits[ready:].copy()
            return np.packbits(bits[:ready])
        # A short view would keep the whole buffer alive.
        return bits if 2 * bits.size > room.size else bits.copy()
