"""The first stage of each block: GNU Radio's floats become lazyfec's soft symbols."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lazyfec._base.arguments import Soft
from lazyfec._soft.input import scale_factor
from lazyfec._soft.scaling import StreamScaler, scale_by
from lazyfec.gnuradio._stream_block import WORK_DONE, StreamBlock

_SYMBOLS_TO_DOUBT = 256
_LIKE_HARD_BITS = (
    "the input holds only 0s and 1s, like hard bits, but 0 means no information: "
    "subtract 0.5, so that a 0 is negative"
)


class Scaler(StreamBlock):
    """Scales to int8 and reverses the sign. It holds nothing back, so it needs no flush.

    An exception would kill the block's thread and leave the flowgraph waiting for it, so input
    that `StreamDecoder` refuses draws a warning here.
    """

    reader_is_done: Callable[[], bool]  # set by the stage that follows

    def __init__(self, scale: float | None, buffer_symbols: int) -> None:
        super().__init__("lazyfec_scaler", np.float32, np.int8)
        self._factor = scale_factor(scale)
        self.buffer_symbols = buffer_symbols
        self.set_min_output_buffer(0, buffer_symbols)
        self._ask_for_input_buffer()

    def _ask_for_input_buffer(self) -> None:
        """Pose as a decimator, whose input gets room for twice its factor, until `start`."""
        self.set_relative_rate(1, max(1, self.buffer_symbols // 2))

    def start(self) -> bool:
        self.set_relative_rate(1, 1)
        return super().start()

    def stop(self) -> bool:
        self._ask_for_input_buffer()
        return super().stop()

    def _begin_stream(self) -> None:
        self._level = StreamScaler()
        self._first_values = np.empty(0, np.float32)
        self._warned_of_nan = False

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [1]

    def general_work(self, inputs: list[NDArray[Any]], outputs: list[NDArray[Any]]) -> int:
        if self.reader_is_done():
            return WORK_DONE  # The scheduler would first wait for the whole buffer to fill.
        values = inputs[0][: outputs[0].size]
        if self._first_values.size < _SYMBOLS_TO_DOUBT:
            self._watch_for_hard_bits(values)
        try:
            symbols = self._scaled(values)
        except ValueError:  # A chunk that is refused leaves no trace.
            symbols = self._scaled(self._without_nan(values))
        np.negative(symbols, out=outputs[0][: symbols.size])
        self.consume(0, symbols.size)
        return symbols.size

    def _scaled(self, values: NDArray[Any]) -> Soft:
        return self._level.scale(values) if self._factor is None else scale_by(values, self._factor)

    def _without_nan(self, values: NDArray[Any]) -> NDArray[Any]:
        if not self._warned_of_nan:
            self._warned_of_nan = True
            self.logger.warn("the input holds nan, which is taken as no information")
        return np.where(np.isnan(values), np.float32(0), values)

    def _watch_for_hard_bits(self, values: NDArray[Any]) -> None:
        wanted = _SYMBOLS_TO_DOUBT - self._first_values.size
        self._first_values = np.concatenate([self._first_values, values[:wanted]])
        if values.size >= wanted and set(self._first_values.tolist()) == {0, 1}:
            self.logger.warn(_LIKE_HARD_BITS)
