"""`lazyfec transmit`."""

from typing import Annotated, Optional

import typer

from lazyfec._base.arguments import choice
from lazyfec._cli import options
from lazyfec._cli.files import STANDARD, interruptible, writing
from lazyfec._cli.framings import FramingOption, chosen_framing
from lazyfec._cli.packet_files import READERS
from lazyfec._cli.writers import SOFT_OUTPUTS, named_output
from lazyfec._files.formats import checked
from lazyfec._files.source import opened
from lazyfec.packets._framing import Transmitter

EXAMPLES = options.examples(
    "lazyfec transmit frames.bin --framing ccsds -o pass.s8",
    "lazyfec transmit commands.txt --input-format hex --framing openlst --output-format packed",
    "echo hello | lazyfec transmit - --framing openlst | lazyfec receive - --framing openlst",
)


@interruptible()
def transmit(
    source: options.Input,
    *,
    framing: FramingOption,
    output: options.Output = STANDARD,
    input_format: Annotated[
        str, typer.Option(metavar="F", help=f"One of {', '.join(READERS)}.")
    ] = "raw",
    output_format: Annotated[
        Optional[str],
        typer.Option(
            metavar="F", help=f"One of {', '.join(SOFT_OUTPUTS)}; by default the extension, or s8."
        ),
    ] = None,
) -> None:
    """Turn payloads into the noiseless symbols of their packets, end to end.

    Raw input is cut into the longest payloads that the framing sends.
    """
    chosen = chosen_framing(framing)
    reader = choice("--input-format", input_format, READERS)
    if output_format is None:
        output_format = named_output(output, SOFT_OUTPUTS, "s8")
    writer = choice("--output-format", output_format, SOFT_OUTPUTS)

    with opened(source) as file, writing(output, source=file) as write:
        frames = map(Transmitter(chosen).send, reader(file, chosen))
        for data in writer(checked(frames, file)):
            write(data)
