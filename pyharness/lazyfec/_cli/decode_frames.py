"""Decodes a recording as frames laid end to end."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lazyfec import Decoder, Report, SoftDecoder
from lazyfec._base.arguments import Soft
from lazyfec._base.memory import require_frame_memory
from lazyfec._cli.error_rate import STRETCH_SYMBOLS
from lazyfec._cli.summary import Summary
from lazyfec._decoding.planner import missing_symbols_hint
from lazyfec._files.formats import Recording
from lazyfec._files.grouping import Grouper
from lazyfec._files.layout import Layout
from lazyfec._files.symbols import frame_symbols

_LONG_FRAME = 1 << 20
_NUMBERS_A_LINE = 1000


class _Verdicts:
    """Counts the frames that are not ok, and tells which failed a check."""

    def __init__(self, summary: Summary) -> None:
        self._summary = summary
        self._frames = self._failed = self._rescued = 0
        self._checked = False
        self._untold: list[int] = []

    def add(self, report: Report) -> None:
        failed = np.flatnonzero(~report.ok) + self._frames
        self._frames += len(report.ok)
        self._failed += len(failed)
        if report.rank is not None:
            self._checked = True
            self._rescued += int(np.count_nonzero(report.rank))
            self._untold += failed.tolist()
            while len(self._untold) >= _NUMBERS_A_LINE:
                self._tell_numbers()

    def _tell_numbers(self) -> None:
        numbers = ", ".join(map(str, self._untold[:_NUMBERS_A_LINE]))
        del self._untold[:_NUMBERS_A_LINE]
        self._summary.warn(f"frames that failed their check, counted from 0: {numbers}")

    def close(self) -> None:
        share = f"{self._failed} of {self._frames} frames"
        if self._untold:
            self._tell_numbers()
        if self._checked:
            say = self._summary.warn if self._failed else self._summary.tell
            say(f"{share} failed their check, and the list rescued {self._rescued} others")
        elif self._failed:
            self._summary.warn(
                f"gave up on {share}, whose bits are only a guess: "
                "raise --max-nodes for astar, or --work-limit for fano and tail-biting"
            )


class FrameDecoding:
    """Checks its settings at once, before any file is opened."""

    def __init__(
        self,
        new_decoder: Callable[..., Decoder],
        termination: str,
        bits: int,
        soft: SoftDecoder | None = None,
    ) -> None:
        self._soft = soft
        self._plain = new_decoder(termination=termination)
        self._counting = new_decoder(termination=termination, details=True)
        self._bits = bits
        self._symbols = self._plain.code.frame_symbols(bits, termination=termination)
        if self._symbols > _LONG_FRAME:  # an empty batch, so that any refusal comes now
            empty = np.empty((0, self._symbols), np.int8)
            new_decoder(termination=termination).decode(empty, bits=bits)
            require_frame_memory(self._symbols)

    def _reports(self, batch: Soft) -> list[Report | None]:
        self._counting.decode(batch, bits=self._bits)
        return [self._counting.report]

    def bits(
        self, recording: Recording, layout: Layout, summary: Summary
    ) -> Iterator[NDArray[Any]]:
        """Give batches of decoded frames: their bits, or with a soft decoder their values."""
        frames = Grouper(self._symbols, "i1")
        batches = frame_symbols(recording, layout, frames)
        # A long frame is not worth decoding twice.
        counts_all = self._symbols > _LONG_FRAME
        if not counts_all:
            size = -(-STRETCH_SYMBOLS // self._symbols)
            batches = summary.errors.sampled(batches, size, self._reports)
        decoder = self._counting if counts_all else self._plain
        verdicts = _Verdicts(summary)
        for batch in batches:
            yield (self._soft or decoder).decode(batch, bits=self._bits)
            if report := decoder.report:
                verdicts.add(report)
            if counts_all:
                summary.errors.add(report)
        verdicts.close()
        if frames.rest.size:
            raise ValueError(
                f"the input ends {frames.rest.size} symbols into a frame of {self._symbols}: check "
                f"the code, --termination and --frame-bits {self._bits}, which excludes the tail"
                + missing_symbols_hint(frames.rest.size, self._symbols)
            )
