"""The messages of the relay family."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lazyfec._base.native import check, ffi, lib
from lazyfec.boards._packets import Message, pack, pack_text
from lazyfec.boards._session import Cost, Session

_CONFIGURE, _DECODE, _PUSH, _FLUSH = (Message(3, kind) for kind in range(1, 5))

_ROW = np.dtype([("first", "u4"), ("taps", "u2"), ("weights", "u2")])
_SAMPLE_BYTES = 4
# The same on every board, so that costs compare.
_PIECE_SAMPLES = 256
# 160 cycles at 16 MHz: what a board may spend on a branch before it is taken to be dead.
_SLOWEST_SECONDS_PER_BRANCH = 10e-6
_LEAST_BRANCHES = 256  # a symbol; they stand for whitening and the like

Samples = NDArray[np.int16]


class Outcome(NamedTuple):
    """What one of the library's calls gave."""

    indices: NDArray[np.uint8]
    cost: Cost
    taken: int
    expansions: int
    branches: int
    exact: bool
    ok: bool
    algorithm: str


def channel_bytes(channel: Any) -> Iterator[bytes]:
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


def _most_branches(config: Any) -> int:
    """Bound the work of a symbol."""
    summary = ffi.new("lfec_relay_summary *")
    lib.lfec_relay_summarise(config, summary)
    nodes = max(1 << min(summary.state_bits, 24), config.work_limit, _LEAST_BRANCHES)
    return int(nodes * config.channel.order)


class RemoteDetector:
    """A C detector on the board, which holds one decoder at a time."""

    def __init__(self, session: Session, config: Any, algorithm: str) -> None:
        self._session, self._config, self._algorithm = session, config, algorithm
        self._channels = list(channel_bytes(config.channel))
        if algorithm != "auto":
            del self._channels[1:]  # Only auto falls back on the simpler ones.
        self._seconds_per_symbol = _most_branches(config) * _SLOWEST_SECONDS_PER_BRANCH
        self._job = algorithm
        self._loaded_for = (0, 0)
        self.workspace_bytes = self.latency = 0

    @property
    def is_loaded(self) -> bool:
        """Whether the board still holds this detector."""
        return self._session.owner is self

    def _load(self, job: str, max_symbols: int, buffer_bytes: int) -> None:
        session, config = self._session, self._config
        self._job = f"{self._algorithm} on {job}"
        description = b"".join(self._channels)
        session.drop_decoder()  # whose share may leave no room for the description
        session.write(0, description)
        limits = config.delay, config.work_limit, config.max_states, config.max_workspace
        body = pack("I", min(buffer_bytes, 0xFFFFFFFF)) + pack_text(self._algorithm)
        body += pack("6IB", max_symbols, *limits, len(description), len(self._channels))
        status, size, _, latency = session.request(_CONFIGURE, body, self._job).integers("iIII")
        check(status, f"{self._job} on {session.name}")
        self.workspace_bytes, self.latency, session.owner = size, latency, self

    def decode(self, samples: Samples, symbols: int) -> Outcome:
        """Detect a block, in place of any other decoder."""
        needs = max(symbols, 1), samples.nbytes + symbols
        if not self.is_loaded or needs != self._loaded_for:
            self._load(f"blocks of {symbols} relay symbols", *needs)
            self._loaded_for = needs
        return self._call(_DECODE, samples, symbols, pack("I", symbols))

    def begin_stream(self) -> None:
        """Start afresh, in place of any other decoder."""
        self._load("a relay stream", 0, (_SAMPLE_BYTES + 1) * _PIECE_SAMPLES)

    def push(self, samples: Samples) -> list[Outcome]:
        """Hand over all the samples, and fetch every symbol that is ready."""
        outcomes = []
        while True:
            last = self._call(_PUSH, samples[:_PIECE_SAMPLES], _PIECE_SAMPLES)
            outcomes.append(last)
            samples = samples[last.taken :]
            if len(samples) == 0 and last.indices.size < _PIECE_SAMPLES:
                return outcomes

    def flush(self) -> list[Outcome]:
        """End the stream."""
        outcomes: list[Outcome] = []
        while not outcomes or outcomes[-1].cost.status:
            outcomes.append(self._call(_FLUSH, np.empty((0, 2), np.int16), _PIECE_SAMPLES))
        return outcomes

    def _call(
        self, message: Message, samples: Samples, capacity: int, rest: bytes = b""
    ) -> Outcome:
        session, data = self._session, samples.astype("<i2").tobytes()
        session.write(0, data)
        body = pack("BIIII", True, 0, len(data), len(data), capacity) + rest
        busy = (len(samples) + self.latency) * self._seconds_per_symbol
        reply = session.request(message, body, self._job, busy)
        cost = session.cost(reply)
        if (message, cost.status) != (_FLUSH, lib.LFEC_ERROR_OUTPUT_FULL):
            check(cost.status, self._job)
        taken, _, symbols, expansions, branches, exact, ok = reply.integers("IIQQQ??")
        indices = np.frombuffer(session.read(len(data), symbols), np.uint8)
        return Outcome(indices, cost, taken, expansions, branches, exact, ok, reply.text())
