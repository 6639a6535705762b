"""The messages of the CCK family."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lazyfec._base.arguments import Bits
from lazyfec._base.native import check, lib
from lazyfec.boards._packets import Message, pack, pack_names, packed_size
from lazyfec.boards._report import BoardCckReport
from lazyfec.boards._session import Cost, Session

_CONFIGURE, _DECODE, _PUSH, _FLUSH, _RESET = (Message(2, kind) for kind in range(1, 6))

# 3200 cycles at 16 MHz: what a board may spend on a chip before it is taken to be dead.
_SLOWEST_SECONDS_PER_CHIP = 200e-6


class Outcome(NamedTuple):
    """What one of the library's calls gave."""

    bits: Bits
    cost: Cost
    symbols: int
    fallbacks: int
    kernel: str


def _reference_fields(reference: Any) -> bytes:
    return pack("hh", reference.i, reference.q)


class RemoteDemodulator:
    """A C demodulator on the board, which holds one decoder at a time. It works on packed bits."""

    def __init__(self, session: Session, config: Any, algorithm: str, kernel: str | None) -> None:
        self._session, self._config = session, config
        self._names = pack_names(algorithm, kernel)
        self._job = f"{algorithm} on CCK"
        self.workspace_bytes = 0

    def load(self, sample_bytes: int, chips: int) -> None:
        """Start afresh, in place of any other decoder, with room for calls of so many chips."""
        session, config = self._session, self._config
        flags = config.flags & lib.LFEC_COHERENT | lib.LFEC_CHIPS_INT16 * (sample_bytes == 2)
        tangent = config.tangent_numerator, config.tangent_denominator
        buffer_bytes = min(2 * sample_bytes * chips + packed_size(chips), 0xFFFFFFFF)
        body = pack("I", buffer_bytes) + self._names + pack("IIII", flags, config.rate, *tangent)
        session.owner = None
        status, size, _ = session.request(_CONFIGURE, body, self._job).integers("iII")
        check(status, f"{self._job} on {session.name}")
        self.workspace_bytes = size

    def decode(self, samples: NDArray[Any], reference: Any, bits: int) -> Outcome:
        """Demodulate a payload of so many bits."""
        return self._call(_DECODE, samples, _reference_fields(reference), bits)

    def reset(self, reference: Any) -> None:
        """Begin a stream."""
        reply = self._session.request(_RESET, _reference_fields(reference), self._job)
        check(reply.integers("i")[0], self._job)

    def push(self, samples: NDArray[Any]) -> Outcome:
        """Demodulate whole symbols of a stream."""
        return self._call(_PUSH, samples)

    def flush(self) -> Outcome:
        """End a stream."""
        return self._call(_FLUSH, np.empty((0, 2), np.int8))

    def _call(
        self, message: Message, samples: NDArray[Any], reference: bytes = b"", bits: int = 0
    ) -> Outcome:
        session, chips = self._session, len(samples)
        data = samples.astype(samples.dtype.newbyteorder("<")).tobytes()
        session.write(0, data)
        # A chip carries at most a bit, and a stream may hold half a byte back.
        capacity = packed_size(bits if message == _DECODE else chips + 4)
        body = pack("BIIII", True, 0, len(data), len(data), capacity) + reference
        reply = session.request(message, body, self._job, chips * _SLOWEST_SECONDS_PER_CHIP)
        cost = session.cost(reply)
        check(cost.status, self._job)
        _, written, symbols, fallbacks = reply.integers("IIQQ")
        decoded = session.read_bits(len(data), bits or written)
        return Outcome(decoded, cost, symbols, fallbacks, reply.text())

    def report(self, outcomes: Sequence[Outcome], batch: Sequence[int] | None) -> BoardCckReport:
        """Sum up a call for each payload of a batch or, without one, a stream's calls."""
        counts = np.array([each.cost.units for each in outcomes], np.int64)
        return BoardCckReport(
            kernel=outcomes[0].kernel if outcomes else "",
            symbols=sum(each.symbols for each in outcomes),
            fallbacks=sum(each.fallbacks for each in outcomes),
            count=counts.sum() if batch is None else counts.reshape(batch)[()],
            unit=self._session.description.unit,
            stack_bytes=max((each.cost.stack_bytes for each in outcomes), default=0),
            workspace_bytes=self.workspace_bytes,
        )
