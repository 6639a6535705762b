"""Builds a generated decoder into an emulated board's firmware, and calls it there."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lazyfec._base.arguments import Bits, Soft
from lazyfec._families import wire
from lazyfec._families.convolutional_wire import SLOWEST_SECONDS_PER_NODE, ConvolutionalWire
from lazyfec._families.generated import files_of
from lazyfec._families.wire import Costs, pack, packed_size
from lazyfec._generate.design import TARGETS, Design
from lazyfec.boards._errors import BoardError, SessionLostError
from lazyfec.boards._firmware import DECODER_ALONE, Generated
from lazyfec.boards._packets import Fields, Message
from lazyfec.boards._qemu import Machine
from lazyfec.boards._session import Cost, Session, deepest

_FAMILY = 4


class _Outcome(NamedTuple):
    cost: Cost
    bits: Bits


def with_decoder(machine: Machine, design: Design) -> Machine:
    """Give the same board with firmware that holds this decoder, and none of the library's."""
    level = "-O2" if design.optimize == "speed" and TARGETS.get(machine.target) else "-Os"
    return machine._replace(generated=Generated(files_of(design), level))


def flash_bytes(machine: Machine) -> int:
    """Measure all that such a decoder links, the C library's functions included."""
    return machine.image().with_name(DECODER_ALONE).stat().st_size


class BoardDecoder:
    """The decoder in such firmware, for frames of `bits` or else a stream.

    Attributes:
        report: What the last call cost.
    """

    def __init__(self, session: Session, design: Design, bits: int = 0) -> None:
        self._session, self._design, self._bits = session, design, bits
        if design.stream:
            self._symbols, form = ConvolutionalWire.piece[0], "a stream"
        else:
            self._symbols = design.code.frame_symbols(
                bits, termination=design.termination or "zero"
            )
            form = f"frames of {bits} bits"
        self._title = f"the state and the symbols of generated {design.algorithm} on {form}"
        (self._state_bytes,) = self._request(wire.CONFIGURE, self._symbols).integers("I")

    def _request(self, kind: int, count: int) -> Fields:
        nodes = (self._symbols + self._design.window) * self._design.code.states
        message, seconds = Message(_FAMILY, kind), nodes * SLOWEST_SECONDS_PER_NODE
        try:
            return self._session.request(message, pack("I", count), self._title, seconds)
        except SessionLostError:  # which is how the firmware answers an overflow
            raise BoardError(
                f"generated {self._design.algorithm} reset {self._session.name}, as it does when "
                "the stack is too small: take a board with more RAM"
            ) from None

    def _call(self, kind: int, soft: Soft) -> _Outcome:
        self._session.write(0, soft.tobytes())
        cost = self._session.cost(self._request(kind, self._bits or soft.size))
        if self._bits and cost.status:
            raise BoardError(f"the generated decoder refused a frame, with status {cost.status}")
        count = self._bits or cost.status  # A stream's calls return the bits that they wrote.
        data = np.frombuffer(self._session.read(self._symbols, packed_size(count)), np.uint8)
        return _Outcome(cost, np.unpackbits(data, count=count))

    def _calls(self, kind: int, pieces: list[Soft]) -> tuple[Bits, ...]:
        costs, bits = zip(*(self._call(kind, piece) for piece in pieces))
        counts = np.array([cost.units for cost in costs], np.int64)
        self.report = Costs(
            count=counts if self._bits else counts.sum(),
            unit=self._session.description.unit,
            stack_bytes=deepest(cost.stack_bytes for cost in costs),
            workspace_bytes=self._state_bytes,
        )
        return bits

    def decode(self, soft: Soft) -> Bits:
        """Decode a frame in each row."""
        return np.stack(self._calls(wire.DECODE, list(soft)))

    def push(self, soft: Soft) -> Bits:
        """Take a stream's next symbols."""
        pieces = np.split(soft, range(self._symbols, soft.size, self._symbols))
        return np.concatenate(self._calls(wire.PUSH, pieces))

    def flush(self) -> Bits:
        """End the stream."""
        return self._calls(wire.FLUSH, [np.empty(0, np.int8)])[0]
