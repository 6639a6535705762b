"""Checks a request for a decoder, and chooses its parts and their sizes."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

from lazyfec._base.arguments import boolean, choice, integer_in
from lazyfec._codes.code import Code
from lazyfec._codes.crc import Crc
from lazyfec._decoding.stream_decoder import StreamDecoder
from lazyfec._generate.hop import Hop
from lazyfec._generate.register import Register
from lazyfec._generate.search import Search

ALGORITHMS = ("viterbi", "auto")
GOALS = ("size", "speed")
TERMINATIONS = ("zero", "truncated", "tail-biting")
# Whether each target has Arm's DSP instructions.
TARGETS = {
    **dict.fromkeys(["cortex-m4", "cortex-m7", "cortex-m33", "cortex-m55", "cortex-a7"], True),
    **dict.fromkeys(["cortex-m0", "cortex-m3", "strongarm", "cortex-a53"], False),
    **dict.fromkeys(["host", "i686", "powerpc", "rv32imc"], False),
}
_WITH_32_REGISTERS = ("rv32imc",)  # of those on which that was measured to pay
MOST_BITS = 1 << 20
MOST_PATTERN = 4096
MOST_LISTED, MOST_LISTED_BITS = 4096, 1 << 15

BLOCK = 48  # steps: whole bytes, and an even number of hops of any length
USE_THE_LIBRARY = "so use the library for it (see docs/firmware.md)"


def _round_up(number: float, unit: int) -> int:
    return -int(-number // unit) * unit


def _check_code(code: Code) -> None:
    if not isinstance(code, Code):
        raise TypeError(f"code must be a Code such as Code.named('ccsds'), not {code!r}")
    if not 3 <= code.constraint_length <= 9 and code.inputs == 1:
        fault = f"K from 3 to 9, and this code has K={code.constraint_length}"
    elif not code.taps:
        fault = "taps of rate 1/2 to 1/8, and this code is held as a matrix"
    elif code.feedback:
        fault = "no recursive code"
    elif len(code.puncture or "") > MOST_PATTERN:
        fault = f"patterns of up to {MOST_PATTERN} symbols, and this one is longer"
    else:
        return
    raise ValueError(f"generate takes {fault}, {USE_THE_LIBRARY}")


@dataclass(frozen=True)
class Design:
    """A request, and all that follows from it. A stream's `termination` may be None."""

    code: Code
    max_bits: int | None
    termination: str | None
    algorithm: str
    optimize: str
    target: str | None
    stream: bool
    check: Crc | None = None
    list_size: int = 1

    def __post_init__(self) -> None:
        _check_code(self.code)
        choice("algorithm", self.algorithm, dict.fromkeys(ALGORITHMS))
        choice("optimize", self.optimize, dict.fromkeys(GOALS))
        if self.termination is not None:
            choice("termination", self.termination, dict.fromkeys(TERMINATIONS))
        if self.target is not None:
            choice("target", self.target, TARGETS)
        if self.max_bits is not None:
            least = self.register.memory if self.is_tail_biting else 1
            integer_in("max_bits", self.max_bits, least, MOST_BITS)
        if boolean("stream", self.stream):
            if self.is_tail_biting:
                raise ValueError("a stream cannot be tail-biting: end it as zero or truncated")
            StreamDecoder(self.code)  # which refuses a catastrophic pattern
        elif self.max_bits is None:
            raise ValueError("give the longest frame as max_bits (--max-bits), or ask for a stream")
        self._check_list()

    def _check_list(self) -> None:
        size = integer_in("list_size", self.list_size, 1, MOST_LISTED)
        if self.check is None:
            if size > 1:
                raise ValueError("a list needs a check (--check) to choose among its paths")
            return
        if self.stream:
            raise ValueError("a check is for frames: a stream has no end at which to test it")
        if size >> self.check.width:
            raise ValueError(
                f"a list of {size} would pass noise with a check of {self.check.width} bits"
            )
        integer_in(
            "max_bits, with the check,",
            self.max_bits,
            self.check.width,
            MOST_LISTED_BITS if size > 1 else MOST_BITS,
        )

    @cached_property
    def register(self) -> Register:
        """The code, as the C sees it."""
        return Register.of(self.code)

    @property
    def is_tail_biting(self) -> bool:
        """Whether a frame ends in the state in which it starts."""
        return self.termination == "tail-biting"

    @property
    def tail(self) -> int:
        """The steps that the encoder adds to the data."""
        return self.register.memory if self.termination in (None, "zero") else 0

    @property
    def ends_in_zero(self) -> bool:
        """Whether the decoder expects that tail. A stream does so only if asked."""
        return self.termination == "zero" if self.stream else self.tail > 0

    @cached_property
    def hop(self) -> Hop | None:
        """The unrolled kernel, or None for the small loop."""
        if self.optimize == "size":
            return None
        packed = self.target is None or TARGETS[self.target]
        return Hop.of(
            self.register,
            packed=packed,
            roomy=self.target in _WITH_32_REGISTERS,
            longest_pass=math.inf if self.stream else self.max_steps,
        )

    @property
    def hop_steps(self) -> int:
        """The steps in a row of the history."""
        return self.hop.steps if self.hop else 1

    @property
    def row_bits(self) -> int:
        """The width of the words of the history."""
        if self.hop and self.hop.lanes == 2:
            return 32
        return min(max(self.register.states * self.hop_steps, 8), 32)

    @property
    def row_words(self) -> int:
        """The words in a row."""
        if self.hop:
            return self.hop.slices * self.hop.slice_row_words
        return max(self.register.states // 32, 1)

    @cached_property
    def delay(self) -> int | None:
        """The steps that Viterbi looks ahead, or None if a catastrophic pattern needs them all."""
        try:
            steps = StreamDecoder(self.code).delay
        except ValueError:
            return None
        # `auto` starts Viterbi afresh at each trouble, and so pays for the look-ahead each time.
        return _round_up(steps * (0.75 if self.algorithm == "auto" else 1), 12)

    @property
    def _may_cut_corners(self) -> bool:
        if self.algorithm != "auto" or self.delay is None:
            return False
        return not self.is_tail_biting or (self.max_bits or 0) > self.longest_whole

    @property
    def inverse(self) -> tuple[int, ...] | None:
        """The filters that read clean stretches, if any are to be read."""
        return self.register.inverse if self._may_cut_corners and not self.code.puncture else None

    @cached_property
    def search(self) -> Search | None:
        """The search, if there is to be one."""
        if not self._may_cut_corners:
            return None
        a_state = 13 if not self.hop else 7 / self.hop.lanes  # instructions
        return Search.of(self.code, self.code.free_distance, a_state * self.register.states)

    @property
    def is_auto(self) -> bool:
        """Whether anything comes before Viterbi."""
        return bool(self.inverse or self.search)

    @property
    def in_blocks(self) -> bool:
        """Whether bits are decided a block at a time. Otherwise the history holds a whole frame."""
        return self.stream or self.is_auto

    @property
    def guard(self) -> int:
        """The steps before an error that are not taken as clean."""
        return _round_up((self.delay or 0) * 0.4, 16)

    @property
    def back(self) -> int:
        """The steps that the search looks ahead."""
        return _round_up((self.delay or 0) * 0.8, 16)

    @property
    def first_rest(self) -> int:
        """The steps that Viterbi decides after trouble, which lies a little beyond `back`."""
        return _round_up(self.back + 32, BLOCK)

    @property
    def longest_whole(self) -> int:
        """Tail-biting frames of more steps are cut open, if decided in blocks."""
        return 2 * _round_up(self.delay or 0, BLOCK)

    @property
    def nodes(self) -> int:
        """The size of the search's pool."""
        steps = self.window if self.stream else self.max_steps
        most = 1184 if self.register.states <= 64 else 2040  # a place must fit 16 bits
        return min(self.search.bush + 2 * steps + 64, most) if self.search else 0

    @property
    def max_steps(self) -> int:
        """The steps of the longest frame."""
        return (self.max_bits or 0) + self.tail

    @property
    def window(self) -> int:
        """The steps whose symbols the state can hold."""
        if not self.in_blocks:
            return BLOCK
        ahead = self.delay or 0
        steps = ahead + _round_up(ahead * (6 if self.is_auto else 2), BLOCK)
        return steps if self.stream else min(steps, max(self.max_steps, 1))

    @property
    def history_steps(self) -> int:
        """The steps whose decisions the state can hold."""
        return self.window if self.in_blocks else self.max_steps
