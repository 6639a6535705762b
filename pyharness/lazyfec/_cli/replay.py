"""`lazyfec replay`. The simulator is loaded on use, so that the other commands start quickly."""

import dataclasses
from contextlib import ExitStack
from typing import TYPE_CHECKING, Annotated, Any, Optional

import typer

from lazyfec._base.arguments import choice
from lazyfec._cli import options
from lazyfec._cli.display import show, show_json, table

if TYPE_CHECKING:
    from lazyfec.ber._failures import Failures

EXAMPLES = options.examples(
    "lazyfec replay failed.json",
    "lazyfec replay failed.json --algorithm viterbi,lazy --json",
    "lazyfec replay failed.json --algorithm lazy --board qemu:mps2-an386",
)

_Row = dict[str, Any]


def _columns(row: _Row) -> dict[str, str]:
    wrong = row["wrong_bits"]
    columns = {
        "Eb/N0": f"{row['ebn0_db']:g} dB",
        "frame": str(row["frame"]),
        "bit\nerrors": str(row["bit_errors"]),
        "first\nwrong": str(wrong[0]) if wrong else "-",
        "last\nwrong": str(wrong[-1]) if wrong else "-",
        "work\n/bit": f"{row['work_per_bit']:.2f}",
        "gave\nup": "yes" if row["given_up"] else "no",
    }
    if row["matches_host"] is not None:
        columns["bits as\nhost's"] = "yes" if row["matches_host"] else "[bold red]NO[/]"
    return columns


def _print(failures: "Failures", rows: list[_Row], board: Optional[str]) -> None:
    from rich.text import Text

    from lazyfec.ber._versions import changed_since

    code, link, algorithms, _ = failures.entry
    heading = f"{code}: {len(failures.frames)} saved frames of {link.frame_bits} bits"
    if not rows:
        show(Text(heading))
        return
    cells = ([row["algorithm"], *_columns(row).values()] for row in rows)
    grid = table(["algorithm"], list(_columns(rows[0])), cells)
    show(Text(f"{heading}, on {board or 'the host'}; work in {link.scheme.work_unit}\n"), grid)
    for version in sorted({frame.library_version for frame in failures.frames}):
        for name in changed_since(version, link, algorithms):
            show(f"{name} gave other bits in lazyfec {version}, so its failures may not recur.")
    if any(row["algorithm"] == "auto" and row["matches_host"] is False for row in rows):
        show("auto chooses its method by the CPU, so it may differ where others must not.")


def _rows(
    codes: list["Failures"], kernel: Optional[str], name: Optional[str], timeout: float
) -> list[_Row]:
    from lazyfec._cli.replay_frames import replayed
    from lazyfec.boards import Board, BoardError

    rows: list[_Row] = []
    try:
        with ExitStack() as resources:
            board = None if name is None else resources.enter_context(Board(name, timeout=timeout))
            for failures in codes:
                algorithms = failures.entry.algorithms
                runs = [list(replayed(failures, each, kernel, board)) for each in algorithms]
                rows += (row for rows_of_a_frame in zip(*runs) for row in rows_of_a_frame)
    except BoardError as error:
        raise ValueError(str(error)) from None
    return rows


@options.with_settings(after="algorithm")
def replay(
    file: Annotated[str, typer.Argument(metavar="FILE", help="From `ber --save-failures`.")],
    *,
    code: Annotated[
        Optional[list[str]],
        typer.Option(metavar="NAME", help="Only this code of a comparison. It may be repeated."),
    ] = None,
    algorithm: Annotated[
        Optional[str], typer.Option(metavar="A,B", help="By default, those of the simulation.")
    ] = None,
    kernel: options.Kernel = None,
    board: options.EmulatedBoard = None,
    port: options.Port = None,
    timeout: options.Timeout = 4,
    as_json: options.AsJson = False,
    **settings: Optional[int],
) -> None:
    """Decode a simulation's failing frames again, on the host or on a board."""
    from lazyfec._cli.ber_codes import chosen_entries
    from lazyfec.ber._failures import load_failures

    name, saved = options.chosen_board(board, port), load_failures(file)
    if code:
        saved = {each: choice("code", each, saved) for each in code}
    earlier = {each: failures.entry for each, failures in saved.items()}
    links = {each: entry.link for each, entry in earlier.items()}
    codes = [
        dataclasses.replace(saved[entry.name], entry=entry)
        for entry in chosen_entries(links, algorithm, settings, earlier)
    ]
    rows = _rows(codes, kernel, name, timeout)
    if as_json:
        show_json(rows)
        return
    for failures in codes:
        if failures is not codes[0]:
            show("")
        _print(failures, [row for row in rows if row["code"] == failures.entry.name], name)
