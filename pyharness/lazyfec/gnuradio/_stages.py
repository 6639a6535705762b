"""The second stage of each block, which decodes, and flushes when the scaler has finished.

GNU Radio ends a block without a last call once its input has ended and holds less than `forecast`
asks for, and Python cannot ask a buffer whether it has ended. It can ask a block, though, and the
scaler is marked as done before its buffer is. So whenever the scheduler has seen the end,
`forecast` sees it too, and asks for no more input than there is.
"""

from __future__ import annotations

import math
import time
from fractions import Fraction
from typing import Any

import numpy as np
import pmt
from numpy.typing import NDArray

from gnuradio import gr
from lazyfec import packets
from lazyfec._base.arguments import Bits, Soft
from lazyfec._decoding.stream_decoder import StreamDecoder
from lazyfec.gnuradio._scaler import Scaler
from lazyfec.gnuradio._stream_block import WORK_DONE, StreamBlock

_NO_BITS: Bits = np.empty(0, np.uint8)
# A block of messages alone reads each port in turn, and ends on reading that its sender has. A PDU
# that arrived together with that news could go unread, so the news comes this much later.
_SECONDS_AFTER_LAST_PDU = 0.05


class _Stage(StreamBlock):
    def __init__(self, name: str, scaler: Scaler) -> None:
        super().__init__(name, np.int8, np.uint8)
        self._scaler = scaler
        # Taking half of the buffer at most lets the scaler fill the other half meanwhile.
        self._most_symbols = max(scaler.buffer_symbols // 2, 1 << 15)

    def start(self) -> bool:
        self._scaler_is_done = self._scaler.detail().done
        self._scaler.reader_is_done = self.detail().done
        self._saw_end = False
        return super().start()

    def _offered_all(self) -> bool:
        """Tell, once in a call, whether its input is all that is left.

        That input was counted before the call, so only an end seen in an earlier call proves it.
        """
        saw_end, self._saw_end = self._saw_end, self._scaler_is_done()
        return saw_end


class BitStage(_Stage):
    """Runs a stream decoder, and keeps the bits for which the output has no room yet."""

    def __init__(self, scaler: Scaler, decoder: StreamDecoder, rate: Fraction) -> None:
        super().__init__("lazyfec_bits", scaler)
        self._decoder = decoder
        self.set_relative_rate(rate.numerator, rate.denominator)  # which places the tags
        self.set_min_output_buffer(0, math.ceil(scaler.buffer_symbols * rate))

    def _begin_stream(self) -> None:
        self._decoder.reset()
        self._waiting = _NO_BITS

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0 if self._waiting.size or self._scaler_is_done() else 1]

    def general_work(self, inputs: list[Soft], outputs: list[NDArray[Any]]) -> int:
        is_all = self._offered_all()
        if not self._waiting.size:
            if (symbols := inputs[0][: self._most_symbols]).size:
                self._waiting = self._decoder.push(symbols)
                self.consume(0, symbols.size)
            elif is_all:
                self._waiting = self._decoder.flush()  # A second flush gives nothing.
                if not self._waiting.size:
                    return WORK_DONE
        room = outputs[0]
        bits, self._waiting = self._waiting[: room.size], self._waiting[room.size :]
        room[: bits.size] = bits
        return bits.size


class PacketStage(_Stage):
    """Runs a receiver, and publishes its packets.

    It has an output that it never writes to, because a sink whose input is empty and has ended is
    not even asked for a forecast.
    """

    def __init__(self, scaler: Scaler, receiver: packets.Receiver) -> None:
        super().__init__("lazyfec_packets", scaler)
        self._receiver = receiver
        self._port = pmt.intern("out")
        self._quiet_until = 0.0
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.set_max_noutput_items(1)  # or each smaller amount would get a forecast too
        self.message_port_register_out(self._port)

    def _begin_stream(self) -> None:
        self._publish(self._receiver.flush())  # what a run that was stopped left behind

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0 if self._scaler_is_done() else 1]

    def general_work(self, inputs: list[Soft], outputs: list[NDArray[Any]]) -> int:
        is_all = self._offered_all()
        if (symbols := inputs[0][: self._most_symbols]).size:
            self._publish(self._receiver.push(symbols))
            self.consume(0, symbols.size)
        elif is_all:
            self._publish(self._receiver.flush())
            time.sleep(max(0, self._quiet_until - time.monotonic()))
            return WORK_DONE
        return 0

    def _publish(self, found: list[packets.Packet]) -> None:
        for data, position, corrected in found:
            facts = pmt.dict_add(pmt.make_dict(), pmt.intern("position"), pmt.from_uint64(position))
            facts = pmt.dict_add(facts, pmt.intern("corrected"), pmt.from_long(corrected))
            payload = pmt.init_u8vector(len(data), list(data))
            self.message_port_pub(self._port, pmt.cons(facts, payload))
            self._quiet_until = time.monotonic() + _SECONDS_AFTER_LAST_PDU
