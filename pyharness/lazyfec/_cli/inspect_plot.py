"""Draws trellis modules as a picture. Matplotlib is loaded on use, since it is an extra."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from lazyfec._base.plotting import rendered
from lazyfec._cli.inspect_modules import Module

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_EDGE_BITS, _MOST_STATE_BITS, _MOST_SYMBOLS = 8, 6, 16
_BLUE, _ORANGE = "#1f5fa8", "#d1600f"
_STROKES = {0: ("sends 0", _BLUE, "solid"), 1: ("sends 1", _ORANGE, "dashed")}


def _draw_edges(axes: Axes, module: Module) -> None:
    strokes = list(module.strokes())
    width = 1.1 if max(module.edge_bits) <= _MOST_STATE_BITS else 0.5
    for bit, (label, colour, style) in _STROKES.items():
        # One line with gaps keeps a vector file small.
        gap = (np.nan, np.nan)
        points = [p for start, end, sent in strokes if sent == bit for p in (start, end, gap)]
        places, states = np.reshape(points, (-1, 2)).T
        axes.plot(places, states, color=colour, linestyle=style, linewidth=width, label=label)
    axes.plot(*zip(*module.nodes()), "o", color="black", markersize=3)
    axes.set_ylim((1 << max(module.state_bits)) - 0.5, -0.5)
    axes.set_ylabel("state")


def _draw_widths(axes: Axes, module: Module, limits: tuple[float, float]) -> None:
    places = np.cumsum([0, *module.lengths])
    for label, colour, bits in (
        ("edges", _ORANGE, module.edge_bits),
        ("states", _BLUE, module.state_bits),
    ):
        counts = np.exp2([*bits, bits[-1]])
        axes.fill_between(places, 0.5, counts, step="post", color=colour, linewidth=0, label=label)
    axes.set_yscale("log", base=2)
    axes.set_ylim(limits)
    axes.yaxis.set_major_formatter("{x:g}")
    axes.set_ylabel("count")


def picture(modules: Sequence[Module], title: str, file_format: str) -> bytes:
    """Draw modules side by side: every edge, or their widths where edges would be a blur."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    state_bits = max(max(module.state_bits) for module in modules)
    narrowest = 1 << min(min(module.state_bits) for module in modules)
    edge_bits = max(max(module.edge_bits) for module in modules)
    symbols = max(module.symbols for module in modules)
    small = state_bits <= _MOST_STATE_BITS and edge_bits <= _MOST_EDGE_BITS
    in_full = small and symbols <= _MOST_SYMBOLS

    figure = Figure(figsize=(11, max(4.5, 1.2 * state_bits) if in_full else 4.5), dpi=120)
    figure.set_layout_engine("constrained")
    figure.suptitle(title)
    for axes, module in zip(figure.subplots(1, len(modules), squeeze=False)[0], modules):
        if in_full:
            _draw_edges(axes, module)
            axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        else:
            _draw_widths(axes, module, (max(narrowest / 4, 0.5), 2 << edge_bits))
        axes.set_title(f"{module.title}: {module.complexity:,.6g} symbols a bit")
        axes.set_xlabel("symbol")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.spines[["top", "right"]].set_visible(False)
    legend = figure.axes[0].get_legend_handles_labels()
    figure.legend(*legend, loc="outside lower center", ncols=2, frameon=False)
    return rendered(figure, file_format)
