"""What a stream decoder that finds its own alignment can be told, and what it tells."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from lazyfec._base.arguments import boolean, brief, choice
from lazyfec._base.native import ffi, lib
from lazyfec._codes.code import Code

_PAIRS = {"even": 0, "odd": lib.LFEC_ODD_PAIRS, "outputs": lib.LFEC_OUTPUT_PAIRS}
_BOTH_NEGATED = lib.LFEC_NEGATED_FIRST | lib.LFEC_NEGATED_SECOND


@dataclass(frozen=True)
class Variant:
    """What a link did to each pair of symbols.

    Attributes:
        swapped: Whether the second of a pair arrives first.
        signs: The factors, 1 or -1, of the first and the second as they were sent.
        pairs: "even" for sent symbols 2i and 2i+1, which are QPSK's I and Q; "odd" for 2i+1 and
            2i+2; "outputs" for the outputs of a step. Unpunctured, that is the same as "even".
    """

    swapped: bool = False
    signs: tuple[int, int] = (1, 1)
    pairs: Literal["even", "odd", "outputs"] = "even"

    def __post_init__(self) -> None:
        boolean("swapped", self.swapped)
        choice("pairs", self.pairs, _PAIRS)
        signs = tuple(self.signs) if isinstance(self.signs, Iterable) else ()
        if len(signs) != 2 or any(sign not in (1, -1) for sign in signs):
            raise ValueError(f"signs must be two of 1 and -1, not {brief(self.signs)}")
        object.__setattr__(self, "signs", tuple(map(int, signs)))


def _number(variant: Variant) -> int:
    first, second = variant.signs
    return int(
        _PAIRS[variant.pairs]
        + lib.LFEC_SWAPPED * variant.swapped
        + lib.LFEC_NEGATED_FIRST * (first < 0)
        + lib.LFEC_NEGATED_SECOND * (second < 0)
    )


_KINDS: tuple[Literal["even", "odd", "outputs"], ...] = ("even", "odd", "outputs")
_VARIANTS = {
    _number(variant): variant
    for variant in (
        Variant(swapped, (first, second), pairs)
        for pairs in _KINDS
        for swapped in (False, True)
        for first in (1, -1)
        for second in (1, -1)
    )
}


@dataclass(frozen=True)
class Lock:
    """A change of lock. Positions count from the start of the stream.

    Attributes:
        locked: False for a loss of lock; the symbols then go on being read as before.
        symbol: Where the signal began, or for a loss ended, as estimated.
        bit: The same place in the output.
        offset: The symbol at which the first whole cycle of steps, pattern and pairs begins.
        variant: What the link did to the symbols.
        complement_ambiguous: Whether the code cannot tell the stream from its complement.
        alike: The variants that differ in signs alone and fit just as well, but give other bits.
    """

    locked: bool
    symbol: int
    bit: int
    offset: int
    variant: Variant
    complement_ambiguous: bool
    alike: tuple[Variant, ...]


def _plainest(variant: Variant, code: Code) -> Variant:
    """Spell a variant with even pairs, if they can do the same to the symbols."""
    first, second = variant.signs
    if variant.pairs == "odd" and not variant.swapped:
        return Variant(signs=(second, first))
    if variant.pairs == "outputs" and (
        code.puncture is None or (first == second and not variant.swapped)
    ):
        return replace(variant, pairs="even")
    return variant


def read_lock(lock: Any, code: Code) -> Lock:
    """Copy an lfec_lock."""
    variant = _VARIANTS[lock.variant]
    fitting = (_plainest(other, code) for n, other in _VARIANTS.items() if lock.alike >> n & 1)
    alike = tuple(other for other in dict.fromkeys(fitting) if other != _plainest(variant, code))
    ambiguous = bool(lock.alike >> (lock.variant ^ _BOTH_NEGATED) & 1)
    return Lock(bool(lock.locked), lock.symbol, lock.bit, lock.offset, variant, ambiguous, alike)


class ChangeBuffer:
    """An lfec_lock_changes that grows. Pages that no change reaches take no memory."""

    def __init__(self) -> None:
        self._native = ffi.new("lfec_lock_changes *")
        self._locks = None

    def with_room(self, locks: int) -> Any:
        """Give it, with at least that capacity."""
        if locks > self._native.capacity:
            words = np.empty(locks * ffi.sizeof("lfec_lock") // 8, np.uint64)
            self._native.locks = self._locks = ffi.from_buffer("lfec_lock[]", words)
            self._native.capacity = locks
        return self._native

    def read(self, code: Code) -> tuple[Lock, ...]:
        """Copy the changes of the last call."""
        count = self._native.count
        return tuple(read_lock(lock, code) for lock in self._native.locks[0:count]) if count else ()


def sync_config(sync: bool | Iterable[Variant]) -> Any:
    """Turn a `sync` argument into an lfec_sync_config, or None if it is off."""
    if not isinstance(sync, Iterable):
        return ffi.new("lfec_sync_config *") if boolean("sync", sync) else None
    variants = list(sync)
    if not all(isinstance(variant, Variant) for variant in variants):
        raise TypeError(f"sync must be True, False or some lazyfec.Variant, not {brief(sync)}")
    if not variants:
        raise ValueError("sync needs at least one Variant to try; True tries them all")
    mask = sum({1 << _number(variant) for variant in variants})
    return ffi.new("lfec_sync_config *", {"variants": mask})
