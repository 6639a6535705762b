"""Estimates the channel's error rate while a recording is decoded."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from lazyfec import Report
from lazyfec._base.arguments import Soft

STRETCH_SYMBOLS = 1 << 14
_SAMPLES_PER_STRIDE = 16
_LONGEST_STRIDE = 512
# ccsds reaches this share of the rate of noise at about 1.5 dB, with 1 bit in 60 wrong.
_NEAR_NOISE = 0.8
_LEAST_NOISE_RATE = 0.004  # no usable code corrects fewer of its symbols
_FEWEST_TO_JUDGE = 64
_UNCHECKED_RATE = 0.06  # of noise; what is left of a code of rate 1/3 or less gives more

Probe = Callable[[Soft], "list[Report | None]"]


class ErrorRate:
    """The share of symbols that the decoded path contradicts."""

    def __init__(self) -> None:
        self.compared = self.corrected = 0
        self._example: tuple[Soft, Probe] | None = None

    def add(self, report: Report | None, weight: int = 1) -> None:
        """Count what a decoder with details found."""
        if report is not None:
            self.compared += weight * int(np.sum(report.compared))
            self.corrected += weight * int(np.sum(report.corrected))

    def count(self, stretch: Soft, probe: Probe, weight: int) -> None:
        """Count what `probe` finds when it decodes a stretch."""
        for report in probe(stretch):
            self.add(report, weight)
        if self._example is None or np.count_nonzero(stretch) > np.count_nonzero(self._example[0]):
            self._example = stretch, probe

    def sampled(self, pieces: Iterable[Soft], size: int, probe: Probe) -> Iterator[Soft]:
        """Pass on symbols or frames, and have `probe` decode some stretches of `size` again."""
        sampler = Sampler(self, size, probe)
        for piece in pieces:
            yield piece
            sampler.add(piece)
        sampler.finish()

    def is_half_erased(self) -> bool:
        """Whether every other symbol is zero, and too few are left for the code to check."""
        if self._example is None or self.compared < _FEWEST_TO_JUDGE:
            return False
        stretch, probe = self._example
        if stretch.flat[::2].any() and stretch.flat[1::2].any():
            return False
        return _rate_with_random_signs(stretch, probe) < _UNCHECKED_RATE

    def rate_of_noise(self) -> float | None:
        """Give the rate that the input would have with random signs, if its own is near that."""
        if self._example is None or self.compared < _FEWEST_TO_JUDGE:
            return None
        rate = self.corrected / self.compared
        if rate < _LEAST_NOISE_RATE:
            return None
        noise = _rate_with_random_signs(*self._example)
        return noise if rate >= _NEAR_NOISE * noise else None


def _rate_with_random_signs(stretch: Soft, probe: Probe) -> float:
    errors = ErrorRate()
    inverted = np.random.default_rng(0).random(stretch.shape) < 0.5
    errors.count(np.where(inverted, -np.maximum(stretch, -127), stretch), probe, 1)
    return errors.corrected / max(errors.compared, 1)


class Sampler:
    """Picks the stretches that an error rate is counted on.

    Counting can cost more than decoding. So every stretch of the input counts at first, and
    then ever fewer, each standing for those that were passed over.
    """

    def __init__(self, errors: ErrorRate, size: int, probe: Probe) -> None:
        self._errors, self._size, self._probe = errors, size, probe
        self._held: list[Soft] = []
        self._samples, self._stride = 0, 1
        self._end = size  # of the next stretch to count, from the start of the next piece

    def add(self, piece: Soft) -> None:
        """Take the next symbols or frames."""
        while self._end <= len(piece):
            self._held.append(piece[max(self._end - self._size, 0) : self._end])
            self.finish()
            self._samples += 1
            if self._samples % _SAMPLES_PER_STRIDE == 0:
                self._stride = min(2 * self._stride, _LONGEST_STRIDE)
            self._end += self._stride * self._size
        if self._end - self._size < len(piece):
            self._held.append(piece[max(self._end - self._size, 0) :])
        self._end -= len(piece)

    def finish(self) -> None:
        """Count the stretch that has been gathered, however short."""
        if self._held:
            self._errors.count(np.concatenate(self._held), self._probe, self._stride)
            self._held = []
