"""What `decode --sync` makes of the changes of lock: lines to tell, and stretches to count."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable

from lazyfec import Lock
from lazyfec._base.arguments import Soft
from lazyfec._cli.error_rate import Sampler

# A change is told at most a lookback of 8192 symbols late, unless those say nothing.
_HELD_SYMBOLS = 1 << 15
# The ends of a lock are estimates, and may take in this much noise.
_EDGE_SYMBOLS = 256


def describe(lock: Lock) -> str:
    """Put a change of lock into words."""
    place = f"at symbol {lock.symbol} (bit {lock.bit})"
    if not lock.locked:
        return f"lost lock {place}"
    signs = ",".join("+" if sign > 0 else "-" for sign in lock.variant.signs)
    order = "swapped" if lock.variant.swapped else "in order"
    return f"locked {place}: offset {lock.offset}, {order}, signs {signs}"


def doubt(lock: Lock) -> str | None:
    """Say why a lock's bits may not be those that were sent."""
    if len(lock.alike) > lock.complement_ambiguous:
        return "other signs or orders fit this code just as well, and give other bits"
    if not lock.complement_ambiguous:
        return None
    return (
        "this code cannot tell a stream from its complement: "
        "without differential coding, the bits of each lock may all be inverted"
    )


class LockedStretches:
    """Gives the symbols of each lock to a sampler of its own, from the start of a cycle.

    Args:
        new_sampler: Makes the sampler for a lock.
        period: A multiple of the code's cycle.
    """

    def __init__(self, new_sampler: Callable[[Lock], Sampler], period: int) -> None:
        self._new_sampler, self._period = new_sampler, period
        self._held: deque[tuple[int, Soft]] = deque()  # each with its position
        self._length = self._locked = self._fed = 0
        self._lock: Lock | None = None
        self._sampler: Sampler | None = None

    def add(self, symbols: Soft, changes: Iterable[Lock]) -> None:
        """Take the next symbols, and the changes that they brought."""
        self._held.append((self._length, symbols))
        self._length += symbols.size
        for change in changes:
            self._end_lock(change.symbol)
            self._lock = change if change.locked else None
        settled = self._length - _HELD_SYMBOLS
        if self._lock and settled > self._lock.symbol + _EDGE_SYMBOLS:
            self._feed(self._lock, _EDGE_SYMBOLS, settled)
        while self._held and self._held[0][0] + self._held[0][1].size <= settled - _EDGE_SYMBOLS:
            self._held.popleft()

    def finish(self) -> float:
        """End the stream, and give the share of it that was locked."""
        self._end_lock(self._length)
        return self._locked / max(self._length, 1)

    def _end_lock(self, end: int) -> None:
        if self._lock:
            self._locked += end - self._lock.symbol
            edge = min(_EDGE_SYMBOLS, (end - self._lock.symbol) // 4)
            self._feed(self._lock, edge, end - edge).finish()
        self._lock = self._sampler = None

    def _feed(self, lock: Lock, edge: int, end: int) -> Sampler:
        if self._sampler is None:
            self._sampler = self._new_sampler(lock)
            start = max(lock.symbol + edge, self._held[0][0])
            self._fed = start + (lock.offset - start) % self._period
        for position, symbols in self._held:
            if position >= end:
                break
            if position + symbols.size > self._fed:
                self._sampler.add(symbols[max(self._fed - position, 0) : end - position])
        self._fed = max(self._fed, end)
        return self._sampler
