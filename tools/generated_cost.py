"""Prints the table of generated decoders in docs/firmware.md, and draws its plot.

Usage: python tools/generated_cost.py [--plot docs/generated.svg]
"""

from __future__ import annotations

import argparse
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from lazyfec import Code
from lazyfec._base.plotting import check_plot_path, line_style, new_figure, save_figure
from lazyfec._families.generated import HostDecoder
from lazyfec._families.simulation import transmit_random
from lazyfec._generate.design import Design
from lazyfec.boards import Board
from lazyfec.boards._cycles import ModelledPort, supports
from lazyfec.boards._generated import BoardDecoder, flash_bytes, with_decoder
from lazyfec.boards._qemu import find_machine

FRAME_BITS, MAX_BITS = 2040, 2048
BOARDS = {"M4": "qemu:mps2-an386", "M0": "qemu:nrf51-32k", "RV32": "qemu:virt-rv32"}
TABLE_LEVELS = (0, 3, 4, 6, 12)
PLOT_LEVELS = (0, 1, 2, 3, 4, 5, 6, 8, 10, 12)
# Instructions a bit of libfec's portable K=7 decoder on the M4. docs/firmware.md has the method.
LIBFEC = 1195


class Row(NamedTuple):
    """What is generated, and for which CPU."""

    code: str
    algorithm: str
    optimize: str
    cpu: str


ROWS = [
    Row("cc1101", "viterbi", "speed", "M4"),
    Row("cc1101", "viterbi", "speed", "M0"),
    Row("m17", "viterbi", "speed", "M4"),
    Row("m17", "viterbi", "speed", "M0"),
    Row("m17", "viterbi", "speed", "RV32"),
    Row("ccsds", "viterbi", "size", "M4"),
    Row("ccsds", "viterbi", "speed", "M4"),
    Row("ccsds", "viterbi", "speed", "RV32"),
    Row("ccsds", "auto", "size", "M4"),
    Row("ccsds", "auto", "speed", "M4"),
    Row("ccsds", "auto", "speed", "M0"),
    Row("is95", "auto", "speed", "M4"),
]


class Figures(NamedTuple):
    """Bytes, and the instructions a bit at each Eb/N0."""

    flash: int
    state: int
    stack: int
    costs: dict[int, float]


def measure(row: Row, frames: Mapping[int, int]) -> Figures:
    """Decode so many frames at each Eb/N0, with the firmware and the signal of `lazyfec bench`.

    Where there is a cycle model, it counts the same instructions as QEMU and takes in symbols far
    faster.
    """
    code, machine = Code.named(row.code), find_machine(BOARDS[row.cpu])
    design = Design(code, MAX_BITS, None, row.algorithm, row.optimize, machine.target, stream=False)
    machine, on_host = with_decoder(machine, design), HostDecoder(design, FRAME_BITS)
    model = ModelledPort(machine.image(), machine.target) if supports(machine.target) else None
    costs, stack = {}, 0
    with Board(model or machine) as board:
        decoder = BoardDecoder(board._session, design, FRAME_BITS)
        for level, count in frames.items():
            sent = transmit_random(code, (count, FRAME_BITS), level, 0)
            before = model.instructions if model else 0
            if not np.array_equal(decoder.decode(sent.soft), on_host.decode(sent.soft)):
                raise RuntimeError(f"{row} gave other bits than on the host, at {level} dB")
            spent = model.instructions - before if model else int(np.sum(decoder.report.count))
            costs[level] = spent / sent.bits.size
            stack = max(stack, decoder.report.stack_bytes or 0)
    return Figures(flash_bytes(machine), decoder.report.workspace_bytes, stack, costs)


def _is_plotted(row: Row) -> bool:
    return (row.code, row.cpu) == ("ccsds", "M4")


def _frames(row: Row, plots: bool) -> dict[int, int]:
    """Take most frames where a few dear ones decide the mean."""
    if row.algorithm == "viterbi":
        return {3: 32}
    levels = PLOT_LEVELS if plots and _is_plotted(row) else TABLE_LEVELS
    return {level: 200 if level == 3 else 32 for level in levels}


def _line(row: Row, found: Figures) -> str:
    costs = (f"{found.costs[level]:.0f}" if level in found.costs else "" for level in TABLE_LEVELS)
    cells = [f"`{row.code}`", f"`{row.algorithm}`", *row[2:], *map(str, found[:3]), *costs]
    return f"| {' | '.join(cells)} |"


def _plot(results: Mapping[Row, Figures], path: str) -> None:
    figure, axes = new_figure()
    axes.axhline(LIBFEC, color="black", linewidth=1.3, label="libfec, portable C")
    for index, row in enumerate(filter(_is_plotted, results)):
        found, style = results[row], line_style(index)
        label = f"{row.algorithm} for {row.optimize}, {found.flash} bytes"
        if row.algorithm == "viterbi":  # whose cost the noise hardly changes
            axes.axhline(found.costs[3], label=label, **style | {"marker": ""})
        else:
            axes.plot(list(found.costs), list(found.costs.values()), label=label, **style)
    axes.set(xlabel="$E_b/N_0$ (dB)", ylabel="Emulated instructions a bit", yscale="log")
    axes.set_ylim(5, 2000)
    axes.yaxis.set_major_formatter("{x:g}")
    axes.set_title("Generated decoders for ccsds on a Cortex-M4", fontsize=10.5)
    axes.legend(loc="lower left", fontsize=8.5, handlelength=3)
    save_figure(figure, path)


def main() -> None:
    """Measure every row."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", metavar="FILE", help="also draw cost against Eb/N0")
    path = parser.parse_args().plot
    if path:
        check_plot_path(path)
    levels = " | ".join(f"{level} dB" for level in TABLE_LEVELS)
    print(f"| Code | Algorithm | For | CPU | Flash | State | Stack | {levels} |")
    print("|---" * 4 + "|--:" * (3 + len(TABLE_LEVELS)) + "|")
    results = {}
    for row in ROWS:
        results[row] = measure(row, _frames(row, bool(path)))
        print(_line(row, results[row]), flush=True)
    if path:
        _plot(results, path)


if __name__ == "__main__":
    main()
