"""Decides how much data a benchmark decodes."""

from __future__ import annotations

import math

from lazyfec._base.memory import memory_limit, require_memory
from lazyfec._codes.code import whole_steps_hint
from lazyfec._families.family import FRAME_BITS, Choice, Family, Settings, Workload

_MOST_BOARD_FRAMES = 64


def data_shape(
    kind: type[Workload],
    scheme: Family,
    on_board: bool,
    frames: int | None,
    frame_bits: int | None,
    stream: bool,
) -> tuple[int, ...]:
    """Give the shape of the data: frames in rows, or one stream."""
    if stream and frame_bits is not None:
        raise ValueError("give --frame-bits or --stream, not both")
    step = kind.step_bits(scheme)
    usual = kind.board_frame_bits if on_board and not stream else FRAME_BITS
    frame_bits = frame_bits or usual - usual % step
    if hint := whole_steps_hint(step, frame_bits):
        raise ValueError(
            f"--frame-bits must be a multiple of {kind.step_name}, not {frame_bits}{hint}"
        )
    if frames is None:
        frames = kind.default_bits(scheme, on_board=on_board) // frame_bits
        frames = min(_MOST_BOARD_FRAMES, frames) if on_board else frames
    frames = max(1, frames)
    return (frames * frame_bits,) if stream else (frames, frame_bits)


def check_calls(
    scheme: Family, on_board: bool, stream: bool, push: int | None, termination: str | None
) -> None:
    """Refuse a size of push, or a termination, that the load cannot have."""
    if push is not None and not stream:
        raise ValueError("--push is the size of a stream's calls: give --stream too")
    if push is not None and on_board and scheme.wire and push > scheme.wire.piece[0]:
        raise ValueError(f"on a board, --push is at most {scheme.wire.piece[0]}, not {push}")
    if termination is not None and (stream or scheme.termination is None):
        raise ValueError("--termination is for frames of a convolutional code: leave it out")


def check_memory(
    kind: type[Workload],
    scheme: Family,
    algorithms: list[str],
    given: Settings,
    shape: tuple[int, ...],
    levels: int,
) -> None:
    """Refuse a load that would not fit, before any of it is made."""
    for name in algorithms if len(shape) > 1 else ():
        kind.check_frames(scheme, Choice(name, scheme.catalogue.taken_by(name, given)), shape[-1])
    bits, values = math.prod(shape), kind.values_per_bit(scheme)
    # Each level keeps its bits and symbols, and one at a time is held in floats too.
    per_bit = math.ceil(levels * (1 + values) + 14 * values)
    advice = f"lower --frames or --frame-bits, to {memory_limit() // 2 // per_bit} bits in all"
    require_memory(f"a load of {bits} bits", bits * per_bit, advice)
