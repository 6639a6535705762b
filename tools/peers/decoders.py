"""lazyfec and its peers behind one interface.

A peer's input is converted beforehand, outside the timing. Each function gives a list of
contenders, which is empty where the peer cannot decode the workload.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

import lazyfec
from lazyfec._base.arguments import Bits

from .shim import Call
from .workload import STREAM, Workload

# VOLK keeps six bits of a branch's cost and saturates its 8-bit metrics, so its best input level
# depends on the noise. Each of these is tried; at a gain of 2, the metrics overflow.
VOLK_GAINS = (0.75, 1.0, 1.25, 1.5)
LIBFEC_SHAPES = {(7, 2), (9, 2), (9, 3), (15, 6)}  # K and n
OSMOCORE_MAX_CONSTRAINT_LENGTH = 9
# No stream: on one very long frame, its time would go to allocating memory.
OSMOCORE_TERMINATIONS = {"zero": 0, "truncated": 1, "tail-biting": 2}


@dataclass(frozen=True)
class Contender:
    name: str
    run: Callable[[], object]
    bits: Callable[[], Bits]  # of the last run
    report: Callable[[], lazyfec.Report | None] = lambda: None


def ours(
    workload: Workload, algorithm: str, kernel: str | None = None, workers: int = 1
) -> list[Contender]:
    if workload.termination == STREAM:
        return [our_stream(workload, algorithm, kernel)]
    decoder = lazyfec.Decoder(
        workload.code,
        algorithm=algorithm,
        termination=workload.termination,
        kernel=kernel,
        workers=workers,
    )
    soft, data = workload.given, [np.empty(0, np.uint8)]
    bits = workload.frame_bits if workload.code.puncture else None  # which may be in doubt

    def run() -> None:
        data[0] = decoder.decode(soft, bits=bits)

    return [Contender(algorithm, run, lambda: data[0], lambda: decoder.report)]


def our_stream(workload: Workload, algorithm: str, kernel: str | None) -> Contender:
    stream = lazyfec.StreamDecoder(workload.code, algorithm=algorithm, kernel=kernel)
    chunks = np.split(workload.given[0], range(workload.chunk, workload.soft.size, workload.chunk))
    pieces: list[Bits] = []

    def run() -> None:
        pieces[:] = [*map(stream.push, chunks), stream.flush()]

    return Contender(
        algorithm, run, lambda: np.concatenate(pieces)[np.newaxis], lambda: stream.report
    )


def polynomials(code: lazyfec.Code) -> list[int]:
    """As all three peers spell them: the lowest bit taps the newest input."""
    return [int(taps[::-1], 2) for taps in code.taps]


def register_outputs(code: lazyfec.Code) -> Bits:
    """Indexed by output, then by the shift register's content, its newest bit lowest."""
    registers = range(1 << code.constraint_length)
    return np.array(
        [
            [(bin(register & polynomial).count("1") + inverted) % 2 for register in registers]
            for polynomial, inverted in zip(polynomials(code), code.invert)
        ],
        np.uint8,
    )


def is_feed_forward_taps(code: lazyfec.Code) -> bool:
    """No peer is given a matrix or a recursive code."""
    return bool(code.taps) and not code.feedback


def has_plain_butterflies(code: lazyfec.Code) -> bool:
    """VOLK and libfec assume that every output taps both ends of the register."""
    return is_feed_forward_taps(code) and all(taps[0] == taps[-1] == "1" for taps in code.taps)


def offset_binary(workload: Workload, gain: float) -> Bits:
    """0 is a sure 0 and 255 a sure 1."""
    scaled = np.floor(128 - gain * workload.depunctured().astype(np.float32))
    symbols: Bits = np.clip(scaled, 0, 255).astype(np.uint8)
    return symbols


def volk(workload: Workload) -> list[Contender]:
    code = workload.code
    fits = (code.constraint_length, code.outputs) == (7, 2) and has_plain_butterflies(code)
    if not fits or workload.termination == "tail-biting":
        return []
    table = np.ascontiguousarray(255 * register_outputs(code)[:, :64:2])

    def at_gain(gain: float) -> Contender:
        data = np.empty(workload.shape, np.uint8)
        symbols = offset_binary(workload, gain)
        call = Call("run_volk", workload, symbols, data, table, workload.termination != STREAM)
        return Contender("VOLK", call, lambda: data)

    return [at_gain(gain) for gain in VOLK_GAINS]


def osmocore(workload: Workload) -> list[Contender]:
    code = workload.code
    fits = code.constraint_length <= OSMOCORE_MAX_CONSTRAINT_LENGTH and is_feed_forward_taps(code)
    if not fits or workload.termination not in OSMOCORE_TERMINATIONS:
        return []
    outputs = register_outputs(code)
    next_output = np.packbits(outputs[::-1], axis=0, bitorder="little")[0].copy()
    next_state = (np.arange(next_output.size) % (next_output.size // 2)).astype(np.uint8)
    symbols = np.maximum(workload.depunctured(), -127).view(np.uint8)
    data = np.empty(workload.shape, np.uint8)
    termination = OSMOCORE_TERMINATIONS[workload.termination]
    call = Call("run_osmocore", workload, symbols, data, next_output, next_state, termination)
    return [Contender("libosmocore", call, lambda: data)]


def libfec(workload: Workload, piece: int | None = None, relinked: bool = False) -> list[Contender]:
    """`piece` is the steps in an update; by default, a whole frame's."""
    code = workload.code
    fits = (code.constraint_length, code.outputs) in LIBFEC_SHAPES and has_plain_butterflies(code)
    if not fits or workload.termination != "zero":
        return []
    frames, bits = workload.shape
    packed = np.empty((frames, (bits + 7) // 8), np.uint8)
    signed = np.where(code.invert, -1, 1) * polynomials(code)
    symbols, extra = offset_binary(workload, 1), (signed.astype(np.intc), piece or workload.steps)
    call = Call("run_libfec", workload, symbols, packed, *extra, relinked=relinked)
    name = "lazyfec-libfec" if relinked else "libfec"
    return [Contender(name, call, lambda: np.unpackbits(packed, axis=1, count=bits))]


PEERS: dict[str, Callable[[Workload], list[Contender]]] = {
    "volk": volk,
    "libosmocore": osmocore,
    "libfec": libfec,
}
