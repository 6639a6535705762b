"""What one algorithm achieved at one Eb/N0."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

from lazyfec.ber._interval import assumed_burst, interval
from lazyfec.ber._settings import Settings
from lazyfec.ber._tally import Tally


@dataclass(frozen=True)
class Point:
    """One algorithm's counts and rates at one Eb/N0.

    `ber_low` to `ber_high` is a 95% interval that allows for bursts. With no errors `ber` is 0,
    `is_upper_bound` is true, and `ber_high` is the figure to quote. `bits_per_second` is by the
    clock, with all workers and algorithms together; `decoder_bits_per_second` is this decoder
    alone on one core. `stopped_by` is "errors", "bits", "time", or None while the point runs.
    With a check, `undetected_errors` counts the wrong frames that passed it, and `given_up` the
    frames that failed it. Without one, `undetected_errors` is None. `code` is the name that the
    run gave its code.
    """

    algorithm: str
    ebn0_db: float
    bits: int
    bit_errors: int
    frames: int
    frame_errors: int
    symbol_errors: int
    given_up: int
    ber: float
    fer: float
    ber_low: float
    ber_high: float
    is_upper_bound: bool
    work_per_bit: float
    bits_per_second: float
    decoder_bits_per_second: float
    stopped_by: str | None
    repeatable: bool
    kernel: str
    undetected_errors: int | None = None
    code: str = ""

    def to_json(self) -> dict[str, Any]:
        """Give the fields as plain data, without `undetected_errors` if there was no check."""
        fields = {"code": self.code, **asdict(self)}
        if self.undetected_errors is None:
            del fields["undetected_errors"]
        return fields


def points_at(code: str, settings: Settings, ebn0_db: float, tally: Tally) -> list[Point]:
    """Give a point for each algorithm, or none before the first batch."""
    if not tally.bits:
        return []
    points = []
    for algorithm, counts in zip(settings.algorithms, tally.counts):
        low, high = interval(counts, assumed_burst(settings.link, algorithm))
        points.append(
            Point(
                algorithm=algorithm,
                ebn0_db=ebn0_db,
                bits=counts.bits,
                bit_errors=counts.bit_errors,
                frames=counts.frames,
                frame_errors=counts.frame_errors,
                symbol_errors=counts.symbol_errors,
                given_up=counts.given_up,
                ber=counts.bit_errors / counts.bits,
                fer=counts.frame_errors / counts.frames,
                ber_low=low,
                ber_high=high,
                is_upper_bound=counts.bit_errors == 0,
                work_per_bit=counts.work / counts.bits,
                bits_per_second=_speed(counts.bits, tally.seconds),
                decoder_bits_per_second=_speed(counts.bits, counts.decode_seconds),
                stopped_by=tally.stopped_by,
                repeatable=tally.stopped_by != "time",
                kernel=str(settings.kernel),
                undetected_errors=counts.undetected_errors if settings.has_check else None,
                code=code,
            )
        )
    return points


def _speed(bits: int, seconds: float) -> float:
    return bits / seconds if seconds else 0.0
