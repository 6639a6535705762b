"""Prices a run from how often it went from each block of code to each other."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple

from lazyfec.boards._cycles.disassembly import Disassembler
from lazyfec.boards._cycles.timings import Instruction, Timings

Block = tuple[int, int]  # Address and size of code that can jump only at its end.
Edge = tuple[Block, Block]


class Cost(NamedTuple):
    """What some code took."""

    instructions: int
    cycles: int


class Pricer:
    """Remembers each edge's price, so the code must not change."""

    def __init__(self, timings: Timings, read_memory: Callable[[int, int], bytearray]) -> None:
        self._timings = timings
        self._read_memory = read_memory
        self._disassembler = Disassembler(timings.thumb)
        self._blocks: dict[Block, list[Instruction]] = {}
        self._prices: dict[Edge, Cost] = {}

    def total(self, edges: Mapping[Edge, int]) -> Cost:
        """Add up the blocks that these edges leave."""
        instructions = cycles = 0
        for edge, count in edges.items():
            if edge not in self._prices:
                self._prices[edge] = self._price(*edge)
            instructions += count * self._prices[edge].instructions
            cycles += count * self._prices[edge].cycles
        return Cost(instructions, cycles)

    def _price(self, source: Block, target: Block) -> Cost:
        block = self._instructions(source)
        last = block[-1]
        jumped = last.jumps and (target[0] != sum(source) or not last.conditional)
        cycles = sum(self._timings.cost(instruction, False) for instruction in block[:-1])
        cycles += self._timings.cost(last, jumped)
        # Unicorn also ends a block at a page's end, where the pipeline carries on.
        run = block if last.jumps else [*block, self._instructions(target)[0]]
        cycles += sum(map(self._timings.overlap, run, run[1:]))
        return Cost(len(block), cycles)

    def _instructions(self, block: Block) -> list[Instruction]:
        if block not in self._blocks:
            code = bytes(self._read_memory(*block))
            self._blocks[block] = self._disassembler.read(code, block[0])
        return self._blocks[block]
