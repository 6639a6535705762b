"""What a relay detector did."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Report:
    """What one call did, over its whole batch.

    Attributes:
        algorithm: The detector that ran; for "auto", its choice.
        exact: Whether that is maximum likelihood on this link; in a stream, up to the delay.
        ok: False if the work limit forced a guess.
        symbols: The symbols returned.
        expansions: Nodes whose successors were evaluated.
        branches: Squared errors that were added to a path's metric.
        states: Of the detector's trellis, where it is widest; 1 for "lazy", which builds none.
    """

    algorithm: str
    exact: bool
    ok: bool
    symbols: int
    expansions: int
    branches: int
    states: int

    @property
    def approximate(self) -> bool:
        """The opposite of `exact`."""
        return not self.exact
