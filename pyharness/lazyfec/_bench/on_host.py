"""Measures what decoding costs on the host."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lazyfec._base.arguments import Bits, Soft
from lazyfec._families.family import Workload


@dataclass(frozen=True)
class Measurement:
    """One algorithm's cost on one workload. None marks what the target or family cannot tell."""

    algorithm: str
    ebn0_db: float
    per_bit: float
    per_symbol: float | None
    worst_frame_per_bit: float | None
    unit: str
    modelled_cycles_per_bit: float | None
    workspace_bytes: int
    stack_bytes: int | None
    matches_host: bool | None
    kernel: str | None
    bits: int
    bit_errors: int
    expansions_per_bit: float | None
    fallback_share: float | None
    frames_given_up: int | None
    detector: str | None
    exact: bool | None
    settings: dict[str, int]
    flash_bytes: int | None = None
    conditions: str | None = None


class Run(NamedTuple):
    """What one pass over a workload gave, with a report for each call."""

    bits: Bits
    reports: list[Any]


def _calls(decoder: Any, load: Workload, pieces: Sequence[Soft]) -> Iterator[Bits]:
    yield from map(decoder.push if load.is_stream else load.frame_call(decoder), pieces)
    if load.is_stream:
        yield decoder.flush()


def run_once(decoder: Any, load: Workload, stretches: int = 1) -> Run:
    """Decode all the frames at once, or a stream in so many stretches."""
    pieces = np.array_split(load.received, stretches)
    bits, reports = zip(*((out, decoder.report) for out in _calls(decoder, load, pieces)))
    return Run(load.bits_of(np.concatenate(bits)), list(reports))


def _fastest_ns(action: Callable[[], object], seconds: float) -> int:
    """Time an action repeatedly. The fastest run is the one least disturbed by other programs."""
    deadline = time.perf_counter() + seconds
    times: list[int] = []
    while not times or time.perf_counter() < deadline:
        start = time.perf_counter_ns()
        action()
        times.append(time.perf_counter_ns() - start)
    return min(times)


def _matches_host(bits: Bits, load: Workload, algorithm: str) -> bool | None:
    reference = load.reference(algorithm)
    if reference is None:
        return None
    return bool(np.array_equal(bits, run_once(reference, load).bits))


def findings(run: Run, load: Workload, algorithm: str, cost: int) -> dict[str, Any]:
    """Give the fields of a Measurement that every target finds alike, from the whole cost."""
    per_bit = cost / load.bits.size
    return {
        "algorithm": algorithm,
        "settings": load.settings(algorithm),
        "ebn0_db": load.ebn0_db,
        "per_bit": per_bit,
        "per_symbol": per_bit * load.scheme.symbol_bits if load.per_symbol else None,
        "matches_host": _matches_host(run.bits, load, algorithm),
        "kernel": run.reports[0].kernel if load.scheme.has_kernels and load.has_report else None,
        "bits": load.bits.size,
        "bit_errors": int(np.count_nonzero(run.bits != load.bits[..., : run.bits.shape[-1]])),
        **load.work(run.reports)._asdict(),
    }


def measure_on_host(
    load: Workload, algorithm: str, *, kernel: str | None = None, seconds: float = 0.2
) -> Measurement:
    """Time whole Python calls, and check the bits against the portable kernel's."""
    decoder, timed = load.decoder(algorithm, kernel), [load.timed_input()]
    run = run_once(decoder, load)
    fastest = _fastest_ns(lambda: list(_calls(decoder, load, timed)), seconds)
    return Measurement(
        worst_frame_per_bit=None,  # One call takes all the frames.
        unit="ns",
        modelled_cycles_per_bit=None,
        workspace_bytes=decoder.workspace_bytes,
        stack_bytes=None,
        **findings(run, load, algorithm, fastest),
    )
