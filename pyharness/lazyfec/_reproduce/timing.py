"""Times several decoders in turns, so that a busy moment does not fall on one of them alone."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import NamedTuple, TypeVar

from lazyfec._bench.on_host import measure_on_host
from lazyfec._families.family import Workload
from lazyfec._reproduce.claims import Context

PORTABLE = "scalar"
METHOD = (
    "A time is that of the whole Python call on one core, while the rest of the run waits.\n"
    "The decoders take turns, and each keeps its fastest call."
)

Key = TypeVar("Key", bound=Hashable)


class Job(NamedTuple):
    """One thing to time."""

    load: Workload
    algorithm: str
    kernel: str


def nanoseconds_per_bit(context: Context, jobs: Mapping[Key, Job]) -> dict[Key, float]:
    """Give each job's fastest time."""
    rounds, seconds = context.choose(tiny=(1, 0.0), default=(6, 0.01), full=(20, 0.02))
    turns = [
        {
            key: measure_on_host(load, algorithm, kernel=kernel, seconds=seconds).per_bit
            for key, (load, algorithm, kernel) in jobs.items()
        }
        for _ in range(rounds)
    ]
    return {key: min(turn[key] for turn in turns) for key in jobs}
