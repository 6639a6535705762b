"""The lazy Viterbi paper's Figure 2: error rate and expansions against SNR, at K=9."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from lazyfec import ber
from lazyfec._base.plotting import line_style, new_figure, save_figure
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

LONG_BITS, SHORT_BITS = 2048, 100
STATES = 256

_CODE = "is95"
_LOW_DB, _BEST_CASE_DB, _HIGH_DB = 0, 6, 8
_ERRORS_UP_TO_DB = 4
_SAME_ERRORS = 0.05  # Paths of equal metric differ in their errors, so equal is not exact.
_SAME_WORK = 0.1
_LEAST_FRAME_ERRORS = 10  # to be drawn
_LEAST_BIT_ERRORS = 300  # to be judged

# Each curve's algorithm and frame length, in the order of their styles.
Name = tuple[str, int]
LAZY, VITERBI = ("lazy", LONG_BITS), ("viterbi", LONG_BITS)
FANO, SHORT_VITERBI, ASTAR = ("fano", SHORT_BITS), ("viterbi", SHORT_BITS), ("astar", SHORT_BITS)
_NAMES = (LAZY, VITERBI, FANO, SHORT_VITERBI, ASTAR)

Curves = Mapping[Name, Mapping[float, ber.Point]]


@dataclass(frozen=True)
class Sweep:
    """Points that ran to a number of errors, and points that ran to a number of bits."""

    errors: Curves
    work: Curves


def _simulate(
    context: Context, names: Sequence[Name], levels: Sequence[float], bits: int, errors: int
) -> Curves:
    results = ber.simulate(
        _CODE,
        [algorithm for algorithm, _ in names],
        levels,
        frame_bits=names[0][1],
        frame_errors=errors,
        max_bits=bits,
        seed=context.seed,
        workers=context.workers,
    )
    return {
        name: {point.ebn0_db: point for point in results.points if point.algorithm == name[0]}
        for name in names
    }


def simulate_sweep(context: Context) -> Sweep:
    """Run the decoders. Those of one call see the same noise."""
    halves = [half / 2 for half in range(2 * _HIGH_DB + 1)]
    levels = context.choose(tiny=halves[::4], default=halves, full=halves)
    noisy = [level for level in levels if level <= _ERRORS_UP_TO_DB]

    errors: dict[Name, Mapping[float, ber.Point]] = {}
    bits, wanted = context.choose(
        tiny=(10_000, 10), default=(12_000_000, 100), full=(200_000_000, 1000)
    )
    for names in ((LAZY, VITERBI), (FANO, SHORT_VITERBI)):
        context.progress(f"error rates of {names[0][0]} and viterbi")
        errors.update(_simulate(context, names, noisy, bits, wanted))

    context.progress("expansions")
    work: dict[Name, Mapping[float, ber.Point]] = {}
    bits = context.choose(tiny=100, default=20_000, full=200_000)
    for group, times in (([ASTAR], 1), ([FANO], 10), ([LAZY, VITERBI], 20)):
        work.update(_simulate(context, group, levels, times * bits, sys.maxsize))
    return Sweep(errors, work)


def _largest_error_ratio(errors: Curves, name: Name, reference: Name) -> float:
    return max(
        (
            errors[name][level].bit_errors / point.bit_errors
            for level, point in errors[reference].items()
            if point.bit_errors >= _LEAST_BIT_ERRORS
        ),
        default=math.nan,
    )


def claims(sweep: Sweep) -> Iterator[Claim]:
    """Judge what the paper's text says of its curves."""

    def work(name: Name, level: float) -> float:
        return sweep.work[name][level].work_per_bit

    wording = Wording(
        "Lazy makes no more errors than Viterbi: the largest ratio of bit errors",
        "x",
        ".3f",
        paper="1x (maximum likelihood)",
        if_not="`lazy` drops nodes that fall behind its window, which can lose the best path.",
        remark=f"Ratios are of the same noise, where Viterbi made at least {_LEAST_BIT_ERRORS} "
        "errors. `lazy` drops old nodes, as the paper's stream decoder does, so it is not strictly "
        "maximum likelihood. At low SNR it hands much of a frame to Viterbi.",
    )
    yield at_most(wording, 1, _largest_error_ratio(sweep.errors, LAZY, VITERBI), _SAME_ERRORS)

    wording = Wording(
        "Sequential decoding is suboptimal: the largest ratio of its bit errors to Viterbi's",
        "x",
        ".2f",
        paper="above 1x",
    )
    ratio = _largest_error_ratio(sweep.errors, FANO, SHORT_VITERBI)
    yield at_least(wording, 1 + _SAME_ERRORS, ratio)

    wording = Wording(
        f"Lazy is at its best case from 5 to 6 dB on: expansions a bit at {_BEST_CASE_DB} dB",
        spec=".2f",
        paper="1 (the best case)",
    )
    yield at_most(wording, 1, work(LAZY, _BEST_CASE_DB), _SAME_WORK)

    wording = Wording(
        f"At high SNR, A* is as efficient as sequential decoding: expansions at {_HIGH_DB} dB",
        "x",
        ".2f",
    )
    yield at_most(wording, 1, work(ASTAR, _HIGH_DB) / work(FANO, _HIGH_DB), _SAME_WORK)

    wording = Wording(
        f"Sequential decoding is prohibitively slow at low SNR: expansions a bit at {_LOW_DB} dB",
        spec=".0f",
        paper=f"none; read as more than Viterbi's {STATES}",
        if_not="`fano` gives up on a block that is too noisy, which bounds its work.",
    )
    yield at_least(wording, STATES, work(FANO, _LOW_DB))

    wording = Wording(
        "Lazy never expands more nodes than Viterbi: the largest ratio",
        "x",
        ".2f",
        paper="1x (each node once at most)",
        if_not="The cause is in our decoder. The paper assumes memory for the whole trellis, and "
        "leaves open what to do without it. `lazy` has fixed memory: where that runs short it "
        "runs Viterbi over the stretch, and both the search's and Viterbi's expansions count.",
    )
    yield at_most(wording, 1, max(work(LAZY, db) / work(VITERBI, db) for db in sweep.work[LAZY]))

    yield not_comparable(
        "The curves of error rate and expansions, point by point",
        "a plot only",
        "No values were read from the paper's Figure 2, so only what its text says is judged.",
        "plotted below",
    )


def _label(name: Name) -> str:
    return f"{name[0]}, {name[1]} bits"


def tables(sweep: Sweep) -> Iterator[Table]:
    """Give the points at whole decibels."""

    def rate(point: ber.Point) -> str:
        shown = f"< {point.ber_high:.1e}" if point.is_upper_bound else f"{point.ber:.2e}"
        return f"{shown} ({point.frame_errors})"

    def expansions(point: ber.Point) -> str:
        return f"{point.work_per_bit:.{0 if point.work_per_bit >= 100 else 2}f}"

    for caption, curves, cell in (
        ("Bit error rates, with the wrong frames in brackets:", sweep.errors, rate),
        ("Expansions a bit:", sweep.work, expansions),
    ):
        names = [name for name in _NAMES if name in curves]
        levels = [level for level in curves[LAZY] if level % 1 == 0]
        rows = [[f"{db:g}", *(cell(curves[name][db]) for name in names)] for db in levels]
        yield Table(caption, ["SNR (dB)", *map(_label, names)], rows)


def plot(context: Context, sweep: Sweep) -> Figure:
    """Draw error rates beside expansions."""
    figure, (rates, work) = new_figure(columns=2)
    for index, name in enumerate(_NAMES):
        style = {"label": _label(name), **line_style(index)}
        if name in sweep.errors:
            points = [
                p for p in sweep.errors[name].values() if p.frame_errors >= _LEAST_FRAME_ERRORS
            ]
            levels = [point.ebn0_db for point in points]
            rates.plot(levels, [point.ber for point in points], **style)
            lows, highs = [p.ber_low for p in points], [p.ber_high for p in points]
            rates.vlines(levels, lows, highs, color=style["color"], linewidth=0.8)
        if curve := sweep.work.get(name):
            work.plot(list(curve), [point.work_per_bit for point in curve.values()], **style)
    for axes, quantity in ((rates, "Bit error rate"), (work, "Expansions a bit")):
        axes.set(xlabel="SNR = $E_b/N_0$ (dB)", ylabel=quantity, yscale="log")
    rates.legend(loc="lower left", fontsize=9, handlelength=3)
    work.legend(loc="center right", fontsize=9, handlelength=3)
    work.yaxis.set_major_formatter("{x:g}")
    figure.suptitle("Rate 1/2, K=9, white Gaussian noise")
    save_figure(figure, context.folder / "lazy-viterbi-curves.svg")
    caption = (
        "As the paper's Figure 2. Bars are 95% intervals, and error rates from fewer than "
        f"{_LEAST_FRAME_ERRORS} wrong frames are left out."
    )
    return Figure("lazy-viterbi-curves.svg", caption)
