"""Options that several commands share.

Typer evaluates annotations, so the commands spell Optional out for Python 3.9.
"""

import re
from collections.abc import Callable, Container, Mapping, Sequence
from decimal import Decimal, InvalidOperation
from typing import Annotated, Any, Optional, TypeVar

import typer

from lazyfec import Code
from lazyfec._base.arguments import brief, choice
from lazyfec._base.catalogue import with_keywords
from lazyfec._base.native import lib
from lazyfec._families.family import Family
from lazyfec._families.registry import FAMILIES, NAMES, PARAMETERS, SETTINGS, scheme_of

_LEAST_EBN0_DB, _MOST_EBN0_DB = -100, 100
_MOST_RANGE_LEVELS = 1000

_Command = TypeVar("_Command", bound=Callable[..., Any])

Input = Annotated[str, typer.Argument(metavar="IN", help="A file, or - for standard input.")]
Output = Annotated[
    str,
    typer.Option("--output", "-o", metavar="OUT", help="A file, or - for standard output."),
]
CodeName = Annotated[
    Optional[str], typer.Option("--code", metavar="NAME", help="A preset from `lazyfec codes`.")
]
Taps = Annotated[
    Optional[str],
    typer.Option(metavar="A,B", help="A code of your own: taps, the newest input bit leftmost."),
]
Matrix = Annotated[
    Optional[str],
    typer.Option(
        metavar="ROWS",
        help="A rate k/n code of your own, such as '5,1,2;2,7,3': a row for each input, "
        "in decimal, where bit d stands for D^d.",
    ),
]
Invert = Annotated[
    Optional[str],
    typer.Option(metavar="0,1", help="For a code of your own: 1 for an inverted output, else 0."),
]
Feedback = Annotated[
    Optional[str],
    typer.Option(metavar="TAPS", help="With --taps: the denominator of a recursive code."),
]
Puncture = Annotated[
    Optional[str],
    typer.Option(metavar="P", help="A pattern such as 111001 (1 = sent), in place of the code's."),
]
FrameBits = Annotated[
    Optional[int],
    typer.Option(
        metavar="N",
        min=1,
        max=lib.LFEC_MAX_FRAME_BITS,
        help="Data bits in a frame, without the tail.",
    ),
]
Termination = Annotated[
    Optional[str],
    typer.Option(
        metavar="T",
        help="zero (the default for frames), truncated or tail-biting. "
        "A stream with a termination is one packet that starts in state 0.",
    ),
]
Kernel = Annotated[
    Optional[str],
    typer.Option(metavar="NAME", help="Force a kernel, such as scalar; by default the best."),
]
Seed = Annotated[int, typer.Option(metavar="S", min=0, help="Seeds the data and the noise.")]
Ebn0 = Annotated[
    str,
    typer.Option(
        metavar="DB,DB",
        help="Eb/N0 in decibels: a list, or an inclusive range START:STOP[:STEP].",
    ),
]
Algorithms = Annotated[
    Optional[str],
    typer.Option(
        metavar="A,B", help="Which algorithms to compare; by default the code's usual ones."
    ),
]
EmulatedBoard = Annotated[
    Optional[str],
    typer.Option(metavar="qemu:MACHINE", help="An emulated board, such as qemu:microbit."),
]
Port = Annotated[
    Optional[str],
    typer.Option(metavar="URL", help="A real board's serial device, or a URL of pyserial's."),
]
Timeout = Annotated[
    float, typer.Option(metavar="SECONDS", help="How long a board may stay silent.")
]
Optimize = Annotated[
    Optional[str],
    typer.Option(metavar="GOAL", help="With --generated: size (the default) or speed."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, not a table.")]


def _option(setting: str) -> str:
    return f"--{setting.replace('_', '-')}"


def with_settings(*, after: str, parameters: bool = False) -> Callable[[_Command], _Command]:
    """Put options for the decoders' settings, and the codes' parameters, for `**settings`."""
    types = {
        name: Annotated[
            Optional[str], typer.Option(_option(name), metavar=each.metavar, help=each.help)
        ]
        if each.spelling
        else Annotated[
            Optional[int],
            typer.Option(
                _option(name), metavar=each.metavar, min=1, max=each.highest, help=each.help
            ),
        ]
        for name, each in (PARAMETERS | SETTINGS if parameters else SETTINGS).items()
    }
    return with_keywords(types, after=after)


def examples(*commands: str) -> str:
    """Lay commands out for the end of a help page. The backspace stops them being rewrapped."""
    return "\b\nExamples:\n" + "\n".join(f"  {command}" for command in commands)


def _split(text: str) -> list[str]:
    return [item.strip() for item in text.split(",")]


def _matrix_rows(text: str) -> list[list[int]]:
    """Parse "5,1,2;2,7,3", "5 1 2 / 2 7 3" or "[[5,1,2],[2,7,3]]"."""
    rows = re.split(r"\]\s*[,;]?\s*\[|[;/]", text.strip().lstrip("[ ").rstrip("] "))
    try:
        # Base 0 takes 0o17 and 0b101, and refuses 017, which could be meant either way.
        return [[int(entry, 0) for entry in re.split(r"\s*,\s*|\s+", row.strip())] for row in rows]
    except ValueError:
        raise ValueError(
            "--matrix takes rows of whole numbers without leading zeros, such as '5,1,2;2,7,3' "
            f"or '5 1 2 / 2 7 3', not {brief(text)}"
        ) from None


def chosen_code(
    name: Optional[str],
    taps: Optional[str],
    invert: Optional[str],
    feedback: Optional[str],
    puncture: Optional[str],
    matrix: Optional[str] = None,
) -> Code:
    """Build the code that the options describe."""
    if sum(option is not None for option in (name, taps, matrix)) != 1:
        raise ValueError(
            "give either --code, such as --code ccsds (`lazyfec codes` lists them), "
            "or --taps, such as --taps 1111001,1011011, or --matrix, such as --matrix '5,1,2;2,7,3'"
        )
    if name is not None:
        if invert is not None or feedback is not None:
            raise ValueError("--invert and --feedback go with --taps, not with --code")
        code = Code.named(name)
        return code if puncture is None else code.with_puncture(puncture)
    flags = None
    if invert is not None:
        flags = [choice("--invert flag", f, {"0": False, "1": True}) for f in _split(invert)]
    if taps is not None:
        return Code.from_taps(_split(taps), invert=flags, feedback=feedback, puncture=puncture)
    if feedback is not None:
        raise ValueError("--feedback goes with --taps, not with --matrix")
    return Code.from_matrix(_matrix_rows(matrix or ""), invert=flags, puncture=puncture)


def chosen_scheme(name: Optional[str], *description: Optional[str]) -> Family:
    """Interpret --code, followed by --taps, --invert, --feedback, --puncture and --matrix."""
    if name not in NAMES:
        return scheme_of(chosen_code(name, *description))
    if any(option is not None for option in description):
        raise ValueError(
            "--taps, --matrix, --invert, --feedback and --puncture are for convolutional codes, "
            f"not {name}"
        )
    return scheme_of(name)


def chosen_algorithms(
    scheme: Family,
    text: Optional[str],
    defaults: Sequence[str],
    what: str = "algorithm",
    also: Container[str] = (),
    others: Sequence[Family] = (),
) -> list[str]:
    """Parse --algorithm, whose names are in `also` or in the catalogue of any of the codes."""
    known = {name: name for each in (scheme, *others) for name in each.catalogue.algorithms}
    names = defaults if text is None else _split(text)
    return [name if name in also else choice(what, name, known) for name in names]


def generated_goal(scheme: Family, generated: bool, optimize: Optional[str]) -> Optional[str]:
    """Interpret --generated and --optimize. None stands for the library alone."""
    if not generated:
        if optimize is not None:
            raise ValueError("--optimize goes with --generated")
        return None
    if not scheme.generated:
        raise ValueError(f"--generated is for convolutional codes, not {scheme.name}")
    goals = {goal: goal for _, goal in scheme.generated.values()}
    return choice("--optimize", "size" if optimize is None else optimize, goals)


def check_settings(
    scheme: Family,
    given: Mapping[str, Any],
    algorithms: Sequence[str],
    *,
    stream: bool = False,
    saved: Sequence[str] = (),
    takers: Optional[Callable[[str], Sequence[str]]] = None,
) -> None:
    """Refuse a setting that none of the algorithms takes, and the lack of one that they need."""
    settings = scheme.catalogue.settings
    for name in given:
        if name not in settings:
            owners = " and ".join(
                each.family for each in FAMILIES if name in each.catalogue.settings
            )
            raise ValueError(
                f"{_option(name)} is for {owners} codes, not {scheme.name}: leave it out"
            )
        names = takers(name) if takers else settings[name].algorithms
        if not set(names).intersection(algorithms):
            raise ValueError(
                f"{_option(name)} is for --algorithm {', '.join(names)}, "
                f"not {', '.join(algorithms)}"
            )
        if stream and not settings[name].streams:
            raise ValueError(f"{_option(name)} is for frames, not for a stream: give --frame-bits")
        if (other := settings[name].requires) and other not in {*given, *saved}:
            raise ValueError(f"{_option(name)} does nothing without {_option(other)}: give both")
    for algorithm in algorithms:
        for name, each in settings.items():
            if each.needed and algorithm in each.algorithms and name not in {*given, *saved}:
                raise ValueError(f"--algorithm {algorithm} needs {_option(name)}, {each.needed}")


def _ebn0_range(item: str) -> list[Decimal]:
    """Expand a level or START:STOP[:STEP], in decimal so that no step drifts."""
    numbers = [Decimal(part) for part in item.split(":")]
    if len(numbers) > 3 or not all(_LEAST_EBN0_DB <= n <= _MOST_EBN0_DB for n in numbers):
        raise InvalidOperation
    if len(numbers) == 1:
        return numbers
    start, stop, step = [*numbers, Decimal(1)][:3]
    if step == 0 or (stop - start) * step < 0:
        raise ValueError(
            f"--ebn0 {item} never gets from {start} to {stop} in steps of {step}: "
            "a range is START:STOP[:STEP]"
        )
    if (stop - start) / step >= _MOST_RANGE_LEVELS:
        raise ValueError(f"--ebn0 {item} has over {_MOST_RANGE_LEVELS} levels: take larger steps")
    return [start + index * step for index in range(int((stop - start) / step) + 1)]


def ebn0_list(text: str) -> list[float]:
    """Parse --ebn0: levels and inclusive ranges. A level that comes twice counts once."""
    try:
        levels = [level for item in _split(text) for level in _ebn0_range(item)]
    except ArithmeticError:
        raise ValueError(
            f"--ebn0 takes decibels from {_LEAST_EBN0_DB} to {_MOST_EBN0_DB}, "
            f"such as 2,4.5,6 or the range 0:6:0.5, not {text!r}"
        ) from None
    return list(dict.fromkeys(float(level) + 0.0 for level in levels))  # -0.0 + 0.0 is 0.0


def chosen_board(board: Optional[str], port: Optional[str]) -> Optional[str]:
    """Interpret --board and --port. None is the host."""
    if board is not None and port is not None:
        raise ValueError("give --board or --port, not both")
    if board is None:
        return port
    from lazyfec.boards._qemu import find_machine

    find_machine(board)
    return board


def check_differential(differential: bool, frame_bits: Optional[int]) -> None:
    """Refuse --differential for frames."""
    if differential and frame_bits is not None:
        raise ValueError("--differential is for streams: leave it out, or leave out --frame-bits")
