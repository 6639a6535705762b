"""Prints tables and styled text. Rich is loaded on use, so that pipelines start quickly."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from lazyfec._base.printable import printable
from lazyfec._cli.files import STANDARD, writing

if TYPE_CHECKING:
    from rich.console import RenderableType
    from rich.table import Table

# Off a terminal there is no edge to wrap at.
_UNBOUNDED_WIDTH = 200


def table(labels: Sequence[str], figures: Sequence[str], rows: Iterable[Sequence[str]]) -> Table:
    """Lay out columns of text, then columns of figures."""
    from rich import box
    from rich.table import Table

    result = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for heading in labels:
        result.add_column(heading, overflow="fold")
    for heading in figures:
        result.add_column(heading, overflow="fold", justify="right")
    for row in rows:
        result.add_row(*row)
    return result


def show_plain(text: str) -> None:
    """Print text as it is, with a stand-in for any character that the output cannot encode."""
    with writing(STANDARD) as write:
        write(text.encode(sys.stdout.encoding, "replace"))


def show_json(data: object) -> None:
    """Print plain data as JSON."""
    with writing(STANDARD) as write:
        write(json.dumps(data, indent=2).encode() + b"\n")


def show(*items: RenderableType) -> None:
    """Print each item on lines of its own, in colour on a terminal."""
    from rich.console import Console
    from rich.segment import Segment, Segments

    console = Console(highlight=False)
    if console.legacy_windows:  # It would show the escape codes.
        console = Console(highlight=False, color_system=None)
    if not console.is_terminal:
        console.width = _UNBOUNDED_WIDTH
    # Styles are not yet escape codes here, so any control character is from a user's text.
    segments = [
        Segment("\n".join(map(printable, segment.text.split("\n"))), segment.style)
        for item in items
        for segment in console.render(item)
    ]
    with console.capture() as capture:
        console.print(Segments(segments), crop=False)
    with writing(STANDARD) as write:
        write(capture.get().encode(console.encoding, "replace"))
