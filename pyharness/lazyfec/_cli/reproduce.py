"""`lazyfec reproduce`."""

import sys
import time
from pathlib import Path
from typing import Annotated, Optional

import typer

from lazyfec._cli import options
from lazyfec._cli.display import show, table
from lazyfec._cli.quoting import command_line
from lazyfec._reproduce import PAPERS

EXAMPLES = options.examples(
    "lazyfec reproduce",
    "lazyfec reproduce --paper cck -o cck-report",
    "lazyfec reproduce --full --seed 7",
)

_DEFAULT_FOLDER = "reproduction"


def _command(output: str, full: bool, papers: list[str], seed: int) -> str:
    words = ["lazyfec", "reproduce", "-o", output]
    words += ["--full"] if full else []
    words += ["--paper", ",".join(papers)] if papers else []
    words += ["--seed", str(seed)] if seed else []
    return command_line(words)


def reproduce(
    *,
    output: Annotated[
        str,
        typer.Option("--output", "-o", metavar="FOLDER", help="Where the report and its plots go."),
    ] = _DEFAULT_FOLDER,
    full: Annotated[bool, typer.Option("--full", help="Take about ten times the samples.")] = False,
    paper: Annotated[
        Optional[list[str]],
        typer.Option(metavar="NAME", help=f"Only these, of {', '.join(PAPERS)}."),
    ] = None,
    seed: options.Seed = 0,
) -> None:
    """Regenerate the papers' results, and say which of their claims hold.

    Writes README.md and its plots in a few minutes. It replaces an earlier report in the
    folder, and no other file.
    """
    # Loaded on use, so that the other commands start quickly.
    from rich.markup import escape

    from lazyfec._reproduce.claims import Depth, Verdict
    from lazyfec._reproduce.folder import REPORT
    from lazyfec._reproduce.report import tally
    from lazyfec._reproduce.running import write_report

    if output in ("", "-"):
        raise ValueError(f"the report is several files: name a folder with -o, not {output!r}")
    chosen = [name.strip() for names in paper or [] for name in names.split(",")]
    papers, start = list(dict.fromkeys(chosen or PAPERS)), time.monotonic()

    def progress(name: str, step: str) -> None:
        place = f"{papers.index(name) + 1}/{len(papers)} {name}"
        print(f"{time.monotonic() - start:4.0f} s  {place}: {step}", file=sys.stderr, flush=True)

    sections = write_report(
        Path(output),
        papers,
        depth=Depth.FULL if full else Depth.DEFAULT,
        seed=seed,
        command=_command(output, full, chosen, seed),
        progress=progress,
    )
    rows = ([section.title, *map(str, tally(section))] for section in sections)
    show(
        table(["claims of"], [verdict.value for verdict in Verdict], rows),
        escape(f"\nThe report is {Path(output) / REPORT}"),
    )
