"""`lazyfec amalgamate`."""

from pathlib import Path
from typing import Annotated

import typer

from lazyfec import _amalgamate
from lazyfec._cli import options
from lazyfec._cli.files import write_all
from lazyfec.boards._firmware import source_folder

EXAMPLES = options.examples("lazyfec amalgamate", "lazyfec amalgamate --server -o src/lazyfec")


def amalgamate(
    folder: Annotated[
        Path, typer.Option("--output", "-o", metavar="FOLDER", help="Where the two files go.")
    ] = Path(),
    server: Annotated[
        bool, typer.Option("--server", help="Add the measuring server, for `bench --port`.")
    ] = False,
) -> None:
    """Write the whole C library as lazyfec.c and lazyfec.h."""
    files = _amalgamate.amalgamate(source_folder(), server)
    folder.mkdir(parents=True, exist_ok=True)
    write_all({str(folder / file): text.encode() for file, text in files.items()})
