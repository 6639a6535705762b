"""Draws error rates and work against Eb/N0."""

from __future__ import annotations

import math
import re
import textwrap
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from lazyfec._base.atomic import FilePath
from lazyfec._base.plotting import check_plot_path, line_style, literal, new_figure, save_figure
from lazyfec._base.printable import printable
from lazyfec.ber import _theory
from lazyfec.ber._curves import CHANNEL_NAMES, Curve, Run, curves_of, title_of
from lazyfec.ber._interval import share_interval, unseen_share

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D

    from lazyfec.ber import Point
    from lazyfec.ber._link import Link

_THEORY_LEVELS = 81
_TITLE_COLUMNS, _TITLE_LINES = 60, 3
_LEGEND_COLUMNS, _LEGEND_LINES = 64, 4
# A legend larger than this would hide the curves, so it goes below them.
_MOST_INNER_LINES, _MOST_INNER_COLUMNS = 7, 36
_LEGEND_LINE_INCHES = 0.18
_LEAST_PLAIN_TICK = 0.01
_GREY = "#555555"
_UNION_DASHES = (0, (4, 2))
_UNCODED_DASHES = ("-", (0, (1, 1.5)), (0, (7, 1.5, 1, 1.5)), (0, (10, 3)))
_BOUND_MARKER: dict[str, Any] = {"marker": "v", "linestyle": "none", "markersize": 7}


class Mark(NamedTuple):
    """A measured rate, and its interval. A rate of 0 is drawn as an upper bound."""

    ebn0_db: float
    rate: float
    low: float
    high: float


def _wrapped(text: str, columns: int, lines: int) -> str:
    """Make a user's text fit, and keep it from being read as anything but text."""
    text = printable(re.sub(r"[\t\n\r]", " ", text))
    return literal("\n".join(textwrap.wrap(text, columns, max_lines=lines, placeholder=" ...")))


def _levels(curves: Sequence[Curve]) -> list[float]:
    return [point.ebn0_db for curve in curves for point in curve.points]


def _titled_axes(title: str, quantity: str, levels: list[float]) -> tuple[Figure, Axes]:
    figure, axes = new_figure()
    axes.set_title(_wrapped(title, _TITLE_COLUMNS, _TITLE_LINES), fontsize=10.5)
    axes.set_xlabel("$E_b/N_0$ (dB)")
    axes.set_ylabel(quantity)
    margin = 0.05 * (max(levels) - min(levels)) or 1
    axes.set_xlim(min(levels) - margin, max(levels) + margin)
    axes.locator_params(axis="x", steps=[1, 2, 5, 10])
    return figure, axes


def _legend(figure: Figure, axes: Axes, lines: Sequence[Line2D]) -> None:
    names = [_wrapped(str(line.get_label()), _LEGEND_COLUMNS, _LEGEND_LINES) for line in lines]
    rows = "\n".join(names).split("\n")
    style: dict[str, Any] = {"fontsize": 8.5, "handlelength": 3, "edgecolor": "#d4d4d4"}
    # The names are set afterwards, since Matplotlib drops any that starts with an underscore.
    blanks = ["-"] * len(lines)
    if len(rows) <= _MOST_INNER_LINES and max(map(len, rows)) <= _MOST_INNER_COLUMNS:
        legend = axes.legend(lines, blanks, loc="best", framealpha=0.9, **style)
    else:
        figure.set_figheight(figure.get_figheight() + _LEGEND_LINE_INCHES * len(rows))
        legend = figure.legend(lines, blanks, loc="outside lower center", **style)
    for text, name in zip(legend.get_texts(), names):
        text.set_text(name)


def _draw_curve(axes: Axes, name: str, marks: list[Mark], index: int) -> Line2D:
    style = line_style(index)
    # A gap in the line stands for each point without errors.
    rates = [mark.rate or math.nan for mark in marks]
    [line] = axes.plot([mark.ebn0_db for mark in marks], rates, label=name, **style)
    if counted := [mark for mark in marks if mark.rate]:
        levels, rates, lows, highs = np.transpose(counted).tolist()
        spans = np.abs(np.subtract([lows, highs], rates))
        axes.errorbar(levels, rates, spans, fmt="none", color=style["color"], lw=0.8, capsize=2)
    if bounds := [(mark.ebn0_db, mark.high) for mark in marks if not mark.rate]:
        style |= _BOUND_MARKER | {"markersize": 6 + 3.5 * (index % 4)}  # Equal bounds nest.
        axes.plot(*zip(*bounds), **style, gid=f"upper-bounds-{index}")
    return line


def _draw_rates(axes: Axes, curves: dict[str, list[Mark]], least_top: float = 0) -> list[Line2D]:
    marks = [mark for curve in curves.values() for mark in curve]
    lowest = min(mark.rate or mark.high for mark in marks)
    highest = max(least_top, *(mark.high for mark in marks))
    axes.set_yscale("log")
    decades = math.floor(math.log10(lowest / 1.5)), math.ceil(math.log10(highest))
    axes.set_ylim(10.0 ** decades[0], 10.0 ** decades[1])
    lines = [_draw_curve(axes, *pair, index) for index, pair in enumerate(curves.items())]
    if not all(mark.rate for mark in marks):
        label = "no errors: upper bound"
        lines += axes.plot([], [], color=_GREY, mfc="none", label=label, **_BOUND_MARKER)
    return lines


def _uncoded(link: Link, ebn0_db: float, of_frames: bool) -> float:
    if of_frames:
        return _theory.uncoded_fer(link.channel, ebn0_db, link.frame_bits)
    return _theory.uncoded_ber(link.channel, ebn0_db)


def _uncoded_links(links: Sequence[Link], of_frames: bool) -> dict[str, Link]:
    """Pick a link for each different curve of uncoded BPSK, under that curve's name."""
    links = [link for link in links if link.scheme.has_theory]
    fades = {link.channel == "rayleigh" for link in links}  # A sign is all that BPSK uses.
    lengths = {link.frame_bits for link in links}

    def name(link: Link) -> str:
        channel = CHANNEL_NAMES["rayleigh" if link.channel == "rayleigh" else "awgn"]
        frames = [f"{link.frame_bits}-bit frames"] * (of_frames and len(lengths) > 1)
        return ", ".join(["uncoded BPSK, theory", *[channel] * (len(fades) > 1), *frames])

    return {name(link): link for link in links}


def _draw_theory(axes: Axes, links: Sequence[Link], of_frames: bool) -> list[Line2D]:
    """Draw what applies to each curve's link, where it crosses the axes as these now stand."""
    levels = np.linspace(*axes.get_xlim(), _THEORY_LEVELS).tolist()
    bottom, top = axes.get_ylim()

    def draw(label: str, rates: Any, dashes: Any, colour: str = _GREY) -> list[Line2D]:
        rates = np.array(rates, float)
        if not np.any((rates > bottom) & (rates < top)):
            return []
        return axes.plot(levels, rates, color=colour, lw=0.9, ls=dashes, label=label, zorder=1.8)

    lines, bounds = [], []
    for index, (name, link) in enumerate(_uncoded_links(links, of_frames).items()):
        rates = [_uncoded(link, level, of_frames) for level in levels]
        lines += draw(name, rates, _UNCODED_DASHES[index % len(_UNCODED_DASHES)])
    # What each curve's bound depends on.
    keys = [(link.code, link.channel, link.frame_bits if of_frames else None) for link in links]
    is_alone, drawn = len(set(keys)) == 1, set()
    for index, (link, key) in enumerate(zip(links, keys)):
        # Other terminations leave paths that are lighter than the spectrum's.
        if link.code is not None and link.termination == "zero" and key not in drawn:
            drawn.add(key)
            bound = _theory.union_bound(link.code, link.channel, levels, key[-1])
            colour = _GREY if is_alone else line_style(index)["color"]
            bounds += draw("union bound", bound, _UNION_DASHES, colour)
    if bounds and not is_alone:
        label = "union bound, coloured by code"
        bounds = axes.plot([], [], color=_GREY, lw=0.9, ls=_UNION_DASHES, label=label)
    return lines + bounds


def _mark(point: Point, of_frames: bool) -> Mark:
    if not of_frames:
        return Mark(point.ebn0_db, point.ber, point.ber_low, point.ber_high)
    if not point.frame_errors:
        return Mark(point.ebn0_db, 0, 0, unseen_share(point.frames))
    return Mark(point.ebn0_db, point.fer, *share_interval(point.frame_errors, point.frames))


def _error_figure(runs: Sequence[Run], label: str | None, *, of_frames: bool) -> Figure:
    curves = curves_of(runs)
    title = label or title_of(curves, with_frames=of_frames)
    quantity = "Frame error rate" if of_frames else "Bit error rate"
    figure, axes = _titled_axes(title, quantity, _levels(curves))
    marks = {curve.name: [_mark(point, of_frames) for point in curve.points] for curve in curves}
    links, left = [curve.link for curve in curves], axes.get_xlim()[0]
    uncoded = (_uncoded(link, left, of_frames) for link in links if link.scheme.has_theory)
    lines = _draw_rates(axes, marks, max(uncoded, default=0))
    if of_frames and axes.get_ylim()[1] == 1:  # A rate of 1 is usual, and must clear the frame.
        axes.set_ylim(top=1.5)
    _legend(figure, axes, lines + _draw_theory(axes, links, of_frames))
    return figure


def bit_error_figure(runs: Sequence[Run], label: str | None = None) -> Figure:
    """Draw bit error rates, with their intervals and the theory that applies."""
    return _error_figure(runs, label, of_frames=False)


def frame_error_figure(runs: Sequence[Run], label: str | None = None) -> Figure:
    """Draw frame error rates, with their intervals and the theory that applies."""
    return _error_figure(runs, label, of_frames=True)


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


def work_figure(runs: Sequence[Run], label: str | None = None) -> Figure:
    """Draw the work for each data bit."""
    every = curves_of(runs)
    curves = [each for each in every if each.points[0].algorithm not in each.link.scheme.generated]
    if not curves:
        raise ValueError("generated decoders count no work, so there is nothing to plot")
    unit, *other_units = {curve.link.scheme.work_unit for curve in curves}
    quantity = f"{'Work' if other_units else unit.capitalize()} per bit"
    figure, axes = _titled_axes(label or title_of(curves), quantity, _levels(curves))
    lines = []
    for index, curve in enumerate(curves):
        levels, work = zip(*((point.ebn0_db, point.work_per_bit) for point in curve.points))
        name = f"{curve.name}, in {curve.link.scheme.work_unit}" if other_units else curve.name
        lines += axes.plot(levels, work, label=name, **line_style(index))
    _scale_work(axes, [point.work_per_bit for curve in curves for point in curve.points])
    _legend(figure, axes, lines)
    return figure


def save_plot(
    figure: Callable[[Sequence[Run], str | None], Figure],
    runs: Sequence[Run],
    path: FilePath,
    label: str | None = None,
) -> None:
    """Save one of the figures above. `label` is its title, in place of the runs' own."""
    check_plot_path(path)
    save_figure(figure(runs, label), path)


def plot_loss(
    label: str | None, name: str, channel: str, curves: dict[str, list[Mark]], path: FilePath
) -> None:
    """Save a plot of the share of packets that are lost."""
    levels = [mark.ebn0_db for curve in curves.values() for mark in curve]
    title = label or f"{name}, {CHANNEL_NAMES[channel]}"
    figure, axes = _titled_axes(title, "Packet loss", levels)
    _legend(figure, axes, _draw_rates(axes, curves))
    save_figure(figure, path)
