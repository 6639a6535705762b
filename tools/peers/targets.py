"""The speeds that lazyfec aims for on a desktop CPU, and a table of what it reaches."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import lazyfec

from .decoders import ours
from .measurement import Case, Row, batch_shape, measure
from .race import Entry, race
from .workload import STREAM, STREAM_CHUNK, read_recording, simulate

DEFAULT_RECORDINGS = Path(__file__).resolve().parents[3] / "shared/recordings"
ANY = (None, 0, 2, 4, 6, 8, 10, 13)  # None is pure noise
ANY_FOR_VITERBI = (None, 4)  # Its work does not depend on the signal.
FRAMES, FRAMES_ABOVE_K9, FRAME_BITS = 256, 8, 2048
MOST_FOR_SHORT_FLOATS = 2  # times the time for int8
LEAST_FOR_TWO_WORKERS = 1.7  # times the speed of one


@dataclass(frozen=True)
class Target:
    code: str
    algorithm: str
    levels: tuple[float | None, ...]
    avx512: float | None = None  # times VOLK's speed on a Zen 5
    avx2: float | None = None  # likewise on a Zen 1
    dtype: str = "int8"
    termination: str = "zero"
    frame_bits: int = FRAME_BITS
    chunk: int = STREAM_CHUNK
    recording: str | None = None

    @property
    def input(self) -> str:
        if self.recording:
            return f"`{self.recording}`"
        if self.termination == STREAM:
            chunks = "" if self.chunk == STREAM_CHUNK else f", chunks of {self.chunk}"
            return f"{self.dtype} stream{chunks}"
        kind = "frames" if self.termination == "zero" else self.termination
        return f"{self.dtype} {self.frame_bits}-bit {kind}"


TARGETS = [
    Target("ccsds", "viterbi", ANY_FOR_VITERBI, 7.5, 1.8),
    Target("ccsds", "auto", ANY, 7.5, 1.8),
    Target("ccsds", "auto", (10,), 10, 5.5),
    Target("ccsds", "auto", (13,), 22, 13),
    Target("ccsds", "auto", (3,), 4, 1.2, "float32"),
    Target("ccsds", "auto", (3,), 2.5, 0.9, "float64"),
    Target("ccsds", "auto", (3,), 5, 1.4, "int16"),
    Target("ccsds", "auto", (3,), 6, 1.6, termination=STREAM),
    Target("ccsds", "auto", (3,), 3.5, 1.1, "float32", STREAM),
    Target("ccsds", "auto", (3,), 2.2, 0.7, termination=STREAM, chunk=4096),
    Target("wifi-3/4", "auto", (4,), 6, 1.5),
    Target("dab", "auto", (3,), 4, 1),
    Target("gsm", "viterbi", ANY_FOR_VITERBI, 13, 3.4),
    Target("is95", "viterbi", ANY_FOR_VITERBI, 2, 0.45),
    Target("is95", "auto", (10,), 7, 5.8),
    Target("is95", "lazy", (7,), 1, 1),
    Target("cassini", "auto", (2,), 0.008, 0.0025),
    # These have no target.
    Target("is95", "auto", ANY),
    Target("gsm", "auto", ANY),
    Target("lte", "auto", (2,), termination="tail-biting", frame_bits=40),
    Target("cassini", "auto", (8,)),
    Target("ccsds", "auto", ANY, termination=STREAM),
    Target("ccsds", "auto", (10,), termination=STREAM),
    Target("ccsds", "auto", (13,), termination=STREAM),
    Target("ccsds", "viterbi", ANY_FOR_VITERBI, termination=STREAM),
    Target("ccsds-uninverted", "auto", (), recording="meteor-lrpt"),
    Target("ccsds", "auto", (), recording="ccsds-ks1q"),
]
HEADINGS = ["Code", "Algorithm", "Input", "Eb/N0", "Times VOLK"]
HEADINGS += ["Target, AVX-512", "Target, AVX2", "Met", "Kernel"]


def cases(target: Target, recordings: Path, bits: int | None, seed: int) -> Iterator[Case]:
    code = lazyfec.Code.named(target.code)
    if target.recording and (path := recordings / target.recording / "soft.s8").is_file():
        yield Case(target.code, "-", read_recording(code, path))
    bits = bits or FRAME_BITS * (FRAMES if code.constraint_length <= 9 else FRAMES_ABOVE_K9)
    shape = batch_shape(code, target.termination, target.frame_bits, bits)
    for level in target.levels:
        label = "noise" if level is None else f"{level:g} dB"
        workload = simulate(code, target.termination, shape, level, seed, target.dtype)
        yield Case(target.code, label, replace(workload, chunk=target.chunk))


def verdict(is_met: bool) -> str:
    return "yes" if is_met else "no"


def cells(target: Target, rows: list[Row], kernel: str) -> list[str]:
    names = [f"`{target.code}`", f"`{target.algorithm}`", target.input]
    goals = {"avx512": target.avx512, "avx2": target.avx2}
    columns = [f"{goal:g}" if goal else "-" for goal in goals.values()]
    if not rows:
        return [*names, "-", "not measured", *columns, "-", "-"]
    slowest = min(rows, key=lambda row: row.times_volk)
    level = f"any (slowest: {slowest.input})" if len(rows) > 1 else slowest.input
    met = verdict(slowest.times_volk >= goal) if (goal := goals.get(kernel)) else "-"
    return [*names, level, f"{slowest.times_volk:.3g}", *columns, met, f"`{slowest.kernel}`"]


def ratios(kernel: str | None, bits: int | None, seconds: float, seed: int) -> Iterator[list[str]]:
    """Sets lazyfec beside itself, with `auto` on `ccsds` at 3 dB."""
    code = lazyfec.Code.named("ccsds")

    def entry(shape: tuple[int, int], dtype: str, workers: int = 1) -> Entry:
        workload = simulate(code, "zero", shape, 3, seed, dtype)
        return Entry(workload, ours(workload, "auto", kernel, workers))

    yield ["Ratio", "Measured", "Target", "Met"]
    for dtype in ("float32", "float64"):
        int8, floats = race([entry((1, 100), "int8"), entry((1, 100), dtype)], seconds)
        ratio, goal = int8 / floats, MOST_FOR_SHORT_FLOATS
        name = f"Time for one 100-bit frame, {dtype} to int8"
        yield [name, f"{ratio:.3g}", f"at most {goal}", verdict(ratio <= goal)]
    shape = batch_shape(code, "zero", FRAME_BITS, bits or FRAMES * FRAME_BITS)
    for dtype in ("int8", "float32"):
        one, two = race([entry(shape, dtype), entry(shape, dtype, workers=2)], seconds)
        name, least = f"Speed on {dtype} frames, two workers to one", LEAST_FOR_TWO_WORKERS
        yield [name, f"{two / one:.3g}", f"at least {least}", verdict(two / one >= least)]


def target_tables(
    kernel: str | None, recordings: Path, bits: int | None, seconds: float, seed: int
) -> str:
    """Measures every target, and gives Markdown."""
    table = [HEADINGS]
    for target in TARGETS:
        rows: list[Row] = []
        for case in cases(target, recordings, bits, seed):
            entry = Entry(case.workload, ours(case.workload, target.algorithm, kernel))
            rows += measure(case, [entry], seconds)
        table.append(cells(target, rows, kernel or lazyfec.kernels()[0]))
    return f"{markdown(*table)}\n\n{markdown(*ratios(kernel, bits, seconds, seed))}"


def markdown(headings: list[str], *rows: list[str]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
