"""`lazyfec generate`."""

from pathlib import Path
from typing import Annotated, Optional

import typer

import lazyfec
from lazyfec._cli import options
from lazyfec._cli.files import write_all
from lazyfec._families.registry import NAMES
from lazyfec._generate.design import TARGETS, USE_THE_LIBRARY

EXAMPLES = options.examples(
    "lazyfec generate radio --code cc1101 --max-bits 512",
    "lazyfec generate downlink --code ccsds --max-bits 2048 --algorithm auto --optimize speed",
    "lazyfec generate link --taps 10011,11101 --stream --target cortex-m0 -o src",
)


def generate(
    name: Annotated[
        str, typer.Argument(metavar="NAME", help="A C identifier, for the files and functions.")
    ],
    code_name: options.CodeName = None,
    taps: options.Taps = None,
    invert: options.Invert = None,
    puncture: options.Puncture = None,
    feedback: Annotated[Optional[str], typer.Option(hidden=True)] = None,
    matrix: Annotated[Optional[str], typer.Option(hidden=True)] = None,
    max_bits: Annotated[
        Optional[int], typer.Option(metavar="N", help="The longest frame, without its tail.")
    ] = None,
    termination: Annotated[
        Optional[str],
        typer.Option(metavar="T", help="zero (the default for frames), truncated or tail-biting."),
    ] = None,
    algorithm: Annotated[
        str, typer.Option(metavar="A", help="viterbi is exact; auto is cheaper on a fair signal.")
    ] = "viterbi",
    optimize: Annotated[str, typer.Option(metavar="GOAL", help="size or speed.")] = "size",
    target: Annotated[
        Optional[str],
        typer.Option(metavar="CPU", help=f"What to tune for: {', '.join(sorted(TARGETS))}."),
    ] = None,
    stream: Annotated[
        bool, typer.Option("--stream", help="Decode an endless stream, and not frames.")
    ] = False,
    check: Annotated[
        Optional[str], typer.Option(metavar="NAME", help="The CRC with which each frame ends.")
    ] = None,
    list_size: Annotated[
        int, typer.Option(metavar="L", help="With --check: how many of the best paths to try.")
    ] = 1,
    folder: Annotated[
        Path, typer.Option("--output", "-o", metavar="FOLDER", help="Where the two files go.")
    ] = Path(),
) -> None:
    """Write a small decoder for one code, as NAME.c and NAME.h."""
    if code_name in NAMES and code_name not in lazyfec.presets():
        raise ValueError(f"generate takes convolutional codes, not {code_name}, {USE_THE_LIBRARY}")
    files = lazyfec.generate(
        options.chosen_code(code_name, taps, invert, feedback, puncture, matrix),
        name,
        max_bits=max_bits,
        termination=termination,
        algorithm=algorithm,
        optimize=optimize,
        target=target,
        stream=stream,
        check=check,
        list_size=list_size,
    )
    folder.mkdir(parents=True, exist_ok=True)
    write_all({str(folder / file): text.encode() for file, text in files.items()})
