"""A modelled board behind the part of pyserial's interface that the harness uses."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from lazyfec._base.extras import lack_of
from lazyfec.boards._cycles.timings import TIMINGS, supports

if TYPE_CHECKING:
    from lazyfec.boards._cycles.machine import Machine


class ModelledPort:
    """Runs the firmware in `elf` on a model of `cpu_target`.

    The firmware runs inside `write`, until it waits for more input. So a reply is whole by then,
    and `read` never waits, whatever `timeout` is. A fault, or a measured call of more than
    `max_blocks` blocks of code, raises OSError and closes the port.
    """

    def __init__(self, elf: Path, cpu_target: str, *, max_blocks: int = 1 << 28) -> None:
        if not supports(cpu_target):
            raise ValueError(f"{cpu_target} has no cycle model; these do: {', '.join(TIMINGS)}")
        if lack := lack_of("boards", "the cycle model", "unicorn", "capstone", "elftools"):
            raise ImportError(lack)
        from lazyfec.boards._cycles.machine import Machine

        self.timeout: float | None = None
        # Totals of all the measured calls so far, each less its empty measurement.
        self.instructions = 0
        self.cycles = 0
        self._machine: Machine | None = Machine(elf, TIMINGS[cpu_target], max_blocks)
        self.write(b"")

    @property
    def in_waiting(self) -> int:
        """The bytes that `read` can give."""
        return len(self._open_machine().sent)

    def write(self, data: bytes) -> int:
        """Hand bytes to the firmware, and let it act on them."""
        machine = self._open_machine()
        machine.received.extend(data)
        try:
            machine.run()
        except BaseException:
            self.close()  # It stopped midway, so later counts would be wrong.
            raise
        self.instructions, self.cycles = machine.total
        return len(data)

    def read(self, size: int = 1) -> bytes:
        """Take at most `size` of the bytes that the firmware has sent."""
        sent = self._open_machine().sent
        data = bytes(sent[:size])
        del sent[:size]
        return data

    def reset_input_buffer(self) -> None:
        """Drop what the firmware has sent."""
        self._open_machine().sent.clear()

    def close(self) -> None:
        """Let go of the emulator. The totals stay."""
        self._machine = None

    def _open_machine(self) -> Machine:
        if self._machine is None:
            raise OSError("the modelled port is closed")
        return self._machine
