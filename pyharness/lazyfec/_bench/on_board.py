"""Measures what decoding costs on a board."""

from __future__ import annotations

from contextlib import ExitStack
from typing import Any

import numpy as np

from lazyfec._base.arguments import Soft
from lazyfec._bench.on_host import Measurement, Run, call_findings, findings, run_once
from lazyfec._families.family import Workload
from lazyfec.boards import _cycles
from lazyfec.boards._board import Board
from lazyfec.boards._errors import BoardError
from lazyfec.boards._qemu import SCHEME, Machine, find_machine
from lazyfec.boards._session import deepest

# A stream's worst case is that of its dearest stretch of about this many bits.
STRETCH_BITS = 2048


def _stretches(load: Workload) -> list[list[Soft]]:
    """Give the pushes of each stretch of a stream."""
    stretches = np.array_split(load.received, max(1, load.bits.size // STRETCH_BITS))
    return [load.pushes(stretch) for stretch in stretches]


def _costs(run: Run) -> list[int]:
    """Give the cost of each frame, or of each push and the flush."""
    return [int(count) for report in run.reports for count in np.ravel(report.count)]


def _worst_per_bit(costs: list[int], load: Workload) -> float:
    """Give that of the dearest frame or stretch. A flush counts with the last stretch."""
    if load.is_stream:
        ends = np.cumsum([len(pushes) for pushes in _stretches(load)])
        costs = [int(part.sum()) for part in np.split(np.array(costs), ends[:-1])]
    return max(costs) * len(costs) / load.bits.size


class Bench:
    """A board and, for an emulated one whose CPU has a cycle model, its twin in the model.

    Attributes:
        board: The board that is measured.
        model_lack: What to install for modelled cycles, if something is missing.
    """

    def __init__(self, name: str | Machine, timeout: float, resources: ExitStack) -> None:
        self.board = resources.enter_context(Board(name, timeout=timeout))
        self.model_lack: str | None = None
        self._model: tuple[_cycles.ModelledPort, Board] | None = None
        machine = find_machine(name) if isinstance(name, str) and name.startswith(SCHEME) else name
        if isinstance(machine, Machine) and _cycles.supports(machine.target):
            try:
                port = _cycles.ModelledPort(machine.image(), machine.target)
            except ImportError as error:
                self.model_lack = str(error)
            else:
                self._model = port, resources.enter_context(Board(port))

    def _decoder(self, board: Board, load: Workload, algorithm: str, kernel: str | None, /) -> Any:
        return load.decoder(algorithm, kernel, board._backend)

    def _run(self, board: Board, load: Workload, algorithm: str, kernel: str | None) -> Run:
        pushes = [push for each in _stretches(load) for push in each] if load.is_stream else []
        return run_once(self._decoder(board, load, algorithm, kernel), load, pushes)

    def measure(self, load: Workload, algorithm: str, *, kernel: str | None) -> Measurement:
        """Count the decoder's whole calls, and check the bits against the host's."""
        load = load.within(self.board.description.memory_bytes)
        run, size = self._run(self.board, load, algorithm, kernel), load.bits.size
        costs = _costs(run)
        if not any(costs):
            raise BoardError("the board's counter did not advance, so it can measure nothing")
        cycles = self._modelled_cycles(load, algorithm, kernel, run)
        return Measurement(
            worst_frame_per_bit=_worst_per_bit(costs, load),
            unit=self.board.description.unit,
            modelled_cycles_per_bit=None if cycles is None else cycles / size,
            workspace_bytes=run.reports[0].workspace_bytes,
            stack_bytes=deepest(report.stack_bytes for report in run.reports),
            conditions=self.board.description.conditions or None,
            **findings(run, load, algorithm, sum(costs)),
            **call_findings(costs, load),
        )

    def _modelled_cycles(
        self, load: Workload, algorithm: str, kernel: str | None, emulated: Run
    ) -> int | None:
        if self._model is None:
            return None
        port, twin = self._model
        instructions, cycles = port.instructions, port.cycles
        bits = self._run(twin, load, algorithm, kernel).bits
        instructions, expected = port.instructions - instructions, sum(_costs(emulated))
        if instructions != expected or not np.array_equal(bits, emulated.bits):
            raise BoardError(
                f"the cycle model ran {instructions} instructions where QEMU ran "
                f"{expected}, or gave other bits, so neither figure can be trusted"
            )
        return port.cycles - cycles
