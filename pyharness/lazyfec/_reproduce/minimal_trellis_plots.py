"""Draws the minimal-trellis paper's error rates and operation counts."""

from collections.abc import Sequence

import numpy as np

from lazyfec import ber
from lazyfec._base.plotting import line_style, new_figure, save_figure
from lazyfec._reproduce.claims import STANDARD_ERRORS, Context, Figure
from lazyfec._reproduce.minimal_trellis_cost import Counts
from lazyfec._reproduce.minimal_trellis_paired import EXACT, FEWEST_WRONG_BLOCKS, Comparison
from lazyfec._reproduce.minimal_trellis_paper import BLOCK_BITS, M_ALGORITHMS, Example

Curves = dict[tuple[str, str], Sequence[ber.Point]]  # By termination and algorithm.

TERMINATIONS = {"truncated": "truncated", "zero": "zero-terminated"}
DECODERS = ("minimal", *M_ALGORITHMS)


def plot_curves(context: Context, measured: Sequence[tuple[Example, Curves]]) -> Figure:
    figure, panels = new_figure(len(TERMINATIONS), len(measured))
    for row, (example, curves) in zip(panels, measured, strict=True):
        row[1].sharex(row[0])
        row[1].sharey(row[0])
        for axes, (termination, words) in zip(row, TERMINATIONS.items(), strict=True):
            for index, name in enumerate(DECODERS):
                points = curves[termination, name]
                sound = [point for point in points if point.frame_errors >= FEWEST_WRONG_BLOCKS]
                ebn0_db, rates = [p.ebn0_db for p in sound], [p.ber for p in sound]
                axes.plot(ebn0_db, rates, label=example.label(name), **line_style(index))
            axes.set(yscale="log", xlabel="$E_b/N_0$ (dB)", ylabel="Bit error rate")
            axes.set_title(f"{example.name}, {words}")
            axes.legend(loc="lower left")
    drawn = Figure(
        "minimal-trellis-errors.svg",
        "Error rates with the paper's M, up to its operating points. A point with fewer than "
        f"{FEWEST_WRONG_BLOCKS} wrong blocks is left out.",
    )
    save_figure(figure, context.folder / drawn.file_name)
    return drawn


def plot_sweep(context: Context, example: Example, comparison: Comparison) -> Figure:
    figure, axes = new_figure()
    bits = comparison.blocks * BLOCK_BITS
    rates = {choice: errors.sum() / bits or np.nan for choice, errors in comparison.errors.items()}
    exact, colour = comparison.rate(EXACT), line_style(0)["color"]
    margin = STANDARD_ERRORS * exact.error
    axes.axhline(rates[EXACT], color=colour, linewidth=1.3, label="Viterbi")
    axes.axhspan(exact.value - margin, exact.value + margin, color=colour, alpha=0.12, linewidth=0)
    for index, name in enumerate(M_ALGORITHMS, 1):
        tried = [m for algorithm, m in rates if algorithm == name]
        label = f"{name.upper()} (paper: M = {example.m[name]})"
        axes.plot(tried, [rates[name, m] for m in tried], label=label, **line_style(index))
    axes.set(yscale="log", xlabel="M", ylabel="Bit error rate", xticks=tried)
    axes.set_title(f"{example.name}, truncated, $E_b/N_0$ = {example.ebn0_db:g} dB")
    axes.legend()
    drawn = Figure(
        "minimal-trellis-m.svg",
        "Error rate against M, as in the paper's figure 3. The band is Viterbi's 95% interval.",
    )
    save_figure(figure, context.folder / drawn.file_name)
    return drawn


def plot_operations(context: Context, measured: Sequence[tuple[Example, Counts]]) -> Figure:
    figure, panels = new_figure(len(measured))
    width, places = 0.27, np.arange(len(DECODERS))
    for axes, (example, counts) in zip(panels, measured, strict=True):
        series = {
            "Paper": [example.operations[name] for name in DECODERS],
            "Ours, with the paper's price for selection": [counts[n].modelled for n in DECODERS],
            "Ours, with radix selection": [counts[name].actual for name in DECODERS],
        }
        for index, (label, operations) in enumerate(series.items()):
            totals = [counted.total for counted in operations]
            colour = ("#555555", "#0072b2", "#a6d4f2")[index]
            bars = axes.bar(places + (index - 1) * width, totals, width, label=label, color=colour)
            axes.bar_label(bars, fmt="%.0f", fontsize=8)
        axes.set_xticks(places, [example.label(name).replace(", ", "\n") for name in DECODERS])
        axes.set(title=example.name, ylabel="Operations a module")
        axes.margins(y=0.3)
        axes.grid(axis="x", visible=False)
        axes.legend(loc="upper right", fontsize=9)
    drawn = Figure("minimal-trellis-operations.svg", "Total operations at the operating points.")
    save_figure(figure, context.folder / drawn.file_name)
    return drawn
