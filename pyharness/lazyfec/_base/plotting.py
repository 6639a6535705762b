"""The style and the files of every plot. Matplotlib is loaded on use, since it is an extra.

Nothing here uses pyplot or a display, or changes Matplotlib's settings for other code.
"""

from __future__ import annotations

import io
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lazyfec._base.atomic import FilePath, check_writable, replacing
from lazyfec._base.extras import lack_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Without a date, one figure always gives the same file.
_METADATA: dict[str, dict[str, Any]] = {
    "png": {},
    "svg": {"Date": None, "Creator": None},
    "pdf": {"CreationDate": None},
}
_SETTINGS: Any = {"svg.hashsalt": "lazyfec", "svg.fonttype": "none", "pdf.fonttype": 42}

_PANEL_INCHES, _DOTS_PER_INCH = (5.4, 4.1), 200
# Okabe and Ito's colours, without their yellow, which is faint on white.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
# Hollow or bare, so that one shows through another. The downward triangle is kept for bounds.
_MARKERS = (("o", 7), ("x", 6), ("s", 6.5), ("+", 9), ("^", 7), ("D", 5.5), ("*", 8), ("p", 7))
_DASHES = ("-", (0, (5, 3)), (0, (1, 2)), (0, (6, 2, 1, 2)), (0, (3, 4)))


def new_figure(columns: int = 1, rows: int = 1) -> tuple[Figure, Any]:
    """Make a figure with one Axes, or with an array of them as `Figure.subplots` gives it."""
    from matplotlib.figure import Figure

    width, height = _PANEL_INCHES
    size = width * columns, height * rows
    figure = Figure(figsize=size, dpi=_DOTS_PER_INCH, layout="constrained")
    panels = figure.subplots(rows, columns)
    for axes in figure.axes:
        axes.set_axisbelow(True)
        axes.grid(which="major", color="#d4d4d4", linewidth=0.6)
        axes.grid(which="minor", color="#eeeeee", linewidth=0.4)
        axes.tick_params(which="both", direction="in", labelsize=9)
    return figure, panels


def line_style(index: int) -> dict[str, Any]:
    """Give keywords for `Axes.plot` that tell curves apart in grey too, and where they coincide."""
    marker, size = _MARKERS[index % len(_MARKERS)]
    return {
        "color": _COLOURS[index % len(_COLOURS)],
        "linestyle": _DASHES[index % len(_DASHES)],
        "linewidth": 1.3,
        "marker": marker,
        "markersize": size,
        "markerfacecolor": "none",
        "markeredgewidth": 1.1,
    }


def literal(text: str) -> str:
    """Keep Matplotlib from reading a user's text as mathematics."""
    return text.replace("$", r"\$")


def plot_format(path: FilePath) -> str:
    """Check that a plot of this name can be drawn, and give its format."""
    file_format = Path(path).suffix.lower().removeprefix(".")
    if file_format not in _METADATA:
        raise ValueError(f"a plot's name must end in .png, .svg or .pdf, not {os.fspath(path)!r}")
    if lack := lack_of("plot", "a plot", "matplotlib"):
        raise ValueError(lack)
    return file_format


def check_plot_path(path: FilePath) -> None:
    """Raise, before any work, the ValueError or OSError that `save_figure` would."""
    plot_format(path)
    check_writable(path)


def rendered(figure: Figure, file_format: str) -> bytes:
    """Give the content of a figure's file."""
    from matplotlib import rc_context

    file = io.BytesIO()
    with rc_context(_SETTINGS):
        figure.savefig(file, format=file_format, metadata=_METADATA[file_format])
    return file.getvalue()


def save_figure(figure: Figure, path: FilePath) -> None:
    """Write a figure as PNG, SVG or PDF, by the path's extension."""
    content = rendered(figure, plot_format(path))
    with replacing(path) as file:
        file.write(content)
