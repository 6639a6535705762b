"""Runs a firmware image in Unicorn, standing in for its board port (see docs/porting.md)."""

from __future__ import annotations

import struct
from collections import Counter, deque
from collections.abc import Callable
from pathlib import Path
from typing import Any

import unicorn
from unicorn import arm_const

from lazyfec.boards._cycles.image import Image, read_image
from lazyfec.boards._cycles.interrupts import Interrupts
from lazyfec.boards._cycles.pricing import Block, Cost, Edge, Pricer
from lazyfec.boards._cycles.timings import Timings

_unicorn: Any = unicorn  # mypy sees only the untyped binding for Python 2.

_LAYOUT = ("firmware_start", "stack_top", "ram_start", "ram_end", "port_counter")
_COUNTER_DESCRIPTION = struct.pack("<BBxxI", 1, 64, 0)  # Cycles, in 64 bits, at no known rate.
_PAGE = 4096
_NOWHERE = 0xFFFFFFFE  # An address at which Unicorn never has to stop.
_THUMB_RETURN = bytes.fromhex("7047")  # bx lr
_ARM_RETURN = bytes.fromhex("0ef0a0e1")  # mov pc, lr
_TRACE_LENGTH = 1 << 16
_TRANSLATION_BYTES = 4 << 20  # Small, because it is emptied twice for each measurement.


class Machine:
    """A CPU and its memory, with a serial line and a counter in place of devices."""

    def __init__(self, elf: Path, timings: Timings, max_blocks: int) -> None:
        self.received: deque[int] = deque()
        self.sent = bytearray()
        self.total = Cost(0, 0)
        self._thumb = timings.thumb
        self._max_blocks = max_blocks
        self._interrupts = Interrupts()
        self._blocks = 0
        self._trace: list[Block] = []
        self._edges: Counter[Edge] = Counter()
        self._tracer: int | None = None
        self._empty: Cost | None = None
        self._paused_for: Callable[[], None] | None = None

        mode = unicorn.UC_MODE_THUMB if timings.thumb else unicorn.UC_MODE_ARM
        self._cpu = _unicorn.Uc(unicorn.UC_ARCH_ARM, mode)
        self._cpu.ctl_set_cpu_model(getattr(arm_const, f"UC_CPU_ARM_{timings.emulated_as}"))
        self._cpu.ctl_set_tcg_buffer_size(_TRANSLATION_BYTES)
        self._pricer = Pricer(timings, self._cpu.mem_read)

        image = read_image(elf)
        stand_ins: dict[str, Callable[[], None]] = {
            "port_init": lambda: self._cpu.mem_write(
                image.symbols["port_counter"], _COUNTER_DESCRIPTION
            ),
            "port_read": self._read,
            "port_write": self._write,
            "port_counter_start": lambda: self._pause(self._start_counter),
            "port_counter_stop": lambda: self._pause(self._stop_counter),
            "port_reset": self._reset,
        }
        missing = [name for name in (*_LAYOUT, *stand_ins) if name not in image.symbols]
        if missing:
            raise ValueError(f"{elf} lacks the symbols {', '.join(missing)}: is it stripped?")
        if image.symbols["port_read"] & 1 != timings.thumb:
            raise ValueError(f"{elf} was built for another CPU than {timings.emulated_as}")
        self._load(image)
        for name, action in stand_ins.items():
            self._replace(image.symbols[name] & ~1, action)
        self._resume_at = image.symbols["firmware_start"]

    def run(self) -> None:
        """Run until the firmware waits for a byte that has not come. A fault is an OSError."""
        with self._interrupts.held():
            while action := self._run_to_pause():
                action()
                self._resume_at = self._cpu.reg_read(arm_const.UC_ARM_REG_LR)
            self._resume_at = self._cpu.reg_read(arm_const.UC_ARM_REG_PC)

    def _run_to_pause(self) -> Callable[[], None] | None:
        self._paused_for = None
        try:
            self._cpu.emu_start(self._resume_at | self._thumb, _NOWHERE)
        except _unicorn.UcError as error:
            address = self._cpu.reg_read(arm_const.UC_ARM_REG_PC)
            raise OSError(f"the modelled CPU faulted near {address:#x}: {error}") from error
        return self._paused_for

    def _load(self, image: Image) -> None:
        spans = [(start, start + len(data)) for start, data in image.segments.items()]
        spans.append((image.symbols["ram_start"], image.symbols["ram_end"]))
        mapped = 0
        for start, end in sorted(spans):
            first, last = max(start // _PAGE, mapped), -(-end // _PAGE)
            if first < last:
                self._cpu.mem_map(first * _PAGE, (last - first) * _PAGE)
                mapped = last
        for start, data in image.segments.items():
            self._cpu.mem_write(start, data)
        self._cpu.reg_write(arm_const.UC_ARM_REG_SP, image.symbols["stack_top"])

    def _replace(self, address: int, action: Callable[[], None]) -> None:
        self._cpu.mem_write(address, _THUMB_RETURN if self._thumb else _ARM_RETURN)
        self._cpu.hook_add(unicorn.UC_HOOK_CODE, lambda *_: action(), begin=address, end=address)

    def _read(self) -> None:
        if self.received:
            self._cpu.reg_write(arm_const.UC_ARM_REG_R0, self.received.popleft())
        else:
            self._cpu.emu_stop()

    def _write(self) -> None:
        self.sent.append(self._cpu.reg_read(arm_const.UC_ARM_REG_R0) & 0xFF)

    def _reset(self) -> None:
        raise OSError("the firmware reset the modelled CPU")

    def _pause(self, action: Callable[[], None]) -> None:
        """Hooks can come and go only while the CPU stands still."""
        self._paused_for = action
        self._cpu.emu_stop()

    def _start_counter(self) -> None:
        self._blocks = 0
        self._trace.clear()
        self._edges.clear()
        # Tracing is slow, so the serial traffic between measurements goes without.
        self._tracer = self._cpu.hook_add(unicorn.UC_HOOK_BLOCK, self._enter_block)
        self._cpu.ctl_flush_tb()

    def _stop_counter(self) -> None:
        if self._tracer is None:
            raise OSError("the firmware stopped a counter that it had not started")
        self._cpu.hook_del(self._tracer)
        self._tracer = None
        self._cpu.ctl_flush_tb()
        self._count_edges()
        cost = self._pricer.total(self._edges)
        self._cpu.reg_write(arm_const.UC_ARM_REG_R0, cost.cycles & 0xFFFFFFFF)
        self._cpu.reg_write(arm_const.UC_ARM_REG_R1, cost.cycles >> 32)
        if self._empty is None:
            self._empty = cost
        else:
            self.total = Cost(
                self.total.instructions + cost.instructions - self._empty.instructions,
                self.total.cycles + cost.cycles - self._empty.cycles,
            )
            self._empty = None

    def _enter_block(self, _cpu: object, address: int, size: int, _data: object) -> None:
        self._trace.append((address, size))
        if len(self._trace) == _TRACE_LENGTH:
            self._count_edges()

    def _count_edges(self) -> None:
        self._edges.update(zip(self._trace, self._trace[1:]))
        self._blocks += len(self._trace) - 1
        del self._trace[:-1]
        self._interrupts.deliver()
        if self._blocks > self._max_blocks:
            raise OSError(
                f"the modelled call had not ended after {self._max_blocks} blocks of code"
            )
