"""Frigo's Hybrid CCK demodulator: its running time, and its loss in block error rate."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import lazyfec
from lazyfec._base.plotting import line_style, new_figure, save_figure
from lazyfec._families.cck import Cck, CckWorkload
from lazyfec._reproduce import timing
from lazyfec._reproduce.cck_errors import AMPLITUDE, PLAIN_UP_TO_DB, BlockErrors, block_errors
from lazyfec._reproduce.claims import (
    STANDARD_ERRORS,
    Claim,
    Context,
    Figure,
    Measured,
    Section,
    Table,
    Wording,
    at_least,
    at_most,
    close_to,
)

LEVELS_DB = range(-5, 11)
PAPER_SPEED_UP = 4.0
PAPER_MAJORITY_LOSS_DB = 2.4
PAPER_HYBRID_LOSS_DB = 0.2
_ROUNDING_DB = 0.05  # The paper gives its losses to a tenth.
_PLATEAU_DB = LEVELS_DB[-3:]

_SNR_LABEL = "SNR a chip (dB)"

Errors = Mapping[int, BlockErrors]
# Running time in percent of the transform's: by kernel, algorithm and SNR.
Shares = Mapping[str, Mapping[str, Mapping[int, float]]]


def reproduce(context: Context) -> Section:
    """Regenerate the paper's Figures 1 and 2."""
    context.progress("running times")
    shares = _time_shares(context)
    errors = {}
    for level in LEVELS_DB:
        if level % 5 == 0:
            context.progress(f"block error rates at {level} dB")
        errors[level] = block_errors(context, level)
    return Section(
        title="Hybrid CCK",
        citation='M. Frigo, "Algorithmic Advances for Software Radios", and its slides.',
        method=_method(errors),
        claims=[*speed_claims(shares), *loss_claims(errors)],
        tables=[_table(errors, shares)],
        figures=[_plot_times(context, shares), _plot_losses(context, errors)],
    )


def _time_shares(context: Context) -> Shares:
    bits = context.choose(tiny=1 << 9, default=1 << 18, full=1 << 18)
    kernels = dict.fromkeys([timing.PORTABLE, lazyfec.kernels()[0]])
    loads = {db: CckWorkload.random(Cck("cck-11"), (bits,), db, context.seed) for db in LEVELS_DB}
    jobs = {
        (kernel, algorithm, level): timing.Job(load, algorithm, kernel)
        for kernel in kernels
        for level, load in loads.items()
        for algorithm in ("fht", "hybrid", "majority")
    }
    times = timing.nanoseconds_per_bit(context, jobs)
    return {
        kernel: {
            name: {db: 100 * times[kernel, name, db] / times[kernel, "fht", db] for db in loads}
            for name in ("hybrid", "majority")
        }
        for kernel in kernels
    }


def speed_claims(shares: Shares) -> Iterator[Claim]:
    """Judge the running times of each kernel."""
    top = max(LEVELS_DB)
    for kernel, of_kernel in shares.items():
        hybrid, votes = of_kernel["hybrid"], of_kernel["majority"]
        yield at_least(
            Wording(
                f"At {top} dB the Hybrid is about four times as fast as the transform (`{kernel}`)",
                "x",
                ".2f",
                if_not=f"Majority logic alone takes {votes[top]:.0f}% of the time of our "
                f"transform, so a Hybrid that never fell back would be {100 / votes[top]:.1f} "
                "times as fast. The ratio depends on how well the transform is tuned.",
            ),
            PAPER_SPEED_UP,
            100 / hybrid[top],
            tolerance=0.5,
        )
        worst = max(hybrid, key=hybrid.__getitem__)
        yield at_most(
            Wording(
                f"At every SNR the Hybrid takes less time than the transform (`{kernel}`)",
                "%",
                ".0f",
                paper="under 100%",
                if_not=f"At {worst} dB the votes take {votes[worst]:.0f}% of the transform's time, "
                "and too many blocks then need the transform as well.",
            ),
            100,
            hybrid[worst],
        )


def _largest_loss(errors: Errors, name: str, reference: str) -> tuple[int, Measured]:
    """Find the SNR with the largest loss that is certain, so that noise cannot pick it."""

    def certain(level: int) -> float:
        loss = errors[level].loss_db(name, reference)
        return -math.inf if math.isnan(loss.value) else loss.value - STANDARD_ERRORS * loss.error

    level = max(errors, key=certain)
    return level, errors[level].loss_db(name, reference)


def _weighted_mean(samples: Sequence[Measured]) -> Measured:
    usable = [each for each in samples if each.error > 0]
    if not usable:
        return Measured(math.nan)
    total = sum(each.error**-2 for each in usable)
    return Measured(sum(each.value * each.error**-2 for each in usable) / total, total**-0.5)


def loss_claims(errors: Errors) -> Iterator[Claim]:
    """Judge the losses, against both demodulators that could be called optimal."""
    wording = Wording(
        "Majority logic loses up to 2.4 dB of block error rate to the non-coherent transform",
        " dB",
        ".2f",
        remark=f"Its loss rises with the SNR and levels off. This is the weighted mean from "
        f"{min(_PLATEAU_DB)} to {max(_PLATEAU_DB)} dB.",
    )
    plateau = _weighted_mean([errors[level].loss_db("majority", "fht") for level in _PLATEAU_DB])
    yield close_to(wording, PAPER_MAJORITY_LOSS_DB, plateau, _ROUNDING_DB)

    level, loss = _largest_loss(errors, "hybrid", "fht")
    statement = "The Hybrid never loses more than 0.2 dB to the non-coherent transform"
    remark = f"Its loss is largest at {level} dB. The tolerance is the paper's rounding."
    wording = Wording(statement, " dB", ".2f", remark=remark)
    yield at_most(wording, PAPER_HYBRID_LOSS_DB, loss, _ROUNDING_DB)

    level, loss = _largest_loss(errors, "coherent hybrid", "coherent fht")
    wording = Wording(
        "The Hybrid is as near to optimal in a receiver that knows the carrier's phase",
        " dB",
        ".2f",
        if_not="The paper's figures fit only a non-coherent transform, which maximises the "
        "correlation's magnitude, as its slides do. A coherent one makes far fewer errors. The "
        "votes ignore the phase, so they accept wrong words that it would get right.",
        remark=f"The loss is that at {level} dB, with the coherent transform as both reference "
        'and fallback. The paper says only "optimal", so this tests a wider reading of it.',
    )
    yield at_most(wording, PAPER_HYBRID_LOSS_DB, loss, _ROUNDING_DB)


def _method(errors: Errors) -> str:
    blocks = [each.blocks for each in errors.values()]
    return f"""
The paper does not define its SNR. Here it is a chip's energy over the complex noise variance, which
is Eb/N0 at 11 Mb/s. The transform is `fht`, and the Hybrid's threshold is the paper's, tan θ = 2/3.
The paper prints the first vote for φ2 with the wrong sign, which is corrected here.

A loss is 10 log10 of a ratio of block error rates, as in the paper, and is no shift in SNR. A block
is wrong if any of its four phases is. The code is the paper's, without the differential phase of
802.11b, as 16-bit samples of amplitude {AMPLITUDE}. All demodulators see the same {min(blocks):,}
to {max(blocks):,} blocks a point, where the paper has a billion. Above {PLAIN_UP_TO_DB} dB, noise
is drawn stronger and each error is weighted by its likelihood ratio (importance sampling).

Times are for 11 Mb/s and 8-bit samples, in portable C (`{timing.PORTABLE}`) and with this CPU's
best kernel. The paper's are from a Pentium III, so only ratios are compared.
{timing.METHOD}
"""


def _table(errors: Errors, shares: Shares) -> Table:
    def loss(level: int, name: str, reference: str) -> str:
        measured = errors[level].loss_db(name, reference)
        shown = f"{measured.value:.3f} ± {STANDARD_ERRORS * measured.error:.3f}"
        return "-" if math.isnan(measured.value) else shown

    return Table(
        "The transform's block error rate, the losses in dB, and the Hybrid's share of its time:",
        [
            *("SNR (dB)", "Transform", "Majority", "Hybrid", "Hybrid, coherent"),
            *(f"Time, `{kernel}`" for kernel in shares),
        ],
        [
            [
                str(level),
                f"{errors[level].rate('fht'):.2e}".replace("nan", "-"),
                loss(level, "majority", "fht"),
                loss(level, "hybrid", "fht"),
                loss(level, "coherent hybrid", "coherent fht"),
                *(f"{each['hybrid'][level]:.0f}%" for each in shares.values()),
            ]
            for level in errors
        ],
    )


def _mark_paper(axes: Any, height: float, text: str, side: str = "left") -> None:
    axes.axhline(height, color="#555555", linewidth=0.8, linestyle="-.")
    anchor = (0.02 if side == "left" else 0.98, height)
    place = {"xycoords": ("axes fraction", "data"), "textcoords": "offset points", "ha": side}
    axes.annotate(text, anchor, (0, 5), fontsize=9, color="#555555", **place)


def _plot_times(context: Context, shares: Shares) -> Figure:
    figure, _ = new_figure(columns=len(shares))
    highest = max(max(each["hybrid"].values()) for each in shares.values())
    for axes, (kernel, of_kernel) in zip(figure.axes, shares.items()):
        for index, (name, curve) in enumerate(of_kernel.items()):
            axes.plot(list(curve), list(curve.values()), label=name, **line_style(index))
        axes.axhline(100, color="black", linewidth=0.8, label="transform")
        _mark_paper(axes, 100 / PAPER_SPEED_UP, "the paper's Hybrid at high SNR")
        axes.set(title=f"Kernel {kernel}", xlabel=_SNR_LABEL, ylim=(0, max(110, 1.1 * highest)))
        axes.set(ylabel="Running time (% of the transform's)", xticks=LEVELS_DB[::5])
        axes.legend(loc="lower center", ncols=3, fontsize=9)
    save_figure(figure, context.folder / "cck-time.svg")
    return Figure("cck-time.svg", "Running time against SNR, as in the paper's Figure 1.")


def _plot_losses(context: Context, errors: Errors) -> Figure:
    figure, (plain, coherent) = new_figure(columns=2)
    for axes, title, reference, names in (
        (plain, "non-coherent", "fht", ("hybrid", "majority")),
        (coherent, "coherent", "coherent fht", ("coherent hybrid", "majority")),
    ):
        for index, name in enumerate(names):
            losses = [each.loss_db(name, reference) for each in errors.values()]
            axes.errorbar(
                list(errors),
                [loss.value for loss in losses],
                [STANDARD_ERRORS * loss.error for loss in losses],
                label=name,
                elinewidth=0.8,
                **line_style(index),
            )
        axes.set(title=f"Against the {title} transform", xlabel=_SNR_LABEL, xticks=LEVELS_DB[::5])
        axes.set(ylabel="Loss in block error rate (dB)", ylim=(0, None))
        axes.legend(loc="center left", fontsize=9)
    _mark_paper(plain, PAPER_MAJORITY_LOSS_DB, "the paper's most for majority logic")
    _mark_paper(plain, PAPER_HYBRID_LOSS_DB, "the paper's most for the Hybrid", "right")
    plain.set_ylim(0, 1.15 * PAPER_MAJORITY_LOSS_DB)
    save_figure(figure, context.folder / "cck-loss.svg")
    caption = "Loss against SNR, with the sampling error. The left is the paper's Figure 2."
    return Figure("cck-loss.svg", caption)
