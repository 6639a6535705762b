"""What each instruction costs on each CPU. docs/cycle-model.md gives the sources."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto


class Kind(Enum):
    """The classes of instruction that some CPU times differently."""

    DATA = auto()
    REGISTER_SHIFT = auto()  # An operand shifted by a register, in the ARM instruction set.
    IF_THEN = auto()
    MULTIPLY = auto()
    MULTIPLY_ADD = auto()
    LONG_MULTIPLY = auto()
    LONG_MULTIPLY_ADD = auto()
    DIVIDE = auto()
    LOAD = auto()
    SIGNED_LOAD = auto()
    LITERAL_LOAD = auto()  # From beside the code, addressed by the program counter.
    STORE = auto()
    INDEXED_STORE = auto()  # With a register as its offset.
    LOAD_MULTIPLE = auto()
    STORE_MULTIPLE = auto()
    BRANCH = auto()
    CALL = auto()
    TABLE_BRANCH = auto()


LOADS = frozenset({Kind.LOAD, Kind.SIGNED_LOAD, Kind.LITERAL_LOAD})
SINGLE_TRANSFERS = LOADS | {Kind.STORE, Kind.INDEXED_STORE}
MULTIPLE_TRANSFERS = frozenset({Kind.LOAD_MULTIPLE, Kind.STORE_MULTIPLE})
MULTIPLIES = frozenset(
    {Kind.MULTIPLY, Kind.MULTIPLY_ADD, Kind.LONG_MULTIPLY, Kind.LONG_MULTIPLY_ADD}
)


@dataclass(frozen=True)
class Instruction:
    """As much of an instruction as its timing depends on."""

    kind: Kind
    size: int
    straddles: bool  # Its 32 bits lie in two words of memory.
    words: int  # The registers that a multiple transfer moves; otherwise 0.
    jumps: bool  # It writes the program counter, if its condition holds.
    conditional: bool
    reads: frozenset[str]
    address: frozenset[str]  # The registers that an access to memory makes its address from.
    results: tuple[str, ...]  # In the order written, without an updated base register.


@dataclass(frozen=True)
class Timings:
    """One CPU's pipeline, on memory without wait states."""

    emulated_as: str  # Unicorn's name for the CPU.
    thumb: bool
    cycles: Mapping[Kind, int]  # 1 if absent. A multiple transfer adds its words.
    refill: Mapping[Kind, int]  # Added where the instruction jumps.
    overlap: Callable[[Instruction, Instruction], int]  # Cycles lost or saved between neighbours.
    shortest_multiple: int = 0

    def cost(self, instruction: Instruction, jumped: bool) -> int:
        """Give the cycles of one instruction by itself."""
        if instruction.jumps and not jumped:
            return 1
        cycles = self.cycles.get(instruction.kind, 1) + instruction.words
        if jumped:
            return cycles + self.refill.get(instruction.kind, self.refill[Kind.DATA])
        return max(cycles, self.shortest_multiple) if instruction.words else cycles


def _no_overlap(_first: Instruction, _second: Instruction) -> int:
    return 0


def _armv7m_overlap(first: Instruction, second: Instruction) -> int:
    if second.kind is Kind.IF_THEN:
        return -1 if first.size == 2 else 0
    feeds_address = not second.address.isdisjoint(first.results)
    if first.kind not in LOADS:
        return int(feeds_address and first.kind is not Kind.LOAD_MULTIPLE)
    # A store with a constant offset is down to one cycle already.
    can_follow = second.kind in SINGLE_TRANSFERS and second.kind is not Kind.STORE
    starved = first.straddles and second.straddles  # The fetches cannot keep up.
    return -int(can_follow and not (feeds_address or second.jumps or starved))


def _strongarm_overlap(first: Instruction, second: Instruction) -> int:
    late = first.kind in LOADS or first.kind in MULTIPLIES or first.kind is Kind.LOAD_MULTIPLE
    return int(late and first.results[-1] in second.reads)


_CORTEX_M0 = Timings(
    emulated_as="CORTEX_M0",
    thumb=True,
    cycles={**dict.fromkeys(SINGLE_TRANSFERS, 2), Kind.CALL: 2},
    refill={Kind.DATA: 2, Kind.LOAD_MULTIPLE: 3},
    overlap=_no_overlap,
)

_ARMV7M_CYCLES = {
    Kind.LOAD: 2,
    Kind.SIGNED_LOAD: 2,
    Kind.LITERAL_LOAD: 3,  # It contends with the fetch of instructions.
    Kind.INDEXED_STORE: 2,
    Kind.DIVIDE: 7,
    Kind.TABLE_BRANCH: 3,
}

_CORTEX_M4 = Timings(
    emulated_as="CORTEX_M4",
    thumb=True,
    cycles=_ARMV7M_CYCLES,
    refill={Kind.DATA: 2, Kind.LOAD: 3, Kind.TABLE_BRANCH: 3},
    overlap=_armv7m_overlap,
)

_CORTEX_M3 = replace(
    _CORTEX_M4,
    emulated_as="CORTEX_M3",
    cycles={
        **_ARMV7M_CYCLES,
        Kind.MULTIPLY_ADD: 2,
        Kind.LONG_MULTIPLY: 4,
        Kind.LONG_MULTIPLY_ADD: 6,
    },
)

_STRONGARM = Timings(
    emulated_as="SA1110",
    thumb=False,
    cycles={
        Kind.REGISTER_SHIFT: 2,
        Kind.MULTIPLY: 2,
        Kind.MULTIPLY_ADD: 2,
        Kind.LONG_MULTIPLY: 3,
        Kind.LONG_MULTIPLY_ADD: 3,
        Kind.SIGNED_LOAD: 2,
        Kind.LOAD_MULTIPLE: 0,
        Kind.STORE_MULTIPLE: 0,
    },
    refill={Kind.DATA: 2, Kind.BRANCH: 1, Kind.CALL: 1, Kind.LOAD: 3, Kind.LOAD_MULTIPLE: 3},
    overlap=_strongarm_overlap,
    shortest_multiple=2,
)

TIMINGS = {
    "cortex-m0": _CORTEX_M0,
    "cortex-m3": _CORTEX_M3,
    "cortex-m4": _CORTEX_M4,
    "strongarm": _STRONGARM,
}


def supports(cpu_target: str) -> bool:
    """Say whether there is a model of this target's CPU."""
    return cpu_target in TIMINGS
