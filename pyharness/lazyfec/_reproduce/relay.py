"""Regenerates the results of the paper on detectors for half-duplex relay links."""

import math
from collections.abc import Mapping, Sequence

from lazyfec._base.plotting import line_style, new_figure, save_figure
from lazyfec._reproduce.claims import (
    STANDARD_ERRORS,
    Claim,
    Context,
    Figure,
    Measured,
    Section,
    Table,
    Wording,
    at_most,
    close_to,
)
from lazyfec._reproduce.relay_cost import PERIOD, judge_costs
from lazyfec._reproduce.relay_errors import (
    BLOCK_SYMBOLS,
    Agreement,
    Rate,
    loss,
    measure_agreement,
    measure_curves,
    needed_ebn0,
)

Curves = Mapping[str, Sequence[Rate]]

_NEGLIGIBLE_DB = 0.2  # This paper gives no figure; the talk on hybrid CCK gives this one.
_TARGETS = (1e-1, 1e-2, 1e-3, 1e-4)
_LABELS = {
    "folded": "Maximum likelihood (folded)",
    "mva": "Multitrellis (mva)",
    "mva+": "Multitrellis, our variant (mva+)",
}


def reproduce(context: Context) -> Section:
    context.progress("the full detector beside the others")
    agreements = measure_agreement(context)
    context.progress("symbol error rates against Eb/N0")
    curves = measure_curves(context)
    context.progress("work and memory")
    cost_claims, cost_table = judge_costs()
    return Section(
        title="Relay",
        citation='Peng, Klein and Huang, "Detector Design for Half-Duplex Relay Networks in ISI '
        'Channels" (2009).',
        method=_method(agreements),
        claims=[_loss_claim(curves), _likelihood_claim(agreements), *cost_claims],
        tables=[_loss_table(curves), cost_table],
        figures=[_plot(context, curves, agreements)],
    )


def _differing(agreements: Sequence[Agreement], name: str) -> tuple[int, int]:
    """Count the decisions that differ from the full detector's, and those compared."""
    return sum(row.differing[name] for row in agreements), sum(row.symbols for row in agreements)


def _span(agreements: Sequence[Agreement]) -> str:
    return f"from {agreements[0].ebn0_db:g} to {agreements[-1].ebn0_db:g} dB"


def _method(agreements: Sequence[Agreement]) -> str:
    differing, compared = _differing(agreements, "folded")
    return (
        f"The link is the paper's QPSK example with P = {PERIOD}, in blocks of {BLOCK_SYMBOLS:,} "
        "symbols. Eb counts the source's energy alone, and the relay has unit power while it "
        "forwards; the paper leaves both open. It gives its error rates only as a plot, so they "
        "are not compared point by point.\n\n"
        "The full detector is `mlse` and the multitrellis detector is `mva`. `mva+` and `folded` "
        "are this library's. `folded` finds a best path too, far faster, so it stands in for "
        f"`mlse` in the curves: on the same noise {_span(agreements)}, they differ in "
        f"{differing:,} of {compared:,} symbols, since paths can tie."
    )


def _largest_loss(curves: Curves, name: str) -> Measured:
    """Choose by the lower confidence limit, so that a noisy point cannot win by chance."""
    losses = [loss(curves[name], curves["folded"], target) for target in _TARGETS]
    return max(
        (measured for measured in losses if math.isfinite(measured.value)),
        key=lambda measured: measured.value - STANDARD_ERRORS * measured.error,
        default=Measured(math.nan),
    )


def _loss_claim(curves: Curves) -> Claim:
    wording = Wording(
        "The multitrellis detector's largest loss, at symbol error rates from "
        f"{_TARGETS[0]:.0e} to {_TARGETS[-1]:.0e}",
        " dB",
        ".2f",
        paper="negligible",
        if_not="It guesses some symbols from one relayed sample, and ignores their direct samples.",
        remark=f"The paper gives no threshold: {_NEGLIGIBLE_DB:g} dB is what Hybrid CCK's authors "
        "call negligible, and a looser one may change the verdict. `mva+` also uses the direct "
        f"samples, and loses {_decibels(_largest_loss(curves, 'mva+'))} dB.",
    )
    return at_most(wording, _NEGLIGIBLE_DB, _largest_loss(curves, "mva"))


def _likelihood_claim(agreements: Sequence[Agreement]) -> Claim:
    differing, compared = _differing(agreements, "mva")
    wording = Wording(
        "The multitrellis detector's decisions that differ from the full detector's, "
        + _span(agreements),
        "%",
        ".2f",
        paper="named maximum likelihood",
        if_not="It decides each symbol from nine samples and its own earlier decisions, so it is "
        "an approximation, as the paper's mention of a loss implies.",
    )
    return close_to(wording, 0, 100 * differing / compared, tolerance=0.01)


def _decibels(measured: Measured) -> str:
    if not math.isfinite(measured.value):
        return "not reached"
    return f"{round(measured.value, 2) or 0:.2f} ± {STANDARD_ERRORS * measured.error:.2f}"


def _loss_table(curves: Curves) -> Table:
    exact = curves["folded"]
    return Table(
        "The Eb/N0 that maximum likelihood needs, and the others' loss, in dB.",
        ["Symbol error rate", "Maximum likelihood", "`mva` loses", "`mva+` loses"],
        [
            [
                f"{target:.0e}",
                _decibels(needed_ebn0(exact, target)),
                *(_decibels(loss(curves[name], exact, target)) for name in ("mva", "mva+")),
            ]
            for target in _TARGETS
        ],
    )


def _plot(context: Context, curves: Curves, agreements: Sequence[Agreement]) -> Figure:
    figure, axes = new_figure()
    full = [row for row in agreements if row.errors]
    axes.plot(
        [row.ebn0_db for row in full],
        [row.errors / row.symbols for row in full],
        "k.",
        label="Full detector (mlse)",
        zorder=3,
    )
    for style, (name, curve) in zip((0, 1, 3), curves.items(), strict=True):
        ebn0_db, rates = [rate.ebn0_db for rate in curve], [rate.value for rate in curve]
        axes.plot(ebn0_db, rates, label=_LABELS[name], **line_style(style))
    axes.set(yscale="log", xlabel="$E_b/N_0$ at the destination (dB)", ylabel="Symbol error rate")
    axes.set_title(f"QPSK relay link, P = {PERIOD}")
    axes.legend(loc="lower left")
    drawn = Figure(
        "relay-errors.svg",
        "Symbol error rates, as in the paper's figure 4. The three curves share their noise; "
        "`mlse`'s points are from a shorter run.",
    )
    save_figure(figure, context.folder / drawn.file_name)
    return drawn
