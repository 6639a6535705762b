"""A rate 1/n code as generated C sees it: a shift register whose newest bit is the lowest."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lazyfec._codes.code import Code

FULL_SCALE = 128  # the most that one symbol can cost


def mirrored(value: int, bits: int) -> int:
    """Reverse the order of so many bits."""
    return int(f"{value:0{bits}b}"[::-1], 2)


def ones(value: int) -> int:
    """Count the bits that are 1."""
    return bin(value).count("1")


@dataclass(frozen=True)
class Register:
    """A state is the register less its oldest bit. A label has output j in bit j."""

    memory: int
    taps: tuple[int, ...]
    invert: int

    @classmethod
    def of(cls, code: Code) -> Register:
        """Describe a code that has taps."""
        taps = tuple(int(spelt[::-1], 2) for spelt in code.taps)
        return cls(code.memory, taps, sum(flag << j for j, flag in enumerate(code.invert)))

    @property
    def states(self) -> int:
        """The number of states."""
        return 1 << self.memory

    @property
    def outputs(self) -> int:
        """The number of symbols that a step makes, before puncturing."""
        return len(self.taps)

    def label(self, content: int) -> int:
        """Give the outputs for a content of the register, without the inversion."""
        return sum((ones(content & taps) & 1) << j for j, taps in enumerate(self.taps))

    def sent(self, content: int) -> int:
        """Give the same with the inversion."""
        return self.label(content) ^ self.invert

    @cached_property
    def unreachable(self) -> int:
        """A metric so bad that no path which starts with it can win.

        Such a path has a twin from the true start that joins it within K-1 steps. The two differ
        by what the register sends as it empties.
        """
        emptying = (
            sum(ones(self.label(state << step)) for step in range(1, self.memory + 1))
            for state in range(self.states)
        )
        return FULL_SCALE * max(emptying) + 1

    @cached_property
    def spread(self) -> int:
        """The most by which two survivors' metrics can differ, at any step and for any input.

        Adding a path from state 0 to a survivor gives a path into another state, whose metric
        differs by at most the symbols that the added path sends. So the lightest paths bound it.
        """
        weights = FULL_SCALE * np.array([ones(self.label(c)) for c in range(2 * self.states)])
        lightest = np.where(np.arange(self.states) == 0, 0, self.unreachable)
        most, seen = 0, set()
        while lightest.tobytes() not in seen:
            seen.add(lightest.tobytes())
            most = max(most, int(lightest.max()))
            lightest = (lightest.repeat(2) + weights).reshape(2, -1).min(axis=0)
        return most

    @cached_property
    def inverse(self) -> tuple[int, ...] | None:
        """Filters of the outputs whose sum is the newest bit, or None if that shows only later."""
        known: dict[int, tuple[int, ...]] = {}  # sums of delayed taps, by their highest bit

        def reduced(value: int, filters: tuple[int, ...]) -> tuple[int, tuple[int, ...]]:
            while value.bit_length() in known:
                other, *others = known[value.bit_length()]
                value, filters = value ^ other, tuple(a ^ b for a, b in zip(filters, others))
            return value, filters

        for age in range(self.memory + 1):
            for j, taps in enumerate(self.taps):
                alone = tuple((i == j) << age for i in range(self.outputs))
                value, filters = reduced(taps << age, alone)
                if value:
                    known[value.bit_length()] = (value, *filters)
            if 1 in known:
                return known[1][1:]
        return None
