"""The messages of the relay family."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from lazyfec._base.native import ffi, lib
from lazyfec._decoding.job import Order
from lazyfec._families.wire import (
    CONFIGURE,
    Call,
    Costs,
    Wire,
    pack,
    pack_text,
)
from lazyfec.relay import Report

_ROW = np.dtype([("first", "u4"), ("taps", "u2"), ("weights", "u2")])
# 160 cycles at 16 MHz: what a board may spend on a branch before it is taken to be dead.
_SLOWEST_SECONDS_PER_BRANCH = 10e-6
_LEAST_BRANCHES = 256  # a symbol; they stand for whitening and the like


@dataclass(frozen=True, eq=False)
class BoardRelayReport(Costs, Report):
    """The host's report, and what the call cost on the board."""


def _channel_bytes(channel: Any) -> Iterator[bytes]:
    """Write an `lfec_relay_channel`, and then each simpler one."""
    while channel != ffi.NULL:
        rows = np.frombuffer(ffi.buffer(channel.rows, 8 * channel.row_count), _ROW)
        terms = np.frombuffer(ffi.buffer(channel.terms, 6 * channel.term_count), np.int16)
        shape = channel.format, channel.order, channel.period, channel.lead, channel.shift
        yield (
            pack("8I", *shape, channel.approximate, channel.row_count, channel.term_count)
            + rows.astype(_ROW.newbyteorder("<")).tobytes()
            + terms.astype("<i2").tobytes()
            + bytes(terms.nbytes % 4)
        )
        channel = channel.simpler


class RelayWire(Wire):
    """Family 3."""

    number = 3
    report = BoardRelayReport
    fixed = ("delay", "work_limit", "max_states", "max_workspace")
    setup = "latency:I"
    decode = "input samples symbols output capacity report"
    flush = "output capacity progress report"
    outcome = "symbols:Q expansions:Q branches:Q exact:? ok:? algorithm:text"
    packs = False
    piece = 256, 256
    sample_type = "(2,)i2"

    def __init__(self, order: Order, config: Any) -> None:
        super().__init__(order, config)
        self.is_stream = not config.max_symbols
        summary = ffi.new("lfec_relay_summary *")
        lib.lfec_relay_summarise(config, summary)
        nodes = max(1 << min(summary.state_bits, 24), config.work_limit, _LEAST_BRANCHES)
        self._most_branches: int = nodes * config.channel.order

    def configuration(self, length: int | None, buffer: int) -> tuple[int, bytes, bytes]:
        config, channels = self.config, list(_channel_bytes(self.config.channel))
        if self.order.algorithm != "auto":
            del channels[1:]  # Only auto falls back on the simpler ones.
        description = b"".join(channels)
        limits = config.delay, config.work_limit, config.max_states, config.max_workspace
        body = pack("I", buffer) + pack_text(self.order.algorithm)
        body += pack("6IB", config.max_symbols, *limits, len(description), len(channels))
        return CONFIGURE, description, body

    def title(self, length: int | None) -> str:
        return "a relay stream" if length is None else f"blocks of {length} relay symbols"

    def options(self, call: Call, offset: int) -> tuple[bytes, bytes]:
        return b"", b"" if self.is_stream else pack("I", call.symbols)

    def seconds(self, samples: int, outputs: int) -> float:
        symbols = samples + outputs if self.is_stream else samples
        return symbols * self._most_branches * _SLOWEST_SECONDS_PER_BRANCH
