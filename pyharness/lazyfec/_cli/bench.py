"""`lazyfec bench`."""

import dataclasses
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from itertools import repeat
from typing import TYPE_CHECKING, Annotated, NamedTuple, Optional

import typer

from lazyfec._bench.loads import check_calls, check_memory, data_shape
from lazyfec._bench.on_host import Measurement, measure_on_host
from lazyfec._cli import options
from lazyfec._cli.display import show, show_json, table
from lazyfec._codes.options import describe
from lazyfec._families.family import FRAME_BITS, Workload
from lazyfec._families.registry import given_settings, with_parameters

if TYPE_CHECKING:
    from lazyfec._bench.on_board import Bench

EXAMPLES = options.examples(
    "lazyfec bench --code ccsds --algorithm viterbi,lazy --ebn0 3,6,9",
    "lazyfec bench --code is95 --algorithm auto --ebn0 6 --stream --json",
    "lazyfec bench --code muniz-7-4-4 --algorithm viterbi,minimal,mma --m 7",
    "lazyfec bench --code lte --frame-bits 40 --termination tail-biting --work-limit 4 --ebn0 0",
    "lazyfec bench --code cck-11 --ebn0 4,8",
    "lazyfec bench --code relay --period 4 --algorithm folded,mlse",
    "lazyfec bench --board qemu:mps2-an386 --code ccsds --algorithm lazy --ebn0 6",
    "lazyfec bench --board qemu:mps2-an386 --code ccsds --generated --optimize speed",
    "lazyfec bench --board qemu:mps2-an386 --code ccsds --algorithm bounded --stream --push 16",
    "lazyfec bench --port /dev/ttyACM0 --code ccsds --algorithm lazy --ebn0 6",
)

_MOST_COLUMNS, _MOST_PADDED_COLUMNS = 10, 8  # in eighty characters


class _Sweep(NamedTuple):
    algorithms: list[str]
    loads: list[Workload]
    kernel: Optional[str]
    as_json: bool
    by_default: bool  # whether the user named no algorithm
    only_what_fits: bool
    goal: Optional[str]  # of generated decoders, which then run in place of the library's


def _brief(cost: float) -> str:
    """Give a call's cost in five characters."""
    for least, unit, prefix in ((1e10, 1e9, "G"), (1e7, 1e6, "M"), (1e5, 1e3, "k")):
        if round(cost) >= least:
            return f"{cost / unit:.0f}{prefix}"
    return f"{cost:.0f}"


def _columns(row: Measurement, on_board: bool) -> dict[str, str]:
    cost = f"{row.per_bit:.3f}" if row.per_bit < 1 else f"{row.per_bit:.2f}"
    unit = "instr." if row.unit == "instructions" else row.unit  # to fit eighty characters
    columns = {"Eb/N0": f"{row.ebn0_db:g} dB", f"{unit}\n/bit": cost}
    if row.per_symbol is not None:
        columns[f"{unit}\n/symbol"] = f"{row.per_symbol:.1f}"
    calls = {"mean\ncall": row.mean_call, "worst\ncall": row.worst_call, "flush": row.flush_call}
    columns |= {name: _brief(cost) for name, cost in calls.items() if cost is not None}
    if not on_board and row.expansions_per_bit is not None:
        columns["nodes\n/bit"] = f"{row.expansions_per_bit:.2f}"
    if row.fallback_share is not None:
        columns["fell\nback"] = f"{row.fallback_share:.1%}"
    if row.modelled_cycles_per_bit is not None:
        columns["modelled\ncycles\n/bit"] = f"{row.modelled_cycles_per_bit:.2f}"
    columns["bit\nerrors"] = str(row.bit_errors)
    if row.flash_bytes is None:
        columns["work-\nspace\nbytes" if on_board else "workspace\nbytes"] = str(
            row.workspace_bytes
        )
    else:
        columns |= {"flash\nbytes": str(row.flash_bytes), "state\nbytes": str(row.workspace_bytes)}
    if on_board:
        columns["stack\nbytes"] = "-" if row.stack_bytes is None else str(row.stack_bytes)
    verdict = {None: "-", True: "yes", False: "[bold red]NO[/]"}[row.matches_host]
    if on_board or row.kernel is not None:
        columns["bits as\nhost's" if on_board else "bits as\nscalar's"] = verdict
    if len(columns) > _MOST_COLUMNS:
        columns.pop("flush", None)
    return columns


def _notes(rows: list[Measurement]) -> list[str]:
    """Say what the table has no room for: the settings, and the frames that were given up."""
    settings = [
        f"{row.algorithm} ran with {describe(**row.settings)}." for row in rows if row.settings
    ]
    choices = [
        f"auto chose {row.detector}." for row in rows if row.algorithm == "auto" and row.detector
    ]
    return list(dict.fromkeys(settings + choices)) + [
        f"Frames that {row.algorithm} gave up at {row.ebn0_db:g} dB: {row.frames_given_up}."
        for row in rows
        if row.frames_given_up
    ]


def _print(sweep: _Sweep, rows: list[Measurement], board: Optional[str]) -> None:
    if sweep.as_json:
        show_json([dataclasses.asdict(row) | {"generated": sweep.goal} for row in rows])
        return
    sent = sweep.loads[0]
    title = f"{sent.termination.capitalize()} frames" if sent.termination else sent.title
    form = "A stream" if sent.is_stream else title
    call = (
        f"a push of up to {sent.push_samples} {sent.samples_name}"
        if sent.is_stream
        else "the decoding of one of them"
    )
    size = " x ".join(map(str, sent.bits.shape))
    figures = [_columns(row, board is not None) for row in rows]
    if board is None and rows[0].kernel is not None:
        labels, names = ["algorithm", "kernel"], [[row.algorithm, str(row.kernel)] for row in rows]
    else:  # Eighty columns leave no room for the kernel, which the build fixes.
        labels, names = ["algorithm"], [[row.algorithm] for row in rows]
    cells = ([*name, *columns.values()] for name, columns in zip(names, figures))
    grid = table(labels, list(figures[0]), cells)
    if len(labels) + len(figures[0]) > _MOST_PADDED_COLUMNS:
        grid.padding = 0
    heading = f"{form}: {size} bits, on {board or 'one core of the host'}\n"
    heading += f"Decoders generated for {sweep.goal}\n" if sweep.goal else ""
    heading += f"A call is {call}, and costs are in {rows[0].unit}\n"
    show(
        heading,
        grid,
        *_notes(rows),
    )


def _leave_out(algorithm: str, reason: object) -> None:
    print(f"lazyfec: leaving out {algorithm}: {reason}", file=sys.stderr)


def _usable(algorithms: list[str], load: Workload, only_what_fits: bool) -> list[str]:
    """Find the host's refusals now, and not after the other algorithms have run."""
    refusals: dict[str, ValueError] = {}
    for algorithm in algorithms:
        try:
            load.check(algorithm)
        except ValueError as error:
            refusals[algorithm] = error
    if refusals and (not only_what_fits or len(refusals) == len(algorithms)):
        raise next(iter(refusals.values()))
    for refusal in refusals.items():
        _leave_out(*refusal)
    return [algorithm for algorithm in algorithms if algorithm not in refusals]


def _bench_host(sweep: _Sweep) -> None:
    rows = [
        measure_on_host(sent, algorithm, kernel=sweep.kernel, each_call=True)
        for algorithm in sweep.algorithms
        for sent in sweep.loads
    ]
    _print(sweep, rows, None)


def _benches(
    sweep: _Sweep, name: str, timeout: float, resources: ExitStack
) -> Iterator[tuple[str, "Bench"]]:
    """Give each algorithm a board. The library's share one, and a generated one is its firmware."""
    from lazyfec._bench.generated import GeneratedBench, GeneratedLoad
    from lazyfec._bench.on_board import Bench

    load = sweep.loads[0]
    if not isinstance(load, GeneratedLoad):
        yield from zip(sweep.algorithms, repeat(Bench(name, timeout, resources)))
        return
    for algorithm in sweep.algorithms:
        yield algorithm, GeneratedBench(name, timeout, resources, load.design(algorithm))
        resources.close()


def _bench_board(sweep: _Sweep, name: str, timeout: float) -> None:
    """Show all that could be measured, and only then fail for the rest."""
    # Loaded on use, so that the other commands start quickly.
    from rich.markup import escape

    from lazyfec.boards._errors import BoardError, BoardLacksError, BoardMemoryError

    rows: list[Measurement] = []
    faults: list[str] = []
    too_large: dict[str, str] = {}
    lacking: dict[str, str] = {}
    try:
        with ExitStack() as resources:
            for algorithm, bench in _benches(sweep, name, timeout, resources):
                if bench.model_lack and algorithm == sweep.algorithms[0]:
                    print(f"lazyfec: no modelled cycles, since {bench.model_lack}", file=sys.stderr)
                try:
                    for sent in sweep.loads:
                        rows.append(bench.measure(sent, algorithm, kernel=sweep.kernel))
                except BoardLacksError as error:
                    lacking[algorithm] = str(error)
                except BoardMemoryError as error:
                    advice = "" if sent.is_stream else " (try --stream or a lower --frame-bits)"
                    too_large[algorithm] = f"{error}{advice}"
    except BoardError as error:
        faults.append(str(error))
    if rows:
        about = bench.board.description
        place = f"{about.board} at {name}" if about.board and about.unit != "instructions" else name
        details = ", ".join(filter(None, (about.target, about.compiler, about.conditions)))
        _print(sweep, rows, escape(f"{place} ({details})"))
    if rows and sweep.only_what_fits:
        for algorithm, reason in too_large.items():
            _leave_out(algorithm, reason)
    else:
        faults[:0] = too_large.values()
    if rows and sweep.by_default:
        for algorithm in lacking:
            _leave_out(algorithm, "the board's firmware lacks it")
    else:
        faults[:0] = list(lacking.values())[:1]  # Each lists all that the board has.
    if faults:
        raise ValueError("; ".join(faults))


@options.with_settings(after="ebn0", parameters=True)
def bench(
    *,
    code: options.CodeName = None,
    taps: options.Taps = None,
    matrix: options.Matrix = None,
    invert: options.Invert = None,
    feedback: options.Feedback = None,
    puncture: options.Puncture = None,
    board: options.EmulatedBoard = None,
    port: options.Port = None,
    timeout: options.Timeout = 4,
    algorithm: options.Algorithms = None,
    generated: Annotated[
        bool, typer.Option("--generated", help="Measure what `generate` writes, not the library.")
    ] = False,
    optimize: options.Optimize = None,
    ebn0: options.Ebn0 = "6",
    kernel: options.Kernel = None,
    frame_bits: options.FrameBits = None,
    stream: Annotated[bool, typer.Option("--stream", help="Decode one stream.")] = False,
    push: Annotated[
        Optional[int],
        typer.Option(metavar="N", min=1, max=1 << 30, help="The symbols in each push of a stream."),
    ] = None,
    termination: Annotated[
        Optional[str],
        typer.Option(metavar="T", help="Of frames: zero (the default), truncated or tail-biting."),
    ] = None,
    frames: Annotated[
        Optional[int],
        typer.Option(
            metavar="N",
            min=1,
            max=1 << 30,
            help=f"How many frames, or {FRAME_BITS}-bit stretches of a stream.",
        ),
    ] = None,
    seed: options.Seed = 0,
    as_json: options.AsJson = False,
    **settings: Optional[int],
) -> None:
    """Measure the cost of decoding each bit, on the host or on a board.

    By default on frames of 2048 bits, rounded down to a multiple of k, or of 512 for a relay
    link on a board. All algorithms see the same noise.
    """
    scheme = options.chosen_scheme(code, taps, invert, feedback, puncture, matrix)
    if scheme.workload is None or code in scheme.unlisted:
        raise ValueError(f"bench cannot measure {code}: `lazyfec codes` lists what it can")
    kind, given = scheme.workload, given_settings(settings)
    scheme = with_parameters(scheme, settings, "--")
    goal = options.generated_goal(scheme, generated, optimize)
    if goal and port is not None:
        raise ValueError("--generated builds its own firmware, so it takes --board and not --port")
    if goal and kernel is not None:
        raise ValueError("a generated decoder has one kernel: leave out --kernel")
    for setting in ("check", "work_limit") if goal else ():
        if setting in given:
            option = f"--{setting.replace('_', '-')}"
            raise ValueError(f"{option} is for the library's decoders: leave out --generated")
    check_calls(scheme, (board or port) is not None, stream, push, termination)
    generable = [name for name, aim in scheme.generated.values() if aim == goal]
    defaults = generable or kind.default_algorithms(scheme, given, stream, termination)
    algorithms = options.chosen_algorithms(scheme, algorithm, defaults)
    takers = partial(kind.takers, scheme)
    options.check_settings(scheme, given, algorithms, stream=stream, takers=takers)
    levels, name = options.ebn0_list(ebn0), options.chosen_board(board, port)
    if push and name:  # Each push takes several messages.
        frames = frames or 1
    shape = data_shape(kind, scheme, name is not None, frames, frame_bits, stream)
    check_memory(kind, scheme, algorithms, given, shape, len(levels))
    ending = None if termination == scheme.termination else termination
    signals = (kind.random(scheme, shape, level, seed) for level in levels)
    loads = [
        dataclasses.replace(each, termination=ending, push=push).with_settings(given, seed)
        for each in signals
    ]
    if goal:
        from lazyfec._bench.generated import GeneratedLoad

        loads = [GeneratedLoad.like(load, goal, name) for load in loads]
    only_what_fits = algorithm is None and (kind.tries_defaults or generated)
    algorithms = _usable(algorithms, loads[0], only_what_fits)
    sweep = _Sweep(algorithms, loads, kernel, as_json, algorithm is None, only_what_fits, goal)
    if name is None:
        _bench_host(sweep)
    else:
        _bench_board(sweep, name, timeout)
