"""`lazyfec decode --soft-output`: the options that go with it, and the formats of its values."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from io import BytesIO
from typing import Annotated, Any

import numpy as np
import typer
from numpy.typing import NDArray

from lazyfec import Code, SoftDecoder
from lazyfec._base.arguments import choice
from lazyfec._base.memory import require_memory
from lazyfec._files.formats import FORMATS, extension

Batches = Iterable[NDArray[Any]]
ValueWriter = Callable[[Batches], Iterator[bytes]]

Flag = Annotated[
    bool,
    typer.Option(
        "--soft-output",
        help="Write a value for each data bit of each frame: positive for 0, and greater if surer.",
    ),
]


def _write_numbers(dtype: str, batches: Batches) -> Iterator[bytes]:
    return (batch.astype(dtype).tobytes() for batch in batches)


def _write_lines(separator: str, batches: Batches) -> Iterator[bytes]:
    for batch in batches:
        yield "".join(separator.join(map(str, frame)) + "\n" for frame in batch.tolist()).encode()


def _write_npy(batches: Batches) -> Iterator[bytes]:
    """The header counts the frames, so all are held until the last has come."""
    held, size = [], 0
    for batch in batches:
        held.append(batch)
        size += batch.nbytes
        require_memory(
            "npy output", 2 * size, "use --output-format s32, which is written as it comes"
        )
    if held:
        header, shape = BytesIO(), (sum(map(len, held)), held[0].shape[-1])
        fields = {"descr": "<i4", "fortran_order": False, "shape": shape}
        np.lib.format.write_array_header_1_0(header, fields)
        yield header.getvalue()
        yield from _write_numbers("<i4", held)


# With no prior, a data bit's value is at most 128 n K in magnitude, so each of these is exact.
WRITERS: dict[str, ValueWriter] = {
    "s32": partial(_write_numbers, "<i4"),
    "s16": partial(_write_numbers, "<i2"),
    "f32": partial(_write_numbers, "<f4"),
    "f64": partial(_write_numbers, "<f8"),
    "npy": _write_npy,
    "text": partial(_write_lines, " "),
    "csv": partial(_write_lines, ","),
    "tsv": partial(_write_lines, "\t"),
}
# Files so named would be misread if they held these values.
_OTHER_EXTENSIONS = {*FORMATS, "soft", "s", "hex", "sigmf-data", "sigmf-meta"}


def writer(context: typer.Context, output_format: str, output: str) -> ValueWriter:
    """Choose by --output-format if it was given, and otherwise by the output's extension."""
    source = context.get_parameter_source("output_format")
    if source is not None and source.name != "DEFAULT":
        return choice("--output-format for --soft-output", output_format, WRITERS)
    ending = "text" if extension(output) == "txt" else extension(output)
    if ending not in WRITERS and ending in _OTHER_EXTENSIONS:
        raise ValueError(
            f"soft output is not written as {ending}: name the output for one of "
            f"{', '.join(WRITERS)}, or give --output-format"
        )
    return WRITERS.get(ending, WRITERS["s32"])


def decoder(
    code: Code,
    frame_bits: int | None,
    termination: str | None,
    kernel: str | None,
    unsuited: Mapping[str, object],
) -> SoftDecoder:
    """Make the decoder, or refuse a stream, or any of the `unsuited` options that was given."""
    for name, value in unsuited.items():
        if value is not None and value is not False:
            raise ValueError(
                f"--{name.replace('_', '-')} does not go with --soft-output, which decodes frames "
                "by max-log-MAP: leave one of them out"
            )
    if frame_bits is None:
        raise ValueError("--soft-output is for frames, not streams: give --frame-bits")
    return SoftDecoder(code, termination=termination or "zero", kernel=kernel)
