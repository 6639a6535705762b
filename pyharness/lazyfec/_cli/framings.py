"""`lazyfec framings`, and the option that names one."""

from pathlib import Path
from typing import Annotated, Optional

import typer

from lazyfec._base.arguments import brief, choice
from lazyfec._cli.display import show, table
from lazyfec._cli.files import STANDARD, writing
from lazyfec._cli.options import examples
from lazyfec.packets import Framing
from lazyfec.packets._file import description, named_files

EXAMPLES = examples("lazyfec framings", "lazyfec framings ccsds > my-satellite.toml")

FramingOption = Annotated[
    str,
    typer.Option(
        "--framing", metavar="NAME|FILE", help="A name from `lazyfec framings`, or a framing file."
    ),
]


def chosen_framing(text: str) -> Framing:
    """Interpret --framing. A name comes before a file of that name."""
    names = named_files()
    if text in names:
        return Framing.named(text)
    if not text or not Path(text).exists():
        raise ValueError(
            f"--framing {brief(text)} is no file, and none of the names {', '.join(names)}"
        )
    return Framing.load(text)


def framings(
    name: Annotated[
        Optional[str], typer.Argument(metavar="[NAME]", help="Print this framing's file.")
    ] = None,
) -> None:
    """List the named packet formats, or print one as a file to start from."""
    files = named_files()
    if name is not None:
        text = choice("framing", name, files)
        with writing(STANDARD) as write:
            write(text.encode())
        return
    rows = (
        [each, Framing.named(each)._sizes_text, description(text)] for each, text in files.items()
    )
    show(
        table(["name", "payload bytes", "format"], [], rows),
        "\n`lazyfec framings NAME` prints one as a file, which you can edit for another link.",
    )
