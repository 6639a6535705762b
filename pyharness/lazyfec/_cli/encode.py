"""`lazyfec encode`."""

from collections.abc import Iterable, Iterator
from typing import Annotated, Optional

import numpy as np
import typer

from lazyfec import Code, StreamEncoder
from lazyfec._base.arguments import Bits, choice
from lazyfec._base.memory import require_frame_memory
from lazyfec._cli import chip_files, options
from lazyfec._cli.files import STANDARD, interruptible, writing
from lazyfec._cli.writers import CHIP_WRITERS, SOFT_OUTPUTS, named_output
from lazyfec._codes.code import whole_steps_hint
from lazyfec._codes.options import stream_termination_field
from lazyfec._files import hard
from lazyfec._files.formats import checked
from lazyfec._files.grouping import Grouper
from lazyfec._files.source import opened

EXAMPLES = options.examples(
    "lazyfec encode message.txt -o message.s8 --code ccsds",
    "echo hello | lazyfec encode - --code wifi-3/4 | lazyfec decode - --code wifi-3/4",
    "lazyfec encode in.bin -o out.f32 --code lte --frame-bits 40 --termination tail-biting",
    "lazyfec encode in.bin -o out.s8 --matrix '5,1,2;2,7,3'",
    "lazyfec encode payload.bin -o chips.cf32 --code cck-11",
)


def _differential(pieces: Iterable[Bits]) -> Iterator[Bits]:
    """Turn each 1 into a change of level."""
    level = np.uint8(0)
    for piece in pieces:
        if piece.size:
            levels = np.bitwise_xor.accumulate(piece) ^ level
            level = levels[-1]
            yield levels


def _encode_stream(pieces: Iterable[Bits], code: Code, termination: str) -> Iterator[Bits]:
    stream_termination_field(termination)  # refused now, and not when the input ends
    encoder = StreamEncoder(code)
    bits = 0
    for piece in pieces:
        bits += piece.size
        yield encoder.push(piece)
    if hint := whole_steps_hint(code.inputs, bits):
        raise ValueError(f"the input has {bits} bits, which is no multiple of k{hint}: pad it")
    yield encoder.flush(termination=termination)


def _encode_frames(
    pieces: Iterable[Bits], code: Code, termination: str, frame_bits: int, padding: int
) -> Iterator[Bits]:
    """Encode whole frames. Up to `padding` zeros may follow the last."""
    # Any refusal comes before the input is read.
    require_frame_memory(code.frame_symbols(frame_bits, termination=termination))
    frames = Grouper(frame_bits)
    for piece in pieces:
        yield code.encode(frames.add(piece), termination=termination)
    if frames.rest.size > padding or frames.rest.any():
        raise ValueError(
            f"the input ends {frames.rest.size} bits into a frame of {frame_bits}: "
            "pad it, or leave out --frame-bits to encode a stream"
        )


@interruptible()
def encode(
    source: options.Input,
    *,
    output: options.Output = STANDARD,
    code: options.CodeName = None,
    taps: options.Taps = None,
    matrix: options.Matrix = None,
    invert: options.Invert = None,
    feedback: options.Feedback = None,
    puncture: options.Puncture = None,
    frame_bits: options.FrameBits = None,
    termination: options.Termination = None,
    input_format: Annotated[
        str, typer.Option(metavar="F", help=f"One of {', '.join(hard.READERS)}.")
    ] = "packed",
    output_format: Annotated[
        Optional[str],
        typer.Option(
            metavar="F",
            help=f"One of {', '.join(SOFT_OUTPUTS)}; by default the extension, or s8. "
            f"For chips, one of {', '.join(CHIP_WRITERS)}; by default the extension, or cs8.",
        ),
    ] = None,
    differential: Annotated[
        bool, typer.Option("--differential", help="Code a stream differentially (NRZ-M) first.")
    ] = False,
    phase: chip_files.Phase = None,
) -> None:
    """Encode data into noiseless symbols, or into chips.

    Without --frame-bits the input is one stream.
    """
    scheme = chip_files.chosen(
        code,
        phase,
        taps=taps,
        matrix=matrix,
        invert=invert,
        feedback=feedback,
        puncture=puncture,
        frame_bits=frame_bits,
        termination=termination,
        differential=differential,
    )
    if scheme is not None:
        chip_files.encode(source, output, scheme.modulator(phase), input_format, output_format)
        return

    chosen = options.chosen_code(code, taps, invert, feedback, puncture, matrix)
    options.check_differential(differential, frame_bits)
    reader = choice("--input-format", input_format, hard.READERS)
    if output_format is None:
        output_format = named_output(output, SOFT_OUTPUTS, "s8")
    writer = choice("--output-format", output_format, SOFT_OUTPUTS)

    with opened(source) as file, writing(output, source=file) as write:
        bits = checked(reader(file), file)
        bits = _differential(bits) if differential else bits
        if frame_bits is None:
            coded = _encode_stream(bits, chosen, termination or "truncated")
        else:
            padding = 7 if input_format == "packed" else 0
            coded = _encode_frames(bits, chosen, termination or "zero", frame_bits, padding)
        for data in writer(coded):
            write(data)
