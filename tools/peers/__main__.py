"""The peer benchmark's command line. Run it as tools/compare."""

import json
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Optional

import typer
from rich.console import Console
from rich.table import Table

import lazyfec
from lazyfec._base.extras import lack_of

from .decoders import PEERS, ours
from .measurement import Case, Row, batch_shape, measure
from .neon import neon_table
from .race import Entry
from .relinking import relinking_table
from .simulator import measure_simulator
from .targets import DEFAULT_RECORDINGS, target_tables
from .workload import STREAM, Workload, read_recording, simulate


def parse_ebn0(text: str) -> Optional[float]:
    if text == "noise":
        return None
    try:
        if abs(float(text)) <= 100:
            return float(text)
    except ValueError:
        pass
    raise ValueError(f"--ebn0 takes numbers from -100 to 100 and 'noise', not {text!r}")


def check_plot(path: Path, has_levels: bool) -> None:
    """Refuses before the timing starts."""
    if not has_levels:
        raise ValueError("--plot needs numbers in --ebn0, and neither --recording nor --targets")
    if path.suffix not in (".svg", ".pdf", ".png") or not path.parent.is_dir():
        raise ValueError(
            f"--plot takes a .svg, .pdf or .png file in an existing folder, not {path}"
        )
    if lack := lack_of("plot", "--plot", "matplotlib"):
        raise ValueError(lack)


def show(rows: list[Row]) -> None:
    table = Table("code", "input", "decoder", "kernel", box=None, pad_edge=False)
    for heading in ("Mbit/s", "x VOLK K=7", "errors", "bits"):
        table.add_column(heading, justify="right")
    for row in rows:
        names = row.code, row.input, row.decoder, row.kernel or "-"
        errors = "-" if row.bit_errors is None else str(row.bit_errors)
        speeds = f"{row.mbit_per_s:.4g}", f"{row.times_volk:.3g}"
        table.add_row(*names, *speeds, errors, str(row.bits))
    Console(width=200, markup=False).print(table)


def compare(
    code: Annotated[str, typer.Option(help="Presets, with commas between.")] = "ccsds",
    algorithm: Annotated[
        str, typer.Option(help="Algorithms, with commas between.")
    ] = "viterbi,lazy,auto",
    ebn0: Annotated[str, typer.Option(help="A list of dB; 'noise' is no signal.")] = "2,4,7,10",
    peers: Annotated[str, typer.Option(help="A list; VOLK sets the unit anyway.")] = ",".join(
        PEERS
    ),
    kernel: Annotated[Optional[str], typer.Option(help="Force one of lazyfec's kernels.")] = None,
    frame_bits: Annotated[int, typer.Option(min=1, help="Without the tail.")] = 2048,
    termination: Annotated[str, typer.Option(help="zero, truncated or tail-biting.")] = "zero",
    stream: Annotated[bool, typer.Option("--stream", help="One long stream.")] = False,
    recording: Annotated[
        Optional[Path], typer.Option(exists=True, dir_okay=False, help="A stream of int8 symbols.")
    ] = None,
    bits: Annotated[
        Optional[int], typer.Option(min=1, help="In a run. Default: 262144; 8192 above K=9.")
    ] = None,
    seconds: Annotated[
        Optional[float],
        typer.Option(min=0, help="For each code and Eb/N0. Default: 2; 1 with --targets."),
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="Of the data and the noise.")] = 1,
    as_json: Annotated[bool, typer.Option("--json", help="Print a list of objects.")] = False,
    plot: Annotated[
        Optional[Path], typer.Option(dir_okay=False, help="Also draw cost against Eb/N0.")
    ] = None,
    targets: Annotated[
        bool, typer.Option("--targets", help="Run the speed targets instead; print Markdown.")
    ] = False,
    simulator: Annotated[
        bool, typer.Option("--simulator", help="Time `lazyfec ber` at K=7 and 4 dB instead.")
    ] = False,
    libfec: Annotated[
        bool, typer.Option("--libfec", help="Time a libfec program, relinked and not, instead.")
    ] = False,
    neon: Annotated[
        bool, typer.Option("--neon", help="Count instructions on 64-bit Arm, under QEMU, instead.")
    ] = False,
    arm_peers: Annotated[
        Optional[Path],
        typer.Option(exists=True, file_okay=False, help="For --neon: unpacked arm64 packages."),
    ] = None,
    recordings: Annotated[
        Path, typer.Option(envvar="LAZYFEC_RECORDINGS", help="The folder that --targets reads.")
    ] = DEFAULT_RECORDINGS,
) -> None:
    """Time lazyfec, through its Python API, beside other decoders on the same noisy symbols.

    Each speed is the best of many interleaved runs on one core. The unit is VOLK's best speed
    in the same run, with traceback, on the same symbols or on 2048-bit K=7 frames. VOLK is tried at
    several input levels, and credited with its best speed and its fewest errors. A peer that cannot
    decode the code or the termination is left out.

    Example: tools/compare --code ccsds,is95 --algorithm auto --ebn0 noise,4,10 --peers volk
    """

    def cases(name: str) -> Iterator[Case]:
        preset = lazyfec.Code.named(name)
        if recording:
            yield Case(name, str(recording), read_recording(preset, recording))
            return
        ending = STREAM if stream else termination
        shape = batch_shape(preset, ending, frame_bits, bits)
        for text in ebn0.split(","):
            yield Case(name, text, simulate(preset, ending, shape, parse_ebn0(text), seed))

    def entries(workload: Workload) -> list[Entry]:
        field = [ours(workload, name, kernel) for name in algorithm.split(",")]
        for name in peers.split(","):
            if name not in PEERS:
                raise ValueError(f"unknown peer {name!r}; choose from {', '.join(PEERS)}")
            field.append(PEERS[name](workload))
        return [Entry(workload, contenders) for contenders in field if contenders]

    if seconds is None:
        seconds = 1 if targets else 2
    try:
        if neon and (plot or targets or recording or simulator or libfec or as_json or kernel):
            raise ValueError("--neon takes only --arm-peers, --bits and --seed")
        if neon:
            print(neon_table(arm_peers, bits, seed))
            return
        if simulator and (plot or targets or recording):
            raise ValueError("--simulator takes none of --plot, --targets and --recording")
        if libfec and (plot or targets or recording or simulator or as_json):
            raise ValueError("--libfec takes only --kernel, --bits, --seconds and --seed")
        if libfec:
            print(relinking_table(kernel, bits, seconds, seed))
            return
        if plot:
            check_plot(plot, has_levels=not (targets or recording or ebn0 == "noise"))
        if targets:
            print(target_tables(kernel, recordings, bits, seconds, seed))
            return
        if simulator:
            rows = measure_simulator(kernel, bits, seconds, seed)
        else:
            every_case = [case for name in code.split(",") for case in cases(name)]
            rows = [row for c in every_case for row in measure(c, entries(c.workload), seconds)]
    except ValueError as error:
        typer.echo(f"Error: {error}", err=True)
        raise typer.Exit(2) from None
    if as_json:
        print(json.dumps([asdict(row) for row in rows], indent=2))
    else:
        show(rows)
    if plot:
        from .plot import draw  # Only this needs matplotlib.

        draw(rows, plot)


if __name__ == "__main__":
    app = typer.Typer(add_completion=False, rich_markup_mode=None)
    app.command()(compare)
    app(prog_name="tools/compare")
