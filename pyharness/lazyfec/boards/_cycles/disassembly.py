"""Turns machine code into the instructions that the timing tables know."""

from __future__ import annotations

from typing import Any

import capstone
from capstone import arm

from lazyfec.boards._cycles.timings import MULTIPLE_TRANSFERS, SINGLE_TRANSFERS, Instruction, Kind

_NAMES = {
    Kind.IF_THEN: "it",
    Kind.MULTIPLY: "mul",
    Kind.MULTIPLY_ADD: "mla mls",
    Kind.LONG_MULTIPLY: "smull umull",
    Kind.LONG_MULTIPLY_ADD: "smlal umlal",
    Kind.DIVIDE: "sdiv udiv",
    Kind.LOAD: "ldr ldrb ldrh",
    Kind.SIGNED_LOAD: "ldrsb ldrsh",
    Kind.STORE: "str strb strh",
    Kind.LOAD_MULTIPLE: "pop ldrd ldm ldmib ldmda ldmdb",
    Kind.STORE_MULTIPLE: "push strd stm stmib stmda stmdb",
    Kind.BRANCH: "b bx blx cbz cbnz",
    Kind.CALL: "bl",
    Kind.TABLE_BRANCH: "tbb tbh",
}
_KINDS = {name: kind for kind, names in _NAMES.items() for name in names.split()}
_JUMPS = {Kind.BRANCH, Kind.CALL, Kind.TABLE_BRANCH}
_STORES = {Kind.STORE, Kind.INDEXED_STORE, Kind.STORE_MULTIPLE}
_COMPARISONS = {"cmp", "cmn", "tst", "teq"}
_ARM_REGISTERS = [*(f"r{number}" for number in range(9)), "sb", "sl", "fp", "ip", "sp", "lr", "pc"]


class Disassembler:
    """Reads either Thumb or ARM code."""

    def __init__(self, thumb: bool) -> None:
        mode = capstone.CS_MODE_THUMB | capstone.CS_MODE_MCLASS if thumb else capstone.CS_MODE_ARM
        self._thumb = thumb
        self._capstone = capstone.Cs(capstone.CS_ARCH_ARM, mode)
        self._capstone.detail = True

    def read(self, code: bytes, address: int) -> list[Instruction]:
        """Give every instruction of `code`, or raise ValueError."""
        block = [self._describe(found) for found in self._capstone.disasm(code, address)]
        size = sum(instruction.size for instruction in block)
        if not block or size != len(code):
            raise ValueError(f"the cycle model cannot read the instruction at {address + size:#x}")
        return block

    def _describe(self, found: Any) -> Instruction:
        name = found.insn_name()
        kind = _KINDS.get(name, Kind.DATA)
        operands = [found.reg_name(op.reg) for op in found.operands if op.type == arm.ARM_OP_REG]
        reads = {found.reg_name(register) for register in found.regs_access()[0]}
        memory = next((op.mem for op in found.operands if op.type == arm.ARM_OP_MEM), None)
        parts = (memory.base, memory.index) if memory else ()
        address = {found.reg_name(part) for part in parts if part}
        if kind in SINGLE_TRANSFERS:
            if kind is Kind.STORE and all(parts):
                kind = Kind.INDEXED_STORE
            elif kind is Kind.LOAD and address == {"pc"} and operands[0] != "pc":
                kind = Kind.LITERAL_LOAD
            reads |= address | set(operands[1:])
            del operands[1:]
        elif name.startswith(("ldm", "stm")):
            address = {operands.pop(0)}
            reads |= address
        elif name in ("push", "pop"):
            address = {"sp"}

        if not self._thumb:
            # capstone's aliases hide both of these.
            word = int.from_bytes(found.bytes, "little")
            if kind is Kind.DATA and word & 0x0E000090 == 0x10:
                kind = Kind.REGISTER_SHIFT
                reads |= {_ARM_REGISTERS[word & 15], _ARM_REGISTERS[word >> 8 & 15]}
            elif kind in MULTIPLE_TRANSFERS and not word & 1 << 27:
                kind = Kind.LOAD if kind is Kind.LOAD_MULTIPLE else Kind.STORE

        if kind in _STORES:
            reads.update(operands)
        results = _results(name, kind, operands)
        return Instruction(
            kind=kind,
            size=found.size,
            straddles=found.size == 4 and found.address % 4 != 0,
            words=len(operands) if kind in MULTIPLE_TRANSFERS else 0,
            jumps=kind in _JUMPS or "pc" in results,
            conditional=found.cc != arm.ARM_CC_AL or name in ("cbz", "cbnz"),
            reads=frozenset(reads),
            address=frozenset(address),
            results=tuple(results),
        )


def _results(name: str, kind: Kind, operands: list[str]) -> list[str]:
    if kind in _STORES or kind in _JUMPS or name in _COMPARISONS:
        return []
    if kind is Kind.LOAD_MULTIPLE:
        return operands
    return operands[: 2 if kind in (Kind.LONG_MULTIPLY, Kind.LONG_MULTIPLY_ADD) else 1]
