"""The counts at one Eb/N0, and the rule that ends them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from lazyfec.ber._settings import Settings
from lazyfec.ber._trials import Counts


@dataclass(frozen=True)
class Tally:
    """The sum of a point's first batches. It is replaced whole, so Ctrl-C cannot tear it."""

    batch_frames: int
    counts: tuple[Counts, ...]  # one for each algorithm
    library_version: str  # that made the counts, or last added to them
    failures: tuple[int, ...] = ()
    seconds: float = 0.0  # by the clock
    stopped_by: str | None = None

    @property
    def batches(self) -> int:
        """How many batches are counted."""
        return self.counts[0].frames // self.batch_frames

    @property
    def bits(self) -> int:
        """How many data bits each algorithm has decoded."""
        return self.counts[0].bits

    @property
    def fewest_frame_errors(self) -> int:
        """The frame errors of the best algorithm, for which the point waits."""
        return min(counts.frame_errors for counts in self.counts)

    def limit_reached(self, settings: Settings) -> str | None:
        """Name the repeatable limit that these counts reach, if any."""
        if self.fewest_frame_errors >= settings.frame_errors:
            return "errors"
        if settings.max_bits is not None and self.bits >= settings.max_bits:
            return "bits"
        return None

    def plus(self, counts: Sequence[Counts], failures: Sequence[int], settings: Settings) -> Tally:
        """Add what follows directly on the batches so far."""
        room = settings.keep_failures - len(self.failures)
        total = replace(
            self,
            counts=tuple(old + new for old, new in zip(self.counts, counts)),
            failures=self.failures + tuple(failures[:room]),
        )
        reason = total.limit_reached(settings)
        return replace(total, stopped_by=reason) if reason else total
