"""`lazyfec ber`. The simulator is loaded on use, so that the other commands start quickly."""

from decimal import Decimal
from typing import TYPE_CHECKING, Annotated, Any, Optional

import typer

from lazyfec._base.arguments import brief
from lazyfec._cli import options
from lazyfec._cli.display import show_json
from lazyfec._cli.framings import chosen_framing
from lazyfec._cli.messages import tell
from lazyfec._cli.plot import PlotBer, PlotFer, PlotWork, check_files, draw, plot_files
from lazyfec._families.registry import listed_schemes

if TYPE_CHECKING:
    from lazyfec.ber import Results

EXAMPLES = options.examples(
    "lazyfec ber --code ccsds --ebn0 0:4",
    "lazyfec ber --code gsm --code ccsds --code is95 --ebn0 1:4 --plot-fer fer.svg",
    "lazyfec ber --code is95 --algorithm viterbi,lazy --ebn0 1:4:0.5 --plot-work work.svg",
    "lazyfec ber --code wifi-3/4 --channel rayleigh --ebn0 6,9,12 --plot ber.png",
    "lazyfec ber --code ccsds --ebn0 5,6 --max-bits 1e11 -o run.json --resume",
    "lazyfec ber --code ccsds --algorithm viterbi,auto --generated --ebn0 2:4",
    "lazyfec ber --code m17-lsf --frame-bits 240 --check m17 --list-size 64 --ebn0 2:4",
    "lazyfec ber --framing ccsds --ebn0 2:2.6:0.2 --max-bits 1e7 --plot loss.svg",
    "lazyfec ber --code cck-11 --ebn0 -2:8:2 --json",
    "lazyfec ber --code gsm --ebn0 4 --save-failures failed.json",
)

_OTHER_LINKS = [scheme.name for scheme in listed_schemes()]
_KEPT_FAILURES = 10
_MOST_BITS = 10**18
_INTERRUPTED = 130


def _path_option(*names: str, help: str) -> Any:
    return typer.Option(*names, metavar="FILE", help=help)


def _bit_budget(text: Optional[str]) -> Optional[int]:
    if text is None:
        return None
    try:
        bits = Decimal(text)
        if 1 <= bits <= _MOST_BITS and bits == int(bits):
            return int(bits)
    except ArithmeticError:
        pass
    raise ValueError(
        f"--max-bits takes a whole number from 1 to 1e18, such as 2.5e8, not {brief(text)}"
    )


def _how_to_resume(output: Optional[str]) -> str:
    if output is None:
        return "interrupted, and nothing is saved: with -o run.json, --resume can carry a run on"
    return f"interrupted: repeat the command with --resume to carry on from {output}"


def _save_failures(results: "Results", name: str) -> None:
    results.save_failures(name)
    if not any(point.frame_errors for point in results.points):
        tell(f"no frame failed, so {name} holds none")


@options.with_settings(after="termination", parameters=True)
def ber(
    context: typer.Context,
    *,
    code: Annotated[
        Optional[list[str]],
        typer.Option(
            "--code",
            metavar="NAME",
            help=f"A preset from `lazyfec codes`, or one of {', '.join(_OTHER_LINKS)}. "
            "Repeat it to compare codes.",
        ),
    ] = None,
    taps: options.Taps = None,
    matrix: options.Matrix = None,
    invert: options.Invert = None,
    feedback: options.Feedback = None,
    puncture: options.Puncture = None,
    framing: Annotated[
        Optional[str],
        typer.Option(
            metavar="NAME|FILE", help="In place of a code: count this framing's lost packets."
        ),
    ] = None,
    algorithm: options.Algorithms = None,
    generated: Annotated[
        bool,
        typer.Option("--generated", help="Also run what `generate` writes for viterbi and auto."),
    ] = False,
    optimize: options.Optimize = None,
    ebn0: options.Ebn0 = "0:4",
    channel: Annotated[
        Optional[str],
        typer.Option(metavar="NAME", help="For binary codes: awgn (the default), bsc or rayleigh."),
    ] = None,
    frame_bits: options.FrameBits = None,
    termination: Annotated[
        Optional[str],
        typer.Option(metavar="T", help="zero (the default), truncated or tail-biting."),
    ] = None,
    kernel: options.Kernel = None,
    seed: options.Seed = 0,
    frame_errors: Annotated[
        int, typer.Option(metavar="N", min=1, help="End a point after so many frame errors.")
    ] = 100,
    max_bits: Annotated[
        Optional[str], typer.Option(metavar="N", help="Or after so many data bits, such as 1e8.")
    ] = None,
    max_seconds: Annotated[
        Optional[float],
        typer.Option(metavar="SECONDS", help="Or after so long, which is not repeatable."),
    ] = None,
    workers: Annotated[
        Optional[int], typer.Option(metavar="N", min=1, help="How many cores; by default all.")
    ] = None,
    scheduler: Annotated[
        Optional[str], typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    output: Annotated[
        Optional[str],
        _path_option("--output", "-o", help="Keep the results here as they come: .json or .csv."),
    ] = None,
    resume: Annotated[
        bool, typer.Option("--resume", help="Carry on from the results in --output.")
    ] = False,
    label: Annotated[
        Optional[str], typer.Option(metavar="TEXT", help="A title for the results and plots.")
    ] = None,
    plot: PlotBer = None,
    plot_fer: PlotFer = None,
    plot_work: PlotWork = None,
    save_failures: Annotated[
        Optional[str],
        _path_option(help=f"Keep up to {_KEPT_FAILURES} failing frames a level, for `replay`."),
    ] = None,
    as_json: options.AsJson = False,
    **settings: Optional[int],
) -> None:
    """Simulate a link, and count its errors and its decoders' work.

    By default on zero-terminated frames of 2048 bits in white Gaussian noise, on all cores. All
    algorithms see the same noise. With neither --max-bits nor --max-seconds, a point has 1e9 bits
    and 60 seconds. Unless time ends it, one seed always gives the same counts.
    """
    from lazyfec._cli import ber_codes
    from lazyfec._cli.ber_display import chosen_display
    from lazyfec._cli.ber_table import title
    from lazyfec.ber._lineup import links_of
    from lazyfec.ber._simulate import simulate_entries

    if framing is not None:
        from lazyfec._cli import ber_packets
        from lazyfec.ber._packet_loss import PacketLink, checked_limits

        ber_packets.refuse_other_options(context)
        packets = PacketLink(chosen_framing(framing), "awgn" if channel is None else channel, seed)
        limits = checked_limits(frame_errors, _bit_budget(max_bits), max_seconds)
        check_files({"--plot": plot})
        shown: dict[str, Any] = {"label": label, "plot": plot, "as_json": as_json}
        ber_packets.run(packets, options.ebn0_list(ebn0), limits, workers=workers, **shown)
        return

    own_code = {"taps": taps, "matrix": matrix, "invert": invert, "feedback": feedback}
    schemes = ber_codes.chosen_schemes(code or [], settings, puncture=puncture, **own_code)
    links = links_of(schemes, termination, None, channel=channel, frame_bits=frame_bits)
    entries = ber_codes.chosen_entries(links, algorithm, settings)
    entries = ber_codes.with_generated(entries, generated, optimize)
    levels, bit_budget = options.ebn0_list(ebn0), _bit_budget(max_bits)
    if resume and output is None:
        raise ValueError("--resume carries on from a results file: name it with --output")
    plots = plot_files(plot, plot_fer, plot_work)
    check_files({"--output": output, **plots, "--save-failures": save_failures})

    display = chosen_display(title(entries, label, seed), entries, as_json=as_json)
    try:
        results = simulate_entries(
            entries,
            ebn0_db=levels,
            kernel=kernel,
            seed=seed,
            frame_errors=frame_errors,
            max_bits=bit_budget,
            max_seconds=max_seconds,
            workers=workers,
            scheduler=scheduler,
            label=label,
            output=output,
            resume=resume,
            keep_failures=0 if save_failures is None else _KEPT_FAILURES,
            progress=display.update,
        )
    except typer.Exit:  # The reader has gone.
        raise
    except BaseException as error:
        display.close(None)
        if isinstance(error, KeyboardInterrupt):
            tell(_how_to_resume(output))
            raise typer.Exit(_INTERRUPTED) from None
        if isinstance(error, (ImportError, RuntimeError)):  # a missing extra, or a lost worker
            raise ValueError(str(error)) from None
        raise
    display.close(results.points)

    if as_json:
        show_json([point.to_json() for point in results.points])
    if save_failures is not None:
        _save_failures(results, save_failures)
    draw(results._runs, None, plots)
