"""Chooses what `lazyfec bench` decodes: the family of codes, and how much data."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from lazyfec import Code
from lazyfec._base.arguments import choice
from lazyfec._base.memory import memory_limit, require_memory
from lazyfec._base.native import lib
from lazyfec._cli import options
from lazyfec._codes.code import whole_steps_hint
from lazyfec._codes.options import ALGORITHMS, SETTINGS
from lazyfec._decoding.config import frame_workspace, new_config, suitable_algorithms
from lazyfec._families import relay_workload as _relay_workload
from lazyfec._families.simulation import transmit_cck, transmit_random
from lazyfec._families.workloads import CckWorkload, ConvolutionalWorkload, Workload
from lazyfec.cck import _options as _cck_options
from lazyfec.relay import _config as _relay_config

FRAME_BITS = 2048

_BOARD_BITS = 1 << 14
_MOST_BOARD_FRAMES = 64
_RELAY_BOARD_FRAME_BITS = 512  # A symbol takes 10 bytes or more, and the microbit has 12 KiB free.
_LONG_CODE_COST = 256  # fano's work, as the states of a trellis that takes about as long


class Family(NamedTuple):
    """A code as the benchmark sees it.

    Attributes:
        algorithms: Those that can be named.
        defaults: Those that are run by default.
        step_bits: What the data's length must be a multiple of.
        host_bits: The default load: enough for a steady mean, with more branches than the CPU can
            learn, and little enough to be quick.
        board_bits: The default load on a board.
        workload: Makes the input, given the data's shape, Eb/N0 and the seed.
        check_settings: Refuses settings that the chosen algorithms lack or need.
        board_frame_bits: The default frame on a board.
        tries_defaults: Whether a default algorithm that is too large is left out, and no error.
        step_name: What a message calls `step_bits`.
        values_per_bit: The real numbers that are received for a data bit.
        check_frames: Refuses a frame whose workspace would not fit, given algorithm and bits.
    """

    algorithms: tuple[str, ...]
    defaults: tuple[str, ...]
    step_bits: int
    host_bits: int
    board_bits: int
    workload: Callable[[tuple[int, ...], float, int], Workload]
    check_settings: Callable[..., None] = options.check_settings
    board_frame_bits: int = FRAME_BITS
    tries_defaults: bool = False
    step_name: str = "k"
    values_per_bit: float = 4
    check_frames: Callable[[str, int], None] | None = None

    def check_memory(self, algorithms: list[str], shape: tuple[int, ...], levels: int) -> None:
        """Refuse a load that would not fit, before any of it is made."""
        for algorithm in algorithms:
            if self.check_frames and len(shape) > 1:
                self.check_frames(algorithm, shape[-1])
        bits = math.prod(shape)
        # Each level keeps its bits and symbols, and one at a time is held in floats too.
        per_bit = math.ceil(levels * (1 + self.values_per_bit) + 14 * self.values_per_bit)
        advice = f"lower --frames or --frame-bits, to {memory_limit() // 2 // per_bit} bits in all"
        require_memory(f"a load of {bits} bits", bits * per_bit, advice)

    def chosen_algorithms(self, text: str | None) -> list[str]:
        """Parse --algorithm."""
        if text is None:
            return list(self.defaults)
        known = {name: name for name in self.algorithms}
        return [choice("algorithm", name.strip(), known) for name in text.split(",")]


def _default_algorithms(code: Code, settings: dict[str, int], stream: bool) -> tuple[str, ...]:
    """Give the usual algorithms for a code, and those whose setting was given."""
    config = new_config(code, "auto", None, details=False)
    suitable = suitable_algorithms(config, stream=stream)
    usual = ["auto", "viterbi", "lazy" if code.taps else "minimal"]
    if "auto" not in suitable:
        usual = ["fano"]
    wanted = [*usual, *(algorithm for name in settings for algorithm in SETTINGS[name])]
    # If none suits, the first will say why.
    return tuple(name for name in suitable if name in wanted) or (usual[0],)


def _convolutional(code: Code, settings: dict[str, int], stream: bool) -> Family:
    is_long = code.taps and code.constraint_length > lib.LFEC_MAX_CONSTRAINT_LENGTH
    cost = _LONG_CODE_COST if is_long else code.states << (code.inputs - 1)

    def check_frames(algorithm: str, bits: int) -> None:
        own = {name: value for name, value in settings.items() if algorithm in SETTINGS[name]}
        config = new_config(code, algorithm, None, details=False, **own)
        config.max_bits = bits
        frame_workspace(config)

    return Family(
        tuple(ALGORITHMS),
        _default_algorithms(code, settings, stream),
        code.inputs,
        min(1 << 18, (1 << 24) // cost),
        min(_BOARD_BITS, (1 << 21) // cost),
        lambda *signal: ConvolutionalWorkload(transmit_random(code, *signal), settings),
        values_per_bit=float(1 / code.rate),
        check_frames=check_frames,
    )


def _cck(rate: _cck_options.Rate) -> Family:
    return Family(
        tuple(_cck_options.ALGORITHMS),
        tuple(_cck_options.ALGORITHMS),
        1,
        1 << 20,  # so that a call takes far longer than Python takes to make it
        _BOARD_BITS,
        lambda *signal: CckWorkload(transmit_cck(rate, *signal)),
    )


def _check_relay_settings(settings: dict[str, int], algorithms: list[str], **_: bool) -> None:
    if set(settings) - {"work_limit"}:
        raise ValueError("--m and --max-nodes are for convolutional codes, not relay")
    if settings and "lazy" not in algorithms:
        raise ValueError(f"--work-limit is for --algorithm lazy, not {', '.join(algorithms)}")


def _relay(period: int | None, settings: dict[str, int]) -> Family:
    period = _relay_workload.DEFAULT_PERIOD if period is None else period
    return Family(
        tuple(_relay_config.ALGORITHMS),
        tuple(_relay_config.ALGORITHMS),
        _relay_workload.SYMBOL_BITS,
        1 << 15,
        1 << 12,
        partial(_relay_workload.RelayWorkload, period=period, settings=settings),
        _check_relay_settings,
        _RELAY_BOARD_FRAME_BITS,
        tries_defaults=True,
        step_name="2, the bits of a QPSK symbol",
    )


def chosen_family(
    name: str | None,
    *description: str | None,
    period: int | None,
    settings: dict[str, int],
    stream: bool,
) -> Family:
    """Interpret --code, followed by --taps, --invert, --feedback, --puncture and --matrix."""
    is_relay = name == _relay_workload.CODE
    if period is not None and not is_relay:
        raise ValueError("--period is for --code relay")
    if name is None or not (is_relay or name in _cck_options.CODES):
        return _convolutional(options.chosen_code(name, *description), settings, stream)
    options.refuse_description(name, *description)
    return _relay(period, settings) if is_relay else _cck(_cck_options.CODES[name])


def data_shape(
    family: Family, on_board: bool, frames: int | None, frame_bits: int | None, stream: bool
) -> tuple[int, ...]:
    """Give the shape of the data: frames in rows, or one stream."""
    if stream and frame_bits is not None:
        raise ValueError("give --frame-bits or --stream, not both")
    usual = family.board_frame_bits if on_board and not stream else FRAME_BITS
    frame_bits = frame_bits or usual - usual % family.step_bits
    if hint := whole_steps_hint(family.step_bits, frame_bits):
        raise ValueError(
            f"--frame-bits must be a multiple of {family.step_name}, not {frame_bits}{hint}"
        )
    if frames is None and on_board:
        frames = min(_MOST_BOARD_FRAMES, family.board_bits // frame_bits)
    elif frames is None:
        frames = family.host_bits // frame_bits
    frames = max(1, frames)
    return (frames * frame_bits,) if stream else (frames, frame_bits)
