"""Runs a job of any family on a board, behind the verbs that it has on the host."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lazyfec._base.arguments import brief
from lazyfec._base.native import ffi, lib
from lazyfec._decoding.job import Job, Order
from lazyfec._families import wire
from lazyfec._families.registry import wire_of
from lazyfec._families.wire import Call, pack, pack_text, packed_size
from lazyfec.boards._errors import BoardError, SessionLostError
from lazyfec.boards._packets import Fields, Message, Result
from lazyfec.boards._refusals import refusal
from lazyfec.boards._session import Cost, Session, deepest


class _RefusedError(Exception):
    """Carries the library's status out of a call that takes several requests."""


class _Outcome(NamedTuple):
    """What one of the library's calls gave."""

    cost: Cost
    taken: int
    output: NDArray[np.uint8]
    report: dict[str, Any]


def _status(action: Callable[[], object]) -> int:
    try:
        action()
    except _RefusedError as error:
        return int(error.args[0])
    return 0


def _stream_loss(cause: object) -> BoardError:
    return BoardError(f"the stream is lost, because {cause}: call reset() to begin a new one")


@cache
def _permanent(text: str) -> Any:
    return ffi.new("char[]", text.encode())


def _named(names: str, arguments: Sequence[Any]) -> Call:
    return Call(**dict(zip(names.split(), arguments)))


class RemoteJob(Job):
    """A C decoder on a board, which holds one at a time.

    A frame loads the decoder if need be, and runs again if the board resets under it. A stream that
    has begun cannot be recovered: `push` and `flush` then raise until `reset` is called.
    """

    def __init__(self, session: Session, order: Order) -> None:
        if order.kernel is not None and not isinstance(order.kernel, str):
            raise TypeError(f"kernel must be a name such as 'scalar', not {brief(order.kernel)}")
        super().__init__(order._replace(kernel=None))  # Only the board knows its kernels.
        self._session, self._order, self.exclusive = session, order, session.exclusive
        self.decode, self.push, self.flush = self._decode, self._push, self._flush
        self.reset = self._reset
        self.delay = lambda: self._setup["delay"]
        self.latency = lambda: self._setup.get("latency", 0)
        self.states_reached = lambda section: sum(each[section] for each in self._sections)
        self._setup: dict[str, int] = {}
        self._sections: list[tuple[int, ...]] = []
        self._unsettled: list[Cost] = []
        self._loaded_for: tuple[int | None, int] | None = None
        self._begun = False

    def configure(self, *configs: Any, allocate: object = None) -> int:
        """Load a stream at once. A frame's length is not known yet, so the host checks those."""
        self._wire, self._loaded_for = wire_of(self._order)(self._order, *configs), None
        self.packs = self._wire.packs
        if self._wire.is_stream:
            return self._reset()
        if getattr(lib, f"{self._order.prefix}_size")(*configs):
            return 0
        return Job(self.order).configure(*configs)  # which tells why

    def settle(self, batch: Sequence[int] | None, /) -> None:
        """Keep the cost of each frame, or the sum of a stream's calls."""
        costs, self._unsettled = self._unsettled, []
        if batch is not None:  # A call that failed may have left some in front.
            costs = costs[len(costs) - int(np.prod(batch)) :]
        counts = np.array([cost.units for cost in costs], np.int64)
        self._costs = wire.Costs(
            count=counts.sum() if batch is None else counts.reshape(batch)[()],
            unit=self._session.description.unit,
            stack_bytes=deepest(cost.stack_bytes for cost in costs),
            workspace_bytes=self.workspace_bytes,
        )

    def costed(self, report: Any) -> Any:
        """Add what the last settled call cost."""
        return report and self._wire.report(**vars(report), **vars(self._costs))

    def placed(self, description: str) -> str:
        """Name the board."""
        return f"<{description} on {self._session.name}>"

    def _request(self, kind: int, body: bytes, seconds: float = 0) -> Fields:
        return self._session.request(Message(self._wire.number, kind), body, self._title, seconds)

    def _load(self, length: int | None, buffer: int) -> None:
        """Take the place of any other decoder, unless this one is there already."""
        session, keyed = self._session, self._wire.keyed
        if session.owner is self and self._loaded_for == (length, buffer):
            return
        self._title = f"{self._order.algorithm} on {self._wire.title(length)}"
        kind, upload, body = self._wire.configuration(length, min(buffer, 0xFFFFFFFF))
        if keyed:  # Otherwise the oldest message that can say it all reaches older firmware too.
            kind, body = wire.CONFIGURE_KEYED, body + pack("B", len(keyed))
            body += b"".join(pack_text(key) + pack("I", value) for key, value in keyed.items())
        session.drop_decoder()  # whose share may leave no room for the upload
        session.write(0, upload)
        reply = self._request(kind, body, self._wire.seconds(0, 1))
        status, size, _ = reply.integers("iII")
        if status == lib.LFEC_ERROR_SETTING:  # which the host's library has accepted
            raise refusal(session.name, self._title, Result.UNKNOWN_SETTING, Fields(b""))
        if status:
            raise _RefusedError(status)
        self.workspace_bytes, self._setup = size, reply.named(self._wire.setup)
        session.owner, self._loaded_for = self, (length, buffer)

    def _samples(self, call: Call) -> NDArray[Any]:
        """Give the input in the wire's byte order, with a sample in each row of each frame."""
        kind = np.dtype(self._wire.sample_type)
        data = ffi.buffer(call.input, call.frames * call.samples * kind.itemsize)
        values = np.frombuffer(data, kind.base).astype(kind.base.newbyteorder("<"))
        return values.reshape(call.frames, call.samples, *kind.shape)

    def _call(
        self, kind: int, data: bytes, rest: bytes, *, size: int, place: tuple[int, int], length: int
    ) -> _Outcome:
        """Measure a call on the first `size` bytes of the data. Its output goes to `place`."""
        session, samples = self._session, size // np.dtype(self._wire.sample_type).itemsize
        session.write(0, data)
        body = pack("BIIII", True, 0, size, *place) + rest
        reply = self._request(kind, body, self._wire.seconds(samples, length + self.latency()))
        cost = session.cost(reply)
        if cost.status and (kind, cost.status) != (wire.FLUSH, lib.LFEC_ERROR_OUTPUT_FULL):
            raise _RefusedError(cost.status)
        taken, written = reply.integers("II")
        report = reply.named(self._wire.outcome)
        report |= {} if reply.exhausted else reply.named(self._wire.details)
        count = length or written
        read = session.read(place[0], packed_size(count) if self.packs else count)
        output = np.frombuffer(read, np.uint8)
        output = np.unpackbits(output, count=count) if self.packs else output
        return _Outcome(cost, taken, output, report)

    def _deliver(self, call: Call, outcomes: Sequence[_Outcome]) -> None:
        """Fill in the caller's output, progress and report, as one C call would have."""
        output = b"".join(each.output.tobytes() for each in outcomes)
        if len(output) > call.capacity:
            raise BoardError(f"{self._session.name} gave more output than its input can hold")
        ffi.memmove(call.output, output, len(output))
        self._unsettled += (each.cost for each in outcomes)
        self._sections = [each.report.pop("sections", ()) for each in outcomes]
        if call.progress:
            call.progress.taken, call.progress.written = call.samples, len(output)
        if not call.report:
            return
        ffi.buffer(call.report)[:] = bytes(len(ffi.buffer(call.report)))
        for field in f"{self._wire.outcome} {self._wire.details}".split():
            name, kind = field.split(":")
            values = [each.report[name] for each in outcomes if name in each.report]
            part, _, name = name.rpartition(".")
            target = getattr(call.report[0], part) if part else call.report[0]
            if name == "rank":
                call.ranks[0 : len(values)] = values
            elif kind == "text":
                setattr(target, name, _permanent(values[0] if values else ""))
            elif kind != "list":
                setattr(target, name, all(values) if kind == "?" else sum(values))
            if part and call.fits:
                for fit, value in zip(call.fits, values):
                    setattr(fit, name, value)

    def _decode(self, *arguments: Any) -> int:
        call = _named(self._wire.decode, arguments)
        length, self._begun = call.capacity // max(call.frames, 1), False
        capacity = packed_size(length) if self.packs else length
        frames = self._samples(call)[:, : self._wire.samples(call)]

        def attempt(frame: bytes) -> _Outcome:
            upload, rest = self._wire.options(call, len(frame))
            data = frame + upload
            self._load(length, len(data) + capacity)
            place = len(data), capacity
            return self._call(wire.DECODE, data, rest, size=len(frame), place=place, length=length)

        attempts = (partial(attempt, frame.tobytes()) for frame in frames)
        return _status(lambda: self._deliver(call, [*map(self._session.despite_resets, attempts)]))

    @property
    def _stream_place(self) -> tuple[int, int]:
        samples, capacity = self._wire.piece
        return samples * np.dtype(self._wire.sample_type).itemsize, capacity

    def _begin(self) -> None:
        self._load(None, sum(self._stream_place))
        if self._start is not None:
            (status,) = self._request(wire.RESET, self._start).integers("i")
            if status:
                raise _RefusedError(status)

    def _reset(self, *arguments: Any) -> int:
        self._start, self._loaded_for, self._begun = self._wire.start(*arguments), None, False
        return _status(partial(self._session.despite_resets, self._begin))

    def _advance(self, call: Call, action: Callable[[], list[_Outcome]], *, ends: bool) -> None:
        session = self._session

        def attempt() -> list[_Outcome]:
            if not self._begun:
                self._begin()
            session.owner = None  # so that a call which fails part-way ends the stream
            try:
                outcomes = action()
            except _RefusedError:
                session.owner = self  # The library's refusals change nothing.
                raise
            session.owner = self
            return outcomes

        if self._begun and session.owner is not self:
            raise _stream_loss(
                f"an earlier call failed, or another decoder has used {session.name}"
            )
        try:
            outcomes = attempt() if self._begun else session.despite_resets(attempt)
        except SessionLostError as error:
            raise _stream_loss(error) from None
        self._begun, self._unsettled = not ends, []
        self._deliver(call, outcomes)

    def _push(self, *arguments: Any) -> int:
        call = _named("input samples output capacity progress report", arguments)
        piece, capacity = self._wire.piece
        full = 8 * capacity if self.packs else capacity

        def push_all() -> list[_Outcome]:
            (left,), outcomes = self._samples(call), list[_Outcome]()
            while not outcomes or len(left) or outcomes[-1].output.size == full:
                data, place = left[:piece].tobytes(), self._stream_place
                last = self._call(wire.PUSH, data, b"", size=len(data), place=place, length=0)
                left = left[last.taken :]
                outcomes.append(last)
            return outcomes

        return _status(partial(self._advance, call, push_all, ends=False))

    def _flush(self, *arguments: Any) -> int:
        call, place = _named(self._wire.flush, arguments), self._stream_place
        _, rest = self._wire.options(call, 0)

        def flush_all() -> list[_Outcome]:
            outcomes: list[_Outcome] = []
            while not outcomes or outcomes[-1].cost.status:
                outcomes.append(self._call(wire.FLUSH, b"", rest, size=0, place=place, length=0))
            return outcomes

        return _status(partial(self._advance, call, flush_all, ends=True))
