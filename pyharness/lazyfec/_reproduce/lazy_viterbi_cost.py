"""The lazy Viterbi paper's Figure 4: cost a bit on the host and on StrongARM."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import NamedTuple

import lazyfec
from lazyfec._base.plotting import line_style, new_figure, save_figure
from lazyfec._bench.on_board import Bench
from lazyfec._families.convolutional import Convolutional, ConvolutionalWorkload
from lazyfec._families.family import Workload
from lazyfec._reproduce import timing
from lazyfec._reproduce.claims import (
    Claim,
    Context,
    Figure,
    Table,
    Wording,
    at_least,
    at_most,
    not_comparable,
)
from lazyfec.boards._errors import BoardError

CODES = {6: "is136", 7: "ccsds", 9: "is95"}
BOARD = "qemu:collie"
HIGH_DB = 8
MARGINAL_DB = 6  # The abstract's claim for K=6 starts here.

_BOARD_TIMEOUT_SECONDS = 20
_TOLERANCE = 0.1  # of a ratio of costs, since the machines and compilers differ
_ALGORITHMS = ("lazy", "viterbi")


class Costs(NamedTuple):
    """What a bit costs on one machine, by constraint length."""

    lazy: Mapping[int, float]
    viterbi: Mapping[int, float]

    def speed_up(self, length: int) -> float:
        """Give how many times as fast as Viterbi the lazy decoder is."""
        return self.viterbi[length] / self.lazy[length]

    def growth(self) -> float:
        """Give the lazy decoder's cost at K=9 over that at K=6."""
        return self.lazy[9] / self.lazy[6]


# Measured cycles. Viterbi is the paper's fastest of each kind, which at K=9 in C is unoptimised.
PAPER_ATHLON = Costs({6: 193, 7: 198, 9: 217}, {6: 275, 7: 530, 9: 6300})
PAPER_ATHLON_SSE = Costs(PAPER_ATHLON.lazy, {7: 107, 9: 307})
PAPER_STRONGARM = Costs({6: 226, 7: 232, 9: 343}, {6: 310, 7: 641, 9: 5561})
PAPER_SPEED_UP_AT_K6 = 1.5
PAPER_SPEED_UP_FOR_CDMA = 10.0


@dataclass(frozen=True)
class Host:
    """Nanoseconds at HIGH_DB by kernel, the best last, and K=6's speed-up at MARGINAL_DB."""

    costs: Mapping[str, Costs]
    marginal_speed_up: float


@dataclass(frozen=True)
class StrongArm:
    """Costs at HIGH_DB by unit, the nearest to cycles last; or why there are none."""

    costs: Mapping[str, Costs] = field(default_factory=dict)
    lack: str = ""


def _stream(context: Context, length: int, bits: int, level: float) -> Workload:
    code = lazyfec.Code.named(CODES[length])
    return ConvolutionalWorkload.random(Convolutional(code), (bits,), level, context.seed)


def measure_host(context: Context) -> Host:
    """Time streams in portable C and with the best kernel."""
    bits = context.choose(tiny=1 << 10, default=1 << 17, full=1 << 18)
    kernels = dict.fromkeys([timing.PORTABLE, lazyfec.kernels()[0]])
    cases = [(length, HIGH_DB) for length in CODES] + [(6, MARGINAL_DB)]
    loads = {(length, level): _stream(context, length, bits, level) for length, level in cases}
    jobs = {
        (kernel, algorithm, *case): timing.Job(load, algorithm, kernel)
        for kernel in kernels
        for case, load in loads.items()
        for algorithm in _ALGORITHMS
    }
    times = timing.nanoseconds_per_bit(context, jobs)
    costs = {
        kernel: Costs(
            *({k: times[kernel, name, k, HIGH_DB] for k in CODES} for name in _ALGORITHMS)
        )
        for kernel in kernels
    }
    lazy, viterbi = (times[timing.PORTABLE, name, 6, MARGINAL_DB] for name in _ALGORITHMS)
    return Host(costs, viterbi / lazy)


def measure_strongarm(context: Context) -> StrongArm:
    """Count instructions in QEMU and, where the model is installed, cycles in the model."""
    bits = context.choose(tiny=1 << 7, default=1 << 13, full=1 << 15)
    loads = {length: _stream(context, length, bits, HIGH_DB) for length in CODES}
    try:
        with ExitStack() as resources:
            bench = Bench(BOARD, _BOARD_TIMEOUT_SECONDS, resources)
            rows = [
                {k: bench.measure(load, algorithm, kernel=None) for k, load in loads.items()}
                for algorithm in _ALGORITHMS
            ]
    except BoardError as error:
        return StrongArm(lack=str(error))
    if not all(row.matches_host for by_length in rows for row in by_length.values()):
        return StrongArm(lack="the emulated board's bits differ from the host's")
    costs = {"emulated instructions": Costs(*({k: r[k].per_bit for k in r} for r in rows))}
    if bench.model_lack is None:
        cycles = ({k: r[k].modelled_cycles_per_bit or 0.0 for k in r} for r in rows)
        costs["modelled cycles"] = Costs(*cycles)
    return StrongArm(costs)


def _no_less(statement: str, paper: float, ours: float, if_not: str, remark: str = "") -> Claim:
    wording, figure = Wording(statement, "x", ".2f", "", if_not, remark), round(paper, 2)
    return at_least(wording, figure, ours, round(_TOLERANCE * figure, 2))


def _growth_claim(place: str, paper: Costs, ours: Costs) -> Claim:
    wording = Wording(
        f"Lazy's cost hardly depends on K: K=9 over K=6, {place}",
        "x",
        ".2f",
        if_not=f"At {HIGH_DB} dB some steps still need a search, which is wider at K=9, and our "
        "usual step is so cheap that this shows.",
    )
    figure = round(paper.growth(), 2)
    return at_most(wording, figure, ours.growth(), round(_TOLERANCE * figure, 2))


def host_claims(host: Host) -> Iterator[Claim]:
    """Judge the host's ratios by the paper's text and its Athlon's."""
    portable = host.costs[timing.PORTABLE]
    cause = "The ratio depends on the CPU, and on how much of Viterbi the compiler vectorises."
    yield _no_less(
        f"At K=6 and {MARGINAL_DB} dB, lazy is about 50% faster than Viterbi in portable C",
        PAPER_SPEED_UP_AT_K6,
        host.marginal_speed_up,
        cause,
    )
    statement = "At K=7, lazy is faster than Viterbi in portable C"
    yield _no_less(statement, PAPER_ATHLON.speed_up(7), portable.speed_up(7), cause)
    statement = "At K=9, lazy is up to ten times as fast as Viterbi in portable C (the slides)"
    yield _no_less(statement, PAPER_SPEED_UP_FOR_CDMA, portable.speed_up(9), cause)
    yield _growth_claim("on the host", PAPER_ATHLON, portable)

    kernel, best = list(host.costs.items())[-1]
    statement = "At K=9, lazy is faster than Viterbi with vector instructions"
    paper = PAPER_ATHLON_SSE.speed_up(9)
    if kernel == timing.PORTABLE:
        yield not_comparable(statement, f"{paper:.2f}x", "This CPU has no vector kernel.")
    else:
        cause = f"The paper's Viterbi had eight lanes. Ours is tuned for `{kernel}`."
        remark = (
            f"At K=7 the ratio is {best.speed_up(7):.2f}x, and the paper's was "
            f"{PAPER_ATHLON_SSE.speed_up(7):.2f}x. Below 1x, Viterbi is the faster."
        )
        yield _no_less(f"{statement} (`{kernel}`)", paper, best.speed_up(9), cause, remark)


def strongarm_claims(board: StrongArm) -> Iterator[Claim]:
    """Judge the emulated board's ratios by those that the paper measured on a StrongARM 110."""
    statements = {k: f"At K={k}, lazy is faster than Viterbi on StrongARM" for k in CODES}
    absolute = "On StrongARM, lazy takes a few hundred cycles a bit at K=6, 7 and 9"
    cycles = f"{_listed(PAPER_STRONGARM.lazy)} measured cycles"
    if not board.costs:
        reason = f"StrongARM could not be emulated: {board.lack}."
        for length, statement in statements.items():
            yield not_comparable(statement, f"{PAPER_STRONGARM.speed_up(length):.2f}x", reason)
        growth = "Lazy's cost hardly depends on K: K=9 over K=6, on StrongARM"
        yield not_comparable(growth, f"{PAPER_STRONGARM.growth():.2f}x", reason)
        yield not_comparable(absolute, cycles, reason)
        return
    unit, costs = list(board.costs.items())[-1]
    for length, statement in statements.items():
        yield _no_less(
            f"{statement} (ours in {unit})",
            PAPER_STRONGARM.speed_up(length),
            costs.speed_up(length),
            f"Our Viterbi takes {costs.viterbi[length]:.0f} {unit} a bit, where the paper's took "
            f"{PAPER_STRONGARM.viterbi[length]} measured cycles.",
        )
    yield _growth_claim(f"on StrongARM (ours in {unit})", PAPER_STRONGARM, costs)
    reason = "The paper measured hardware, with its caches and memory. Nothing here ran on any."
    yield not_comparable(absolute, cycles, reason, f"{_listed(costs.lazy)} {unit}")


def _listed(costs: Mapping[int, float]) -> str:
    return ", ".join(f"{cost:.0f}" for cost in costs.values())


def _host_rows(host: Host) -> dict[str, Costs]:
    return {
        "Paper: Athlon XP, C, measured cycles": PAPER_ATHLON,
        "Paper: Athlon XP, SSE, measured cycles": PAPER_ATHLON_SSE,
        **{f"Ours: host, {kernel}, ns": costs for kernel, costs in host.costs.items()},
    }


def _board_rows(board: StrongArm) -> dict[str, Costs]:
    return {
        "Paper: StrongARM 110, measured cycles": PAPER_STRONGARM,
        **{f"Ours: StrongARM, {unit}": costs for unit, costs in board.costs.items()},
    }


def cost_table(host: Host, board: StrongArm) -> Table:
    """Set our costs beside the paper's."""

    def cell(cost: float | None) -> str:
        return "-" if cost is None else f"{cost:.0f}" if cost >= 30 else f"{cost:.1f}"

    return Table(
        "Cost a bit at high SNR. The units differ, so compare ratios within a row:",
        ["", *(f"{name}, K={k}" for k in CODES for name in ("Lazy", "Viterbi"))],
        [
            [label, *(cell(each.get(length)) for length in CODES for each in costs)]
            for label, costs in {**_host_rows(host), **_board_rows(board)}.items()
        ],
    )


def plot_costs(context: Context, host: Host, board: StrongArm) -> Figure:
    """Draw the ratio of Viterbi's cost to lazy's against the constraint length."""
    panels = {"Desktop processors": _host_rows(host), "StrongARM": _board_rows(board)}
    figure, _ = new_figure(columns=len(panels))
    for axes, (title, rows) in zip(figure.axes, panels.items()):
        for index, (label, costs) in enumerate(rows.items()):
            ratios = [costs.speed_up(length) for length in costs.viterbi]
            axes.semilogy(list(costs.viterbi), ratios, label=label, **line_style(index))
        axes.axhline(1, color="black", linewidth=0.8)
        axes.set(title=title, xlabel="Constraint length K", xticks=range(6, 10), ylim=(0.3, 300))
        axes.set(ylabel="Viterbi's cost over lazy's")
        axes.yaxis.set_major_formatter("{x:g}")
        axes.legend(loc="upper left", fontsize=8)
    save_figure(figure, context.folder / "lazy-viterbi-cost.svg")
    return Figure("lazy-viterbi-cost.svg", "Above 1, the lazy decoder is the faster.")
