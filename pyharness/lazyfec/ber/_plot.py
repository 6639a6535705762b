"""Draws error rates and work against Eb/N0."""

from __future__ import annotations

import math
import re
import textwrap
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from lazyfec._base.atomic import FilePath
from lazyfec._base.plotting import check_plot_path, line_style, literal, new_figure, save_figure
from lazyfec._base.printable import printable
from lazyfec._codes.options import describe
from lazyfec._families.registry import SETTINGS, settings_for
from lazyfec.ber import _theory

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from lazyfec.ber import Point, Results
    from lazyfec.ber._link import Link

_CHANNEL_NAMES = {"awgn": "AWGN", "bsc": "binary symmetric channel", "rayleigh": "Rayleigh fading"}

_THEORY_LEVELS = 81
_TITLE_COLUMNS, _TITLE_LINES = 60, 3
_LEAST_PLAIN_TICK = 0.01
_GREY = "#555555"
_BOUND_MARKER: dict[str, Any] = {"marker": "v", "linestyle": "none", "markersize": 7}


class Mark(NamedTuple):
    """A measured rate, and its interval. A rate of 0 is drawn as an upper bound."""

    ebn0_db: float
    rate: float
    low: float
    high: float


def _name(results: Results, algorithm: str) -> str:
    given = {name: results.settings.get(name) for name in SETTINGS}
    own = settings_for(results.link.scheme, algorithm, given)
    return f"{algorithm}, {describe(**own)}" if own else algorithm


def _curves(results: Results) -> dict[str, list[Point]]:
    """Group under their legend's names the points that have run, in order of Eb/N0."""
    curves: dict[str, list[Point]] = {}
    for point in sorted(results.points, key=lambda point: point.ebn0_db):
        if point.bits:
            curves.setdefault(_name(results, point.algorithm), []).append(point)
    if not curves:
        raise ValueError("these results hold no frames yet, so there is nothing to plot")
    return curves


def _frame(results: Results, quantity: str) -> tuple[Figure, Axes]:
    levels = [point.ebn0_db for point in results.points if point.bits]
    title = _title(results.label, results.link.name, results.link.channel)
    return _titled_axes(title, quantity, levels)


def _title(label: str | None, name: str, channel: str) -> str:
    return label or f"{name}, {_CHANNEL_NAMES[channel]}"


def _titled_axes(title: str, quantity: str, levels: list[float]) -> tuple[Figure, Axes]:
    figure, axes = new_figure()
    title = printable(re.sub(r"[\t\n\r]", " ", title))
    lines = textwrap.wrap(title, _TITLE_COLUMNS, max_lines=_TITLE_LINES, placeholder=" ...")
    axes.set_title(literal("\n".join(lines)), fontsize=10.5)
    axes.set_xlabel("$E_b/N_0$ (dB)")
    axes.set_ylabel(quantity)
    margin = 0.05 * (max(levels) - min(levels)) or 1
    axes.set_xlim(min(levels) - margin, max(levels) + margin)
    axes.locator_params(axis="x", steps=[1, 2, 5, 10])
    return figure, axes


def _legend(axes: Axes) -> None:
    axes.legend(loc="best", fontsize=8.5, handlelength=3, edgecolor="#d4d4d4", framealpha=0.9)


def _draw_curve(axes: Axes, name: str, marks: list[Mark], index: int) -> None:
    style = line_style(index)
    # A gap in the line stands for each point without errors.
    rates = [mark.rate or math.nan for mark in marks]
    axes.plot([mark.ebn0_db for mark in marks], rates, label=name, **style)
    if counted := [mark for mark in marks if mark.rate]:
        levels, rates, lows, highs = np.transpose(counted).tolist()
        spans = np.abs(np.subtract([lows, highs], rates))
        axes.errorbar(levels, rates, spans, fmt="none", color=style["color"], lw=0.8, capsize=2)
    if bounds := [(mark.ebn0_db, mark.high) for mark in marks if not mark.rate]:
        style |= _BOUND_MARKER | {"markersize": 6 + 3.5 * index}  # Equal bounds nest.
        axes.plot(*zip(*bounds), **style, gid=f"upper-bounds-{index}")


def _draw_rates(axes: Axes, curves: dict[str, list[Mark]], least_top: float = 0) -> None:
    marks = [mark for curve in curves.values() for mark in curve]
    lowest = min(mark.rate or mark.high for mark in marks)
    highest = max(least_top, *(mark.high for mark in marks))
    axes.set_yscale("log")
    decades = math.floor(math.log10(lowest / 1.5)), math.ceil(math.log10(highest))
    axes.set_ylim(10.0 ** decades[0], 10.0 ** decades[1])
    for index, (name, curve) in enumerate(curves.items()):
        _draw_curve(axes, name, curve, index)
    if not all(mark.rate for mark in marks):
        axes.plot([], [], color=_GREY, mfc="none", label="no errors: upper bound", **_BOUND_MARKER)


def _draw_theory(axes: Axes, link: Link) -> None:
    """Draw the curves that apply, where they cross the axes as these now stand."""
    levels = np.linspace(*axes.get_xlim(), _THEORY_LEVELS).tolist()
    bottom, top = axes.get_ylim()

    def draw(label: str, rates: Any, dashes: Any) -> None:
        rates = np.array(rates, float)
        if np.any((rates > bottom) & (rates < top)):
            axes.plot(levels, rates, color=_GREY, lw=0.9, ls=dashes, label=label, zorder=1.8)

    if link.scheme.has_theory:
        draw("uncoded BPSK, theory", [_theory.uncoded_ber(link.channel, x) for x in levels], "-")
    # Other terminations leave paths that are lighter than the spectrum's.
    if link.code is not None and link.termination == "zero":
        draw("union bound", _theory.union_bound(link.code, link.channel, levels), (0, (4, 2)))


def error_figure(results: Results) -> Figure:
    """Draw bit error rates, with their intervals and the theory that applies."""
    curves, link = _curves(results), results.link
    figure, axes = _frame(results, "Bit error rate")
    marks = {
        name: [Mark(point.ebn0_db, point.ber, point.ber_low, point.ber_high) for point in curve]
        for name, curve in curves.items()
    }
    uncoded = _theory.uncoded_ber(link.channel, axes.get_xlim()[0]) if link.scheme.has_theory else 0
    _draw_rates(axes, marks, uncoded)
    _draw_theory(axes, link)
    _legend(axes)
    return figure


def _scale_work(axes: Axes, amounts: list[float]) -> None:
    least, most = min(filter(None, amounts), default=1), max(amounts)
    if most <= 10 * least:
        top = 1.1 * most or 1
        axes.set_ylim(0 if all(amounts) else -top / 30, top)
        return
    floor = 10.0 ** math.floor(math.log10(least))
    if all(amounts):
        axes.set_yscale("log")
        axes.set_ylim(floor / 1.3, 2 * most)
    else:  # A logarithmic axis has no place for no work at all.
        axes.set_yscale("symlog", linthresh=floor, linscale=0.7, subs=range(2, 10))
        axes.set_ylim(-floor / 4, 2 * most)
    if floor >= _LEAST_PLAIN_TICK:
        axes.yaxis.set_major_formatter("{x:g}")


def work_figure(results: Results) -> Figure:
    """Draw the work for each data bit."""
    uncounted = results.link.scheme.generated
    curves = {name: curve for name, curve in _curves(results).items() if name not in uncounted}
    if not curves:
        raise ValueError("generated decoders count no work, so there is nothing to plot")
    figure, axes = _frame(results, f"{results.link.scheme.work_unit.capitalize()} per bit")
    for index, (name, curve) in enumerate(curves.items()):
        levels, work = zip(*((point.ebn0_db, point.work_per_bit) for point in curve))
        axes.plot(levels, work, label=name, **line_style(index))
    _scale_work(axes, [point.work_per_bit for curve in curves.values() for point in curve])
    _legend(axes)
    return figure


def plot_errors(results: Results, path: FilePath) -> None:
    """Save the plot of bit error rates."""
    check_plot_path(path)
    save_figure(error_figure(results), path)


def plot_work(results: Results, path: FilePath) -> None:
    """Save the plot of work."""
    check_plot_path(path)
    save_figure(work_figure(results), path)


def plot_loss(
    label: str | None, name: str, channel: str, curves: dict[str, list[Mark]], path: FilePath
) -> None:
    """Save a plot of the share of packets that are lost."""
    levels = [mark.ebn0_db for curve in curves.values() for mark in curve]
    figure, axes = _titled_axes(_title(label, name, channel), "Packet loss", levels)
    _draw_rates(axes, curves)
    _legend(axes)
    save_figure(figure, path)
