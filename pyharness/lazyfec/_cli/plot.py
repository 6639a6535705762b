"""`lazyfec plot`, and the plots that `lazyfec ber` shares with it."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Optional

import typer

from lazyfec._base.atomic import check_writable
from lazyfec._base.plotting import check_plot_path
from lazyfec._cli import options
from lazyfec._cli.files import STANDARD, interruptible
from lazyfec._cli.messages import tell

if TYPE_CHECKING:
    from lazyfec.ber._curves import Run

EXAMPLES = options.examples(
    "lazyfec plot gsm.json ccsds.csv -o ber.svg",
    "lazyfec plot run.json --plot-fer fer.png --plot-work work.png --label 'Short frames'",
)

_BER_HELP = "Draw the bit error rate: .png, .svg or .pdf."
PlotBer = Annotated[Optional[str], typer.Option(metavar="FILE", help=_BER_HELP)]
PlotFer = Annotated[Optional[str], typer.Option(metavar="FILE", help="Draw the frame error rate.")]
PlotWork = Annotated[Optional[str], typer.Option(metavar="FILE", help="Draw the work a bit.")]


def check_files(files: Mapping[str, Optional[str]]) -> None:
    """Find now what would otherwise waste a whole run. The keys are the options."""
    taken: dict[str, str] = {}
    for option, name in files.items():
        if name is None:
            continue
        if name == STANDARD:
            raise ValueError(f"{option} takes a file's name, not -")
        if (other := taken.setdefault(_place(name), option)) != option:
            raise ValueError(f"{name} is given to both {other} and {option}: name another file")
        (check_plot_path if option.startswith("--plot") else check_writable)(name)


def _place(name: str) -> str:
    return os.path.normcase(os.path.realpath(name))


def plot_files(*names: Optional[str]) -> dict[str, Optional[str]]:
    """Pair the names of the three plots with their options."""
    return dict(zip(("--plot", "--plot-fer", "--plot-work"), names))


def draw(runs: Sequence["Run"], label: Optional[str], files: Mapping[str, Optional[str]]) -> None:
    """Save those of `plot_files` that were asked for."""
    from lazyfec.ber._plot import bit_error_figure, frame_error_figure, save_plot, work_figure

    for figure, name in zip((bit_error_figure, frame_error_figure, work_figure), files.values()):
        if name is not None:
            save_plot(figure, runs, name, label)


@interruptible()
def _plot(names: list[str], label: Optional[str], plots: Mapping[str, Optional[str]]) -> None:
    from lazyfec.ber import _storage
    from lazyfec.ber._curves import Run

    inputs: dict[str, str] = {}
    for name in names:
        inputs.setdefault(_place(name), name)
    for name in filter(None, plots.values()):
        if _place(name) in inputs:
            raise ValueError(f"{name} is both an input and a plot: name another file")
    runs = [Run(record, name) for name in inputs.values() for record in _storage.read(Path(name))]
    draw(runs, label, plots)
    for record, name in runs:
        if not record.points():
            tell(f"{name} holds no frames of {record.code} yet, so that code is not drawn")


def plot(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="From `ber --output`.")],
    *,
    plot: Annotated[
        Optional[str], typer.Option("--plot", "--output", "-o", metavar="FILE", help=_BER_HELP)
    ] = None,
    plot_fer: PlotFer = None,
    plot_work: PlotWork = None,
    label: Annotated[Optional[str], typer.Option(metavar="TEXT", help="The title.")] = None,
) -> None:
    """Draw saved results together, without simulating."""
    plots = plot_files(plot, plot_fer, plot_work)
    if all(name is None for name in plots.values()):
        raise ValueError("name a plot to draw, such as -o ber.svg, or --plot-fer or --plot-work")
    if STANDARD in files:
        raise ValueError("plot takes the names of results files, not -")
    check_files(plots)
    _plot(files, label, plots)
