"""Translates the options that encoders and decoders share into the C library's terms."""

from __future__ import annotations

from functools import lru_cache, partial
from typing import Any, Literal, Union

from lazyfec._base.arguments import brief, choice, integer_in
from lazyfec._base.catalogue import Catalogue, Setting
from lazyfec._base.native import ffi, lib, text
from lazyfec._codes.crc import NAMED, as_crc, crc_text

State = Union[int, Literal["unknown"], None]

TERMINATIONS: dict[str, int] = {
    "zero": lib.LFEC_ZERO_TAIL,
    "truncated": lib.LFEC_TRUNCATED,
    "tail-biting": lib.LFEC_TAIL_BITING,
}
_STREAM_TERMINATIONS = {name: TERMINATIONS[name] for name in ("zero", "truncated")}

SECTIONED_ALGORITHMS = ("mma", "pma", "fma")  # these count the states of each section
M_ALGORITHMS = ("ma", *SECTIONED_ALGORITHMS)
_NAMES = ("auto", "viterbi", "lazy", "minimal", *M_ALGORITHMS, "astar", "fano", "bounded")
_list_setting = partial(Setting, algorithms=_NAMES, streams=False, in_config=False)
CATALOGUE = Catalogue(
    "lfec_",
    _NAMES,
    Setting(
        "m",
        M_ALGORITHMS,
        f"The states that {', '.join(M_ALGORITHMS)} keep.",
        metavar="M",
        needed="the number of states to keep",
    ),
    Setting(
        "max_nodes", ("astar",), "The nodes that astar may hold before it gives up.", streams=False
    ),
    Setting(
        "work_limit",
        ("auto", "viterbi", "lazy", "fano"),
        "The nodes that fano may expand, for each step of a frame, before it gives up. "
        "For auto, viterbi and lazy, the most passes over a tail-biting frame.",
        streams=False,
    ),
    _list_setting(
        "check",
        help=f"The CRC that ends each frame: {', '.join(NAMED)}, "
        "or WIDTH:POLYNOMIAL:INIT:XOR_OUT, to which :reflect may be added.",
        metavar="NAME",
        spelling=lambda check: crc_text(as_crc(check)),
    ),
    _list_setting(
        "list_size",
        help="How many of a frame's best paths to try against --check; by default 1.",
        metavar="L",
        highest=lib.LFEC_MAX_LIST_SIZE,
        requires="check",
    ),
    _list_setting(
        "metric_limit",
        help="Pass only paths whose metric is under so many thousandths of the frame's magnitude.",
        highest=1000,
        requires="check",
    ),
)
ALGORITHMS = CATALOGUE.algorithms


def kernels() -> list[str]:
    """Name the kernels that this CPU can run, best first; "scalar" is last."""
    names: list[str] = []
    while name := lib.lfec_kernel_name(len(names)):
        names.append(text(name))
    return names


def kernel_field(kernel: str | None) -> Any:
    """Find the library's own, permanent copy of a kernel's name."""
    if kernel is None:
        return ffi.NULL
    indices = {name: index for index, name in enumerate(kernels())}
    return lib.lfec_kernel_name(choice("kernel for this CPU", kernel, indices))


def termination_field(termination: str) -> int:
    """Translate a frame's termination."""
    return choice("termination", termination, TERMINATIONS)


def stream_termination_field(termination: str) -> int:
    """Translate a stream's termination, which cannot be tail-biting."""
    return choice("termination for a stream", termination, _STREAM_TERMINATIONS)


def state_field(name: str, state: State, states: int) -> int:
    """Translate a state as the macro LFEC_STATE does."""
    if state is None:
        return 0
    highest = states - 1 if states < 1 << lib.LFEC_MAX_EDGE_BITS else 0  # long codes have only 0
    if isinstance(state, str):
        if state != "unknown":
            raise ValueError(f"{name} must be 0 to {highest} or 'unknown', not {brief(state)}")
        return int(lib.LFEC_STATE_UNKNOWN)
    return integer_in(name, state, 0, highest) + 1


class Pattern:
    """A checked puncturing pattern. C borrows `field`, so this must outlive every use of it."""

    def __init__(self, puncture: str) -> None:
        if len(puncture) > lib.LFEC_MAX_PATTERN_LENGTH:
            raise ValueError(
                f"puncture may have at most {lib.LFEC_MAX_PATTERN_LENGTH} symbols, not "
                f"{len(puncture)}: it repeats by itself, so give one period"
            )
        if "1" not in puncture:
            raise ValueError(f"puncture {brief(puncture)} sends nothing: it needs at least one 1")
        size = (len(puncture) + 7) // 8
        packed = int(puncture.ljust(8 * size, "0"), 2).to_bytes(size, "big")
        self._bits = ffi.new("uint8_t[]", packed)
        self.field = (self._bits, len(puncture))


@lru_cache(maxsize=64)
def pattern(puncture: str) -> Pattern:
    """Check and pack a string of digits. Receivers switch among a few, so they are remembered."""
    return Pattern(puncture)


class Frame:
    """An lfec_frame, and the pattern that it borrows."""

    def __init__(
        self,
        states: int,
        termination: int,
        puncture: str | None = None,
        start_state: State = None,
        end_state: State = None,
    ) -> None:
        self.native = ffi.new("lfec_frame *")
        self.native.termination = termination
        self.native.start_state = state_field("start_state", start_state, states)
        self.native.end_state = state_field("end_state", end_state, states)
        if puncture is not None:
            self._pattern = pattern(puncture)
            self.native.puncture = self._pattern.field


def describe(**options: object) -> str:
    """List the options that were given, for an error message."""
    given = (f"{name}={brief(value)}" for name, value in options.items() if value is not None)
    return ", ".join(given)
