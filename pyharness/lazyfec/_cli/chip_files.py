"""`lazyfec encode` and `lazyfec decode` for the codes that are sent as chips."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Annotated, Any, Optional

import typer
from numpy.typing import NDArray

from lazyfec._base.arguments import choice
from lazyfec._cli.files import writing
from lazyfec._cli.live import transcribing
from lazyfec._cli.summary import Summary
from lazyfec._cli.writers import BIT_WRITERS, CHIP_WRITERS, named_output
from lazyfec._families.family import ChipFamily
from lazyfec._families.registry import listed_schemes
from lazyfec._files import hard
from lazyfec._files.chips import chips
from lazyfec._files.formats import CHIP_FORMATS, checked
from lazyfec._files.layout import Layout
from lazyfec._files.source import Source, opened

CODES = {each.name: each for each in listed_schemes() if isinstance(each, ChipFamily)}
NAMES = " or ".join(CODES)
ALGORITHM_NAMES = ", ".join(
    {name: 0 for each in CODES.values() for name in each.catalogue.algorithms}
)

Phase = Annotated[
    Optional[int],
    typer.Option(
        metavar="P",
        min=0,
        max=3,
        help=f"For {NAMES}: the quarter turns of the symbol before the first; by default 0.",
    ),
]


def chosen(code: str | None, phase: int | None, **convolutional: object) -> ChipFamily | None:
    """Give a code that has chips, or None for another. Refuse the other kind's options."""
    if code is None or not code.startswith(tuple(each.family for each in CODES.values())):
        if phase is not None:
            raise ValueError(f"--phase is for --code {NAMES}: leave it out")
        return None
    scheme = choice("code", code, CODES)
    for name, value in convolutional.items():
        if value is not None and value is not False:
            option = f"--{name.replace('_', '-')}"
            raise ValueError(f"{option} is for convolutional codes, not {code}: leave it out")
    return scheme


def _through(stream: Any, pieces: Iterable[NDArray[Any]], source: Source) -> Iterator[NDArray[Any]]:
    yield from map(stream.push, pieces)
    if not source.stopped:
        stream.flush()


def encode(
    source: str, output: str, modulator: Any, input_format: str, output_format: str | None
) -> None:
    """Turn a file of on-air bits into one of chips."""
    reader = choice("--input-format", input_format, hard.READERS)
    if output_format is None:
        output_format = named_output(output, CHIP_WRITERS, "cs8")
    writer = choice("--output-format", output_format, CHIP_WRITERS)
    with opened(source) as file, writing(output, source=file) as write:
        for piece in _through(modulator, checked(reader(file), file), file):
            write(writer(piece))


def decode(
    source: str,
    output: str,
    demodulator: Any,
    layout: Layout,
    output_format: str,
    quiet: bool,
    idle: float | None,
) -> None:
    """Turn a file of chips into one of on-air bits."""
    writer = choice("--output-format", output_format, BIT_WRITERS)
    with (
        transcribing(source, output, layout, idle, CHIP_FORMATS) as (recording, write),
        Summary(recording, output, quiet=quiet) as summary,
    ):
        bits = _through(demodulator, chips(recording), recording.source)
        for data in writer(summary.counted(bits)):
            write(data)
