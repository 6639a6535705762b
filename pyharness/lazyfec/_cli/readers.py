"""The options that say how to read a recording. Together they make a `Layout`."""

import re
import warnings
from typing import Annotated, Optional

import typer

from lazyfec._files.formats import CHIP_FORMATS, FORMATS
from lazyfec._soft.input import LIKE_HARD_BITS

_SYMBOL_FORMATS = f"One of {', '.join(FORMATS)}; by default the extension, or s8 for a pipe."

InputFormat = Annotated[
    Optional[str],
    typer.Option(
        metavar="F",
        help=f"{_SYMBOL_FORMATS} For chips, one of {', '.join(CHIP_FORMATS)}; a pipe holds cs8.",
    ),
]
SymbolFormat = Annotated[
    Optional[str],
    typer.Option(metavar="F", help=_SYMBOL_FORMATS),
]
Column = Annotated[
    Optional[str],
    typer.Option(
        metavar="C",
        help="The columns or channels to read, by name or counted from 1: "
        "such as 2, I,Q or 2-. `all` reads every number in turn.",
    ),
]
Lines = Annotated[
    Optional[str],
    typer.Option(metavar="A-B", help="The lines of text that hold numbers, such as 3-500 or 3-."),
]
Decimal = Annotated[
    Optional[str], typer.Option(metavar="MARK", help="The decimal mark of text: point or comma.")
]
Values = Annotated[
    Optional[str],
    typer.Option(
        metavar="V",
        help="What the numbers are: signed, unsigned (0 is a sure 0, 255 a sure 1) or hard (bits).",
    ),
]
Erasure = Annotated[
    Optional[int],
    typer.Option(
        metavar="N", min=0, help="The unsigned value that marks an erased symbol, such as 127."
    ),
]
Skip = Annotated[
    Optional[int], typer.Option(metavar="N", min=0, help="Pass over the first N symbols.")
]
Idle = Annotated[
    Optional[float],
    typer.Option(
        metavar="SECONDS", help="Release what is held back once a pipe is silent this long."
    ),
]
Negate = Annotated[
    bool, typer.Option("--negate", help="The input has the opposite sign: positive means 1.")
]
Clip = Annotated[
    Optional[int],
    typer.Option(
        metavar="N", min=1, max=127, help="Limit magnitudes, in int8 units after scaling."
    ),
]


def doubt_hard_bits_once(values: Optional[str], input_format: Optional[str]) -> None:
    """Silence a decoder's warning of 0s and 1s where the user has spoken, or the reader will."""
    if values is not None or input_format != "s8":
        warnings.filterwarnings("ignore", re.escape(LIKE_HARD_BITS))
