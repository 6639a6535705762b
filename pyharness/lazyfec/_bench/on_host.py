"""Measures what decoding costs on the host."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lazyfec._base.arguments import Bits, Soft
from lazyfec._families.family import Workload

_FEWEST_ROUNDS = 3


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
    mean_call: float | None = None
    worst_call: int | None = None
    flush_call: int | None = None
    push: int | None = None


class Run(NamedTuple):
    """What one pass over a workload gave, with a report for each call."""

    bits: Bits
    reports: list[Any]


def _calls(decoder: Any, load: Workload, pieces: Sequence[Soft]) -> Iterator[Bits]:
    yield from map(decoder.push if load.is_stream else load.frame_call(decoder), pieces)
    if load.is_stream:
        yield decoder.flush()


def run_once(decoder: Any, load: Workload, pushes: Sequence[Soft] = ()) -> Run:
    """Decode all the frames or a whole stream at once, or else a stream in these pushes."""
    pieces = pushes or [load.received]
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


def _call_times(decoder: Any, load: Workload, seconds: float) -> list[int]:
    """Time each frame's call, or each push and the flush.

    Each has its own fastest time, so the worst call is that of the decoder and not of the system.
    """
    pieces = load.pushes(load.received) if load.is_stream else list(load.received[:, None])
    deadline, rounds, fastest = time.perf_counter() + seconds, 0, np.array(np.iinfo(np.int64).max)
    while rounds < _FEWEST_ROUNDS or time.perf_counter() < deadline:
        start = time.perf_counter_ns()
        ends = [time.perf_counter_ns() for _ in _calls(decoder, load, pieces)]
        fastest, rounds = np.minimum(fastest, np.diff([start, *ends])), rounds + 1
    return [int(each) for each in fastest]


def call_findings(costs: Sequence[int], load: Workload) -> dict[str, Any]:
    """Give the fields of a Measurement that come of each call's cost, a stream's flush last."""
    calls = costs[:-1] if load.is_stream else costs
    return {
        "mean_call": sum(calls) / len(calls),
        "worst_call": max(calls),
        "flush_call": costs[-1] if load.is_stream else None,
        "push": load.push_samples if load.is_stream else None,
    }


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
    load: Workload,
    algorithm: str,
    *,
    kernel: str | None = None,
    seconds: float = 0.2,
    each_call: bool = False,
) -> Measurement:
    """Time whole Python calls, and check the bits against the portable kernel's."""
    decoder, timed = load.decoder(algorithm, kernel), [load.timed_input()]
    run = run_once(decoder, load, load.pushes(load.received) if load.push else ())
    costs = _call_times(decoder, load, seconds) if each_call or load.push else []
    fastest = (
        sum(costs)
        if load.push
        else _fastest_ns(lambda: list(_calls(decoder, load, timed)), seconds)
    )
    return Measurement(
        worst_frame_per_bit=None,
        unit="ns",
        modelled_cycles_per_bit=None,
        workspace_bytes=decoder.workspace_bytes,
        stack_bytes=None,
        **findings(run, load, algorithm, fastest),
        **(call_findings(costs, load) if costs else {}),
    )
