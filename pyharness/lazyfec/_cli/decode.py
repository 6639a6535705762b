"""`lazyfec decode`."""

from functools import partial
from typing import Annotated, Any, Optional, Union

import typer

import lazyfec
from lazyfec._base.arguments import choice
from lazyfec._cli import chip_files, options, readers, soft_output
from lazyfec._cli.decode_frames import FrameDecoding
from lazyfec._cli.decode_stream import StreamDecoding
from lazyfec._cli.files import STANDARD, interruptible
from lazyfec._cli.live import transcribing
from lazyfec._cli.summary import Summary
from lazyfec._cli.writers import BIT_WRITERS
from lazyfec._codes.crc import as_crc, check_room
from lazyfec._codes.options import ALGORITHMS
from lazyfec._families.family import Choice
from lazyfec._families.registry import given_settings, scheme_of
from lazyfec._files.layout import Layout

EXAMPLES = options.examples(
    "lazyfec decode pass.s8 -o pass.bin --code ccsds",
    "lazyfec decode pass.wav -o pass.bin --code ccsds --sync --differential",
    "lazyfec decode log.csv --column llr --negate --code gsm --output-format bits",
    "lazyfec decode packets.f32 --code wifi-3/4 --frame-bits 96 --output-format hex",
    "cat pass.s8 | lazyfec decode - --taps 1111001,1011011 --invert 0,1 > pass.bin",
    "lazyfec decode in.s8 --matrix '5,1,2;2,7,3' --algorithm mma --m 6",
    "lazyfec decode lsf.s8 --code m17-lsf --frame-bits 240 --check m17 --list-size 64",
    "lazyfec decode packets.s8 -o values.npy --code gsm --frame-bits 224 --soft-output",
    "lazyfec decode spots.s8 --code wspr --algorithm fano --frame-bits 50",
    "lazyfec decode chips.cs16 --code cck-5.5 --phase 3 --output-format bits",
)


@interruptible()
@options.with_settings(after="algorithm")
def decode(
    context: typer.Context,
    source: options.Input,
    *,
    output: options.Output = STANDARD,
    code: options.CodeName = None,
    taps: options.Taps = None,
    matrix: options.Matrix = None,
    invert: options.Invert = None,
    feedback: options.Feedback = None,
    puncture: options.Puncture = None,
    algorithm: Annotated[
        Optional[str],
        typer.Option(
            metavar="A",
            help=f"One of {', '.join(ALGORITHMS)}; by default auto. "
            f"For {chip_files.NAMES}, one of {chip_files.ALGORITHM_NAMES}; by default the first.",
        ),
    ] = None,
    kernel: options.Kernel = None,
    frame_bits: options.FrameBits = None,
    termination: options.Termination = None,
    input_format: readers.InputFormat = None,
    column: readers.Column = None,
    lines: readers.Lines = None,
    decimal: readers.Decimal = None,
    values: readers.Values = None,
    erasure: readers.Erasure = None,
    negate: readers.Negate = False,
    clip: readers.Clip = None,
    skip: readers.Skip = None,
    output_format: Annotated[
        str,
        typer.Option(
            metavar="F",
            help=f"One of {', '.join(BIT_WRITERS)}; with --soft-output, one of "
            f"{', '.join(soft_output.WRITERS)}, by default the output's extension or s32.",
        ),
    ] = "packed",
    wants_values: soft_output.Flag = False,
    differential: Annotated[
        bool, typer.Option("--differential", help="Undo a stream's differential coding (NRZ-M).")
    ] = False,
    sync: Annotated[
        bool,
        typer.Option(
            "--sync", help="Find a stream's alignment, and the order and signs of its outputs."
        ),
    ] = False,
    idle: readers.Idle = None,
    quiet: Annotated[
        bool, typer.Option("--quiet", "-q", help="Show no progress, locks or closing line.")
    ] = False,
    phase: chip_files.Phase = None,
    **settings: Optional[int],
) -> None:
    """Decode soft symbols, or chips, into data.

    Positive symbols mean 0 and negative ones 1. Without --frame-bits the input is one stream.
    """
    layout = Layout(input_format, column, lines, decimal, values, negate, clip, skip, erasure)
    given: dict[str, Any] = given_settings(settings)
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
        clip=clip,
        skip=skip,
        negate=negate,
        values=values,
        erasure=erasure,
        sync=sync,
        soft_output=wants_values,
    )
    if scheme is not None:
        algorithm = scheme.default_algorithm if algorithm is None else algorithm
        options.check_settings(scheme, given, [algorithm])
        demodulator = scheme.demodulator(Choice(algorithm, given, kernel), phase)
        chip_files.decode(source, output, demodulator, layout, output_format, quiet, idle)
        return

    chosen = options.chosen_code(code, taps, invert, feedback, puncture, matrix)
    soft = None
    if wants_values:
        unsuited = {"algorithm": algorithm, "sync": sync, "differential": differential, **given}
        soft = soft_output.decoder(chosen, frame_bits, termination, kernel, unsuited)
    options.check_differential(differential, frame_bits)
    if sync and (frame_bits is not None or termination is not None):
        raise ValueError(
            "--sync is for streams that start anywhere: leave out --frame-bits and --termination"
        )
    algorithm = "auto" if algorithm is None else algorithm
    choice("algorithm", algorithm, ALGORITHMS)
    options.check_settings(scheme_of(chosen), given, [algorithm], stream=frame_bits is None)
    if wants_values:
        writer = soft_output.writer(context, output_format, output)
    else:
        writer = choice("--output-format", output_format, BIT_WRITERS)

    readers.doubt_hard_bits_once(values, input_format)
    decoding: Union[StreamDecoding, FrameDecoding]
    if frame_bits is None:
        new_stream = partial(
            lazyfec.StreamDecoder,
            chosen,
            algorithm=algorithm,
            kernel=kernel,
            differential=differential,
            sync=sync,
            **given,
        )
        decoding = StreamDecoding(new_stream, termination, sync=sync)
    else:
        if "check" in given:
            check_room(as_crc(given["check"]), frame_bits)
        new_decoder = partial(lazyfec.Decoder, chosen, algorithm=algorithm, kernel=kernel, **given)
        decoding = FrameDecoding(new_decoder, termination or "zero", frame_bits, soft)

    with (
        transcribing(source, output, layout, idle) as (recording, write),
        Summary(recording, output, quiet=quiet) as summary,
    ):
        for data in writer(summary.counted(decoding.bits(recording, layout, summary))):
            write(data)
