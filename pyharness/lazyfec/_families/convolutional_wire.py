"""The messages of the convolutional family, which frames and streams share."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from lazyfec._base.native import ffi, lib
from lazyfec._decoding.job import Order
from lazyfec._decoding.report import Report
from lazyfec._families.wire import (
    CONFIGURE,
    CONFIGURE_ANY,
    Call,
    Costs,
    Wire,
    pack,
    packed_size,
)

# 320 cycles at 16 MHz: what a board may spend on a node before it is taken to be dead.
SLOWEST_SECONDS_PER_NODE = 20e-6
_DEFAULT_WORK_LIMIT = 10_000  # fano's, which serves here only to bound a wait


@dataclass(frozen=True, eq=False)
class BoardReport(Costs, Report):
    """The host's report, and what the call cost on the board."""


def _pattern_bytes(pattern: Any) -> bytes:
    """Copy the bits of an lfec_pattern."""
    return bytes(ffi.buffer(pattern.bits, packed_size(pattern.length))) if pattern.length else b""


def _list_keys(config: Any) -> dict[str, int]:
    """Spell an lfec_list_config in values of 32 bits. Those that are 0 need not travel."""
    crc = config.check
    keys = {"list_size": config.list_size, "metric_limit": config.metric_limit}
    keys |= {"width": crc.width, "reflect": crc.reflect}
    for name in ("polynomial", "init", "xor_out"):
        keys[f"{name}_high"], keys[name] = divmod(getattr(crc, name), 1 << 32)
    return {key: value for key, value in keys.items() if value}


class ConvolutionalWire(Wire):
    """Family 1."""

    number = 1
    report = BoardReport
    fixed = ("m", "max_nodes", "work_limit")
    setup = "delay:I latency:I"
    decode = "options input samples frames output capacity report fits"
    flush = "options output capacity progress report"
    outcome = (
        "bits:Q expansions:Q clean_steps:Q lazy_steps:Q viterbi_steps:Q "
        "fit.compared:Q fit.corrected:Q fit.metric:Q fit.ok:? kernel:text"
    )
    details = "states_reached:Q additions:Q comparisons:Q sections:list"
    piece = 1024, 256
    sample_type = "i1"

    def __init__(self, order: Order, config: Any) -> None:
        lists = order.prefix == "lfec_list"
        super().__init__(order, config.decoder if lists else config)
        self.is_stream = order.prefix == "lfec_stream"
        if lists:
            self.keyed |= _list_keys(config)
            self.decode += " ranks"
            self.outcome += " rank:I"

    def configuration(self, length: int | None, buffer: int) -> tuple[int, bytes, bytes]:
        config, code = self.config, self.config.code
        body = pack("BI", length is None, buffer) + self.names
        body += pack("III", config.flags & ~lib.LFEC_UNPACKED, length or 0, config.termination)
        body += pack("iiI", config.start_state, config.end_state, config.delay)
        body += pack("IIII", code.constraint_length, code.outputs, code.invert, code.feedback)
        body += pack("II", 0, code.puncture.length)
        more = config.m, config.max_nodes, config.work_limit, code.inputs
        kind = CONFIGURE_ANY if any(more) or self.keyed else CONFIGURE
        body += pack("IIII", *more) if kind == CONFIGURE_ANY else b""
        if entries := code.inputs * code.outputs:
            body += pack(f"{entries}H", *code.matrix[0:entries])
        else:
            body += pack(f"{code.outputs}I", *code.taps[0 : code.outputs])
        return kind, _pattern_bytes(code.puncture), body

    def title(self, length: int | None) -> str:
        return "a stream" if length is None else f"frames of {length} bits"

    def options(self, call: Call, offset: int) -> tuple[bytes, bytes]:
        frame, length = call.options, call.options.puncture.length
        ends = frame.termination, frame.start_state, frame.end_state
        fields = pack("IIIIii", offset if length else 0, length, frame.bits, *ends)
        return _pattern_bytes(frame.puncture), fields

    def samples(self, call: Call) -> int:
        symbols = ffi.new("size_t *", call.samples)
        if call.options.bits:  # What follows the tail need not travel.
            lib.lfec_frame_symbols(self.config.code, call.options, call.options.bits, symbols)
        return int(symbols[0])

    def seconds(self, samples: int, outputs: int) -> float:
        code, config = self.order.code, self.config
        pushed = math.ceil(samples * code.rate) if self.is_stream else 0
        steps = pushed + outputs // code.inputs + code.constraint_length
        if self.order.algorithm == "fano":
            nodes = config.work_limit or _DEFAULT_WORK_LIMIT
        else:
            nodes = code.states << (code.inputs - 1)  # of two edges
            # At worst, tail-biting takes a pass from every state, each far quicker than a search.
            nodes *= 1 + nodes // 8 if config.termination == lib.LFEC_TAIL_BITING else 1
        if paths := self.keyed.get("list_size"):  # each of which may take two passes
            nodes += (2 * paths + code.states) * code.states
        return float(steps * nodes * SLOWEST_SECONDS_PER_NODE)
