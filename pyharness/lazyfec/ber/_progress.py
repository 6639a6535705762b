"""Estimates how far a run has come."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from lazyfec.ber._point import Point
from lazyfec.ber._record import Record
from lazyfec.ber._settings import Settings
from lazyfec.ber._tally import Tally

_LEAST_GROWTH = 3.0  # of the time that errors take to gather, from one point to the next


@dataclass(frozen=True)
class Progress:
    """The points so far, the share done from 0 to 1, and a guess at the time left or None."""

    points: list[Point]
    fraction: float
    seconds_left: float | None


def _share_done(settings: Settings, tally: Tally) -> float:
    if tally.stopped_by:
        return 1.0
    shares = (
        tally.fewest_frame_errors / settings.frame_errors,
        tally.bits / (settings.max_bits or math.inf),
        tally.seconds / (settings.max_seconds or math.inf),
    )
    return min(max(shares), 0.999)


def _seconds_left(record: Record) -> float | None:
    """Extrapolate each running point, and the growth between points to those that wait."""
    settings = record.settings
    left, previous, growth, longest = 0.0, 0.0, _LEAST_GROWTH, math.inf
    for tally in record.tallies:
        if tally.bits and tally.seconds:
            whole = tally.seconds / _share_done(settings, tally)
            growth = max(_LEAST_GROWTH, whole / previous) if previous else growth
            by_bits = (settings.max_bits or math.inf) * tally.seconds / tally.bits
            longest = min(by_bits, settings.max_seconds or math.inf)
        elif previous:
            whole = min(previous * growth, longest)
        else:
            return None
        left += max(0.0, whole - tally.seconds)
        previous = whole
    return left


def _seconds_left_of_all(records: Sequence[Record]) -> float | None:
    """Take a code that has not begun to need the mean time of those that have."""
    guesses = ((_seconds_left(record), record) for record in records)
    begun = [(left, record) for left, record in guesses if left is not None]
    if not begun:
        return None
    left = sum(left for left, _ in begun)
    spent = sum(tally.seconds for _, record in begun for tally in record.tallies)
    return left + (left + spent) / len(begun) * (len(records) - len(begun))


def progress_of(records: Sequence[Record]) -> Progress:
    """Sum up a run."""
    shares = [_share_done(each.settings, tally) for each in records for tally in each.tallies]
    points = [point for record in records for point in record.points()]
    return Progress(points, sum(shares) / len(shares), _seconds_left_of_all(records))
