"""`lazyfec receive`."""

from collections.abc import Iterable, Iterator
from typing import Annotated

import typer

from lazyfec._base.arguments import Soft, choice
from lazyfec._cli import options, readers
from lazyfec._cli.files import STANDARD, interruptible
from lazyfec._cli.framings import FramingOption, chosen_framing
from lazyfec._cli.live import transcribing
from lazyfec._cli.packet_files import WRITERS
from lazyfec._cli.receive_summary import PacketSummary
from lazyfec._files.layout import Layout
from lazyfec._files.source import Source
from lazyfec._files.symbols import stream_symbols
from lazyfec.packets import Packet, Receiver
from lazyfec.packets._receiver import EFFORTS

EXAMPLES = options.examples(
    "lazyfec receive pass.s8 --framing meteor-lrpt -o frames.bin",
    "lazyfec receive pass.f32 --framing my-satellite.toml --output-format jsonl",
    "demodulator | lazyfec receive - --input-format f32 --framing usp --output-format kiss",
)


def _packets(receiver: Receiver, pieces: Iterable[Soft], source: Source) -> Iterator[list[Packet]]:
    """Give the packets as they are ready. Those that are given early, in a pause, come again."""
    for symbols in pieces:
        is_pause = source.paused and not symbols.size
        yield receiver._preview() if is_pause else receiver.push(symbols)
    yield receiver.flush()


@interruptible()
def receive(
    source: options.Input,
    *,
    framing: FramingOption,
    output: options.Output = STANDARD,
    output_format: Annotated[
        str, typer.Option(metavar="F", help=f"One of {', '.join(WRITERS)}.")
    ] = "raw",
    effort: Annotated[
        str,
        typer.Option(metavar="E", help="thorough searches each frame that fails; fast does not."),
    ] = "thorough",
    input_format: readers.SymbolFormat = None,
    column: readers.Column = None,
    lines: readers.Lines = None,
    decimal: readers.Decimal = None,
    values: readers.Values = None,
    erasure: readers.Erasure = None,
    negate: readers.Negate = False,
    clip: readers.Clip = None,
    skip: readers.Skip = None,
    idle: readers.Idle = None,
    quiet: Annotated[
        bool, typer.Option("--quiet", "-q", help="Show no progress or closing line.")
    ] = False,
) -> None:
    """Find the packets in soft symbols, and write their payloads.

    Only packets that pass their checks come out. The input is read as by `decode`. It may start
    anywhere, and have either sign.
    """
    layout = Layout(input_format, column, lines, decimal, values, negate, clip, skip, erasure)
    writer = choice("--output-format", output_format, WRITERS)
    choice("--effort", effort, EFFORTS)
    receiver = Receiver(chosen_framing(framing), effort=effort)
    readers.doubt_hard_bits_once(values, input_format)

    with (
        transcribing(source, output, layout, idle) as (recording, write),
        PacketSummary(receiver, recording, output, quiet=quiet) as summary,
    ):
        pieces, last_position = summary.counted(stream_symbols(recording, layout)), -1
        for packets in _packets(receiver, pieces, recording.source):
            if fresh := [packet for packet in packets if packet.position > last_position]:
                in_file = (each._replace(position=each.position + (skip or 0)) for each in fresh)
                write(b"".join(map(writer, in_file)))
                summary.packets += len(fresh)
                last_position = fresh[-1].position
