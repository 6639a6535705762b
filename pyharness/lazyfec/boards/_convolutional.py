"""The messages of the convolutional family, which frames and streams share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from lazyfec._base.native import ffi, lib
from lazyfec._codes.code import Code
from lazyfec._codes.options import SECTIONED_ALGORITHMS
from lazyfec._decoding.config import refusal
from lazyfec.boards._packets import Fields, Message, pack, pack_names, packed_size
from lazyfec.boards._report import BoardReport
from lazyfec.boards._session import Cost, Session

_CONFIGURE, DECODE, PUSH, FLUSH, _CONFIGURE_ANY = (Message(1, kind) for kind in (1, 2, 3, 4, 6))

# 320 cycles at 16 MHz: what a board may spend on a node before it is taken to be dead.
_SLOWEST_SECONDS_PER_NODE = 20e-6
_DEFAULT_WORK_LIMIT = 10_000  # fano's, which serves here only to bound a wait
_STAGES = ("clean", "lazy", "viterbi")


class Setup(NamedTuple):
    """What configuring gave."""

    workspace_bytes: int
    buffer_bytes: int
    delay: int
    latency: int


class Outcome(NamedTuple):
    """What one of the library's calls gave."""

    cost: Cost
    taken: int
    written: int
    bits: int
    expansions: int
    clean_steps: int
    lazy_steps: int
    viterbi_steps: int
    compared: int
    corrected: int
    metric: int
    ok: int
    kernel: str
    operations: tuple[int, ...] | None  # states reached, additions and comparisons
    section_states: tuple[int, ...]


class Places(NamedTuple):
    """Where a call's symbols and bits lie in the board's buffer."""

    input_offset: int
    symbols: int
    output_offset: int
    capacity: int


def pattern_bytes(pattern: Any) -> bytes:
    """Copy the bits of an lfec_pattern."""
    return bytes(ffi.buffer(pattern.bits, packed_size(pattern.length))) if pattern.length else b""


def frame_fields(frame: Any, pattern_offset: int = 0) -> bytes:
    """Write an lfec_frame, whose pattern is in the buffer if it has one."""
    length = frame.puncture.length
    ends = frame.termination, frame.start_state, frame.end_state
    return pack("IIIIii", pattern_offset if length else 0, length, frame.bits, *ends)


def _counts(reply: Fields) -> tuple[tuple[int, ...] | None, tuple[int, ...]]:
    """Read what ends an outcome, if details were asked for and the firmware counts operations."""
    if reply.exhausted:
        return None, ()
    *operations, sections = reply.integers("3QB")
    return tuple(operations), reply.integers(f"{sections}Q")


def _code_fields(config: Any) -> tuple[Message, bytes]:
    """Write the code and the settings, in the oldest message that can hold them."""
    code = config.code
    fields = pack("IIII", code.constraint_length, code.outputs, code.invert, code.feedback)
    fields += pack("II", 0, code.puncture.length)
    if code.inputs:
        count = code.inputs * code.outputs
        generators = pack(f"{count}H", *code.matrix[0:count])
    else:
        generators = pack(f"{code.outputs}I", *code.taps[0 : code.outputs])
    more = config.m, config.max_nodes, config.work_limit, code.inputs
    if any(more):
        return _CONFIGURE_ANY, fields + pack("IIII", *more) + generators
    return _CONFIGURE, fields + generators


class RemoteDecoder:
    """A C decoder on the board, which holds one at a time. It works on packed bits."""

    def __init__(
        self, session: Session, code: Code, config: Any, algorithm: str, kernel: str | None
    ) -> None:
        self._session, self._code, self._config = session, code, config
        self._names = pack_names(algorithm, kernel)
        self._job = self._algorithm = algorithm
        self.setup = Setup(0, 0, 0, 0)

    @property
    def is_loaded(self) -> bool:
        """Whether the board still holds this decoder, as far as the host knows."""
        return self._session.owner is self

    def load(self, job: str, *, max_bits: int | None, buffer_bytes: int) -> None:
        """Start afresh, in place of any other decoder. Without `max_bits`, decode a stream."""
        session, config, code = self._session, self._config, self._config.code
        self._job = job
        session.drop_decoder()  # which may have left no room for the pattern
        session.write(0, pattern_bytes(code.puncture))
        flags = config.flags & ~lib.LFEC_UNPACKED
        message, code_fields = _code_fields(config)
        body = (
            pack("BI", max_bits is None, min(buffer_bytes, 0xFFFFFFFF))
            + self._names
            + pack("III", flags, max_bits or 0, config.termination)
            + pack("iiI", config.start_state, config.end_state, config.delay)
            + code_fields
        )
        reply = session.request(message, body, job, self._seconds_for(1))
        status, *setup = reply.integers("iIIII")
        if status:
            raise refusal(status, f"{job} on {session.name}", config, stream=max_bits is None)
        session.owner, self.setup = self, Setup(*setup)

    def _seconds_for(self, steps: int) -> float:
        if self._algorithm == "fano":
            nodes = self._config.work_limit or _DEFAULT_WORK_LIMIT
            return float(steps * nodes * _SLOWEST_SECONDS_PER_NODE)
        states = self._code.states << (self._code.inputs - 1)  # in nodes of two edges
        # At worst, tail-biting takes a pass from every state; a pass is far quicker than a search.
        passes = 1 + states // 8 if self._config.termination == lib.LFEC_TAIL_BITING else 1
        return float(steps * states * passes * _SLOWEST_SECONDS_PER_NODE)

    def call(self, message: Message, places: Places, frame: bytes, steps: int) -> Outcome:
        """Run and measure a call that covers at most `steps` steps of the trellis."""
        body = pack("BIIII", True, *places) + frame
        reply = self._session.request(message, body, self._job, self._seconds_for(steps))
        cost = self._session.cost(reply)
        return Outcome._make([cost, *reply.integers("II8QB"), reply.text(), *_counts(reply)])

    def report(self, outcomes: Sequence[Outcome], batch: tuple[int, ...] | None) -> BoardReport:
        """Sum up a call for each frame of a batch or, without one, a stream's calls."""

        def per_frame(values: list[int]) -> Any:
            array = np.array(values, np.int64)
            return array.sum() if batch is None else array.reshape(batch)[()]

        def detail(name: str) -> Any:
            wanted = self._config.flags & lib.LFEC_DETAILS
            return per_frame([getattr(each, name) for each in outcomes]) if wanted else None

        steps = {
            stage: sum(getattr(each, f"{stage}_steps") for each in outcomes) for stage in _STAGES
        }
        counts = [each.operations for each in outcomes if each.operations]
        counted = self._config.flags & lib.LFEC_DETAILS and len(counts) == len(outcomes)
        reached, additions, comparisons = (
            sum(each[i] for each in counts) if counted else None for i in range(3)
        )
        sections = None
        if counted and batch is not None and self._algorithm in SECTIONED_ALGORITHMS:
            sections = tuple(
                sum(each.section_states[i] for each in outcomes) for i in range(self._code.outputs)
            )
        return BoardReport(
            kernel=outcomes[0].kernel if outcomes else "",
            expansions=sum(each.expansions for each in outcomes),
            shares={stage: count / (sum(steps.values()) or 1) for stage, count in steps.items()},
            ok=per_frame([not each.ok for each in outcomes]) == 0,
            compared=detail("compared"),
            corrected=detail("corrected"),
            metric=detail("metric"),
            states_reached=reached,
            additions=additions,
            comparisons=comparisons,
            section_states=sections,
            count=per_frame([each.cost.units for each in outcomes]),
            unit=self._session.description.unit,
            stack_bytes=max((each.cost.stack_bytes for each in outcomes), default=0),
            workspace_bytes=self.setup.workspace_bytes,
        )
