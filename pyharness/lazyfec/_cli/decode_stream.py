"""Decodes a recording as one stream."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from lazyfec import Lock, Report, StreamDecoder
from lazyfec._base.arguments import Bits, Soft
from lazyfec._cli import locks
from lazyfec._cli.error_rate import STRETCH_SYMBOLS, Sampler
from lazyfec._cli.summary import Summary
from lazyfec._codes.options import stream_termination_field
from lazyfec._files.formats import Recording
from lazyfec._files.layout import Layout
from lazyfec._files.symbols import stream_symbols


def _reports(probe: StreamDecoder, stretch: Soft) -> list[Report | None]:
    probe.push(stretch)
    pushed = probe.report
    probe.flush()
    return [pushed, probe.report]


class _Output:
    """Gives each bit once, though some leave before the decoder has decided them."""

    def __init__(self) -> None:
        self._decided = self._given = 0

    def decided(self, bits: Bits) -> Bits:
        """Take the decoder's next bits, and give those that have not left."""
        fresh = bits[self._given - self._decided :]
        self._decided += bits.size
        self._given += fresh.size
        return fresh

    def early(self, held: Bits) -> Bits:
        """Give those of the bits still in the decoder that complete bytes."""
        end = (self._decided + held.size) // 8 * 8
        fresh = held[self._given - self._decided : max(end - self._decided, 0)]
        self._given += fresh.size
        return fresh


class StreamDecoding:
    """Checks its settings at once, before any file is opened."""

    def __init__(
        self, new_stream: Callable[..., StreamDecoder], termination: str | None, *, sync: bool
    ) -> None:
        self._ending = termination or "truncated"
        stream_termination_field(self._ending)
        self._new_stream = new_stream
        self._stream = new_stream(start_state=None if termination is None else 0)
        self._guesses_start = termination is None and not sync
        self._sync = sync
        self._has_warned = False
        # Each stretch starts with a step and with the puncturing pattern.
        code = self._stream.code
        self._period = (code.puncture or "1").count("1") * code.outputs

    def bits(self, recording: Recording, layout: Layout, summary: Summary) -> Iterator[Bits]:
        """Give the decoded bits as they are decided, and whole bytes when the input pauses."""
        size = -(-STRETCH_SYMBOLS // self._period) * self._period
        pieces = stream_symbols(recording, layout)
        if not self._sync:
            probe = partial(_reports, self._new_stream(details=True))
            pieces = summary.errors.sampled(pieces, size, probe)

        def new_sampler(lock: Lock) -> Sampler:
            aligned = self._new_stream(details=True, sync=[lock.variant])
            return Sampler(summary.errors, size, partial(_reports, aligned))

        stretches, output = locks.LockedStretches(new_sampler, self._period), _Output()
        # The whole input, for as long as it is too short for any bit to have left.
        short: list[Soft] | None = [] if self._guesses_start else None
        for symbols in pieces:
            bits = self._stream.push(symbols)
            if short is not None:
                short = None if bits.size else [*short, symbols]
            self._tell_locks(summary)
            yield output.decided(bits)
            if recording.source.paused and not symbols.size:
                yield output.early(self._prefer_state_zero(short, self._held_bits()))
            if self._sync:
                stretches.add(symbols, self._stream.lock_changes)
        rest = self._stream.flush(termination=self._ending)
        self._tell_locks(summary)
        yield output.decided(self._prefer_state_zero(short, rest))
        if self._sync:
            stretches.add(np.empty(0, np.int8), self._stream.lock_changes)
            summary.locked_share = stretches.finish()

    def _held_bits(self) -> Bits:
        """Guess the bits still in the decoder. A pause need not be the end, but a tail stays."""
        return self._stream._preview("truncated")[: self._stream._preview(self._ending).size]

    def _tell_locks(self, summary: Summary) -> None:
        for lock in self._stream.lock_changes:
            summary.tell(locks.describe(lock))
            if lock.locked and not self._has_warned and (doubt := locks.doubt(lock)):
                summary.tell(doubt)
                self._has_warned = True

    def _prefer_state_zero(self, short: list[Soft] | None, otherwise: Bits) -> Bits:
        """Break the tie where a few bytes fit several start states: encoders start in 0."""
        if not short:
            return otherwise
        stream = self._new_stream(start_state=0, details=True)
        pushed, push_report = stream.push(np.concatenate(short)), stream.report
        flushed, flush_report = stream.flush(), stream.report
        if any(report and report.corrected for report in (push_report, flush_report)):
            return otherwise
        return np.concatenate([pushed, flushed])
