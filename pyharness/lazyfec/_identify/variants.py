"""The hypotheses that `identify` tries: each preset in each order, alignment and set of signs."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from lazyfec._base.native import lib
from lazyfec._codes.code import Code, presets
from lazyfec._decoding.stream_decoder import StreamDecoder

# With more outputs than this, only the given order and its reverse are tried.
_MOST_PERMUTED = 4
_CHECK_SEARCH_BITS = 12

Flags = tuple[bool, ...]
Order = tuple[int, ...]
# Symbols, as (step, output), whose sum is 0 in every coded stream.
Check = tuple[tuple[int, int], ...]


def _sent(code: Code) -> list[tuple[int, int]]:
    """List the (step, output) of each symbol in one period: whole steps and whole patterns."""
    pattern = code.puncture or "1"
    serial = range(math.lcm(len(pattern), code.outputs))
    return [divmod(i, code.outputs) for i in serial if pattern[i % len(pattern)] == "1"]


def _steps(code: Code) -> int:
    return math.lcm(len(code.puncture or "1"), code.outputs) // code.outputs


def _lightest(words: list[int], symbols: list[tuple[int, int]]) -> Check:
    """Add earlier checks to the last, for the fewest symbols that tell as much about signs."""
    bits = np.array([[word >> i & 1 for i in range(len(symbols))] for word in words], np.uint8)
    used = np.flatnonzero(bits.any(axis=0))
    sums = bits[-1:, used]
    for row in bits[:-1, used]:
        sums = np.concatenate([sums, sums ^ row])
    outputs = np.array([symbols[i][1] for i in used])
    counts = np.stack([sums[:, outputs == output].sum(axis=1) for output in np.unique(outputs)])
    alike = np.flatnonzero((counts % 2 == counts[:, :1] % 2).all(axis=0))
    best = alike[np.argmin(counts.sum(axis=0)[alike])]
    return tuple(symbols[i] for i in used[sums[best] == 1])


@cache
def _checks(code: Code) -> list[Check]:
    """Find a basis of one period's parity checks: light ones, which survive noise best."""
    steps, period, length = _steps(code), _sent(code), code.constraint_length
    redundancy = len(period) - steps * code.inputs
    periods = 1 + math.ceil((code.memory + _CHECK_SEARCH_BITS) / redundancy)
    symbols = [(p * steps + step, output) for p in range(periods) for step, output in period]

    # Elimination: a symbol whose data bits cancel against earlier symbols' completes a check.
    pivots: dict[int, tuple[int, int]] = {}
    found: list[int] = []
    for index, (step, output) in enumerate(symbols):
        data = sum(
            (row[output] >> delay & 1) << ((step + length - delay) * code.inputs + i)
            for i, row in enumerate(code.matrix)
            for delay in range(length)
        )
        members = 1 << index
        while pivot := pivots.get(data.bit_length()):
            data, members = data ^ pivot[0], members ^ pivot[1]
        if data:
            pivots[data.bit_length()] = data, members
            continue
        # With distinct first symbols too, the checks are as short as they can be.
        while twin := next((c for c in found if c & -c == members & -members), 0):
            members ^= twin
        found.append(members)

    ends = range(len(found) - redundancy + 1, len(found) + 1)
    return [_lightest(found[max(0, end - _CHECK_SEARCH_BITS) : end], symbols) for end in ends]


def can_sync(code: Code) -> bool:
    """Ask the library whether it finds this code's alignment."""
    try:
        StreamDecoder(code, sync=True)
    except ValueError:
        return False
    return True


@dataclass(frozen=True, eq=False)
class Layout:
    """A preset with its outputs in some order: `order[i]` is the one that is sent i-th."""

    preset: str
    order: Order

    @cached_property
    def original(self) -> Code:
        """The preset as it is defined."""
        return Code.named(self.preset)

    def code(self, invert: Flags | None = None) -> Code:
        """Spell the reordered code, with these outputs inverted."""
        original, outputs = self.original, len(self.order)
        pattern = original.puncture
        if pattern and self.order != tuple(range(outputs)):
            whole = pattern * (_steps(original) * outputs // len(pattern))
            pattern = "".join(
                whole[i + o] for i in range(0, len(whole), outputs) for o in self.order
            )
        if original.taps:
            taps = [original.taps[output] for output in self.order]
            return Code.from_taps(taps, invert=invert, puncture=pattern)
        rows = [[row[output] for output in self.order] for row in original.matrix]
        return Code.from_matrix(rows, invert=invert, puncture=pattern)

    @cached_property
    def plain(self) -> Code:
        """The reordered code with no output inverted."""
        return self.code()

    @cached_property
    def sent(self) -> list[tuple[int, int]]:
        """The step and the reordered output of each symbol in a period."""
        return _sent(self.plain)

    @cached_property
    def outputs(self) -> NDArray[np.intp]:
        """The reordered output of each symbol in a period."""
        return np.array([output for _, output in self.sent])

    @property
    def period(self) -> int:
        """The symbols after which the code's structure repeats."""
        return len(self.sent)

    @cached_property
    def key(self) -> tuple[object, ...]:
        """What is sent, however it is spelt."""
        columns = list(zip(*self.plain.matrix))
        return tuple((step, columns[output]) for step, output in self.sent)

    @cached_property
    def checks(self) -> list[list[int]]:
        """Each parity check's symbols, counted from the start of some period."""
        steps = _steps(self.original)
        place = {(step, self.order[output]): i for i, (step, output) in enumerate(self.sent)}
        return [
            sorted(step // steps * self.period + place[step % steps, out] for step, out in check)
            for check in _checks(self.original)
        ]

    def parities(self, invert: Flags) -> Flags:
        """Tell which checks sum to 1 when these outputs are inverted."""
        flipped = [invert[output] for _, output in self.sent]
        return tuple(sum(flipped[i % self.period] for i in check) % 2 == 1 for check in self.checks)

    @cached_property
    def inversions(self) -> list[Flags]:
        """The sets of inverted outputs that can be told apart, each in its likeliest form.

        Complementing the data inverts some outputs, so several sets are always the same stream.
        """
        own = [self.original.invert[output] for output in self.order]
        changes = itertools.product((False, True), repeat=len(own))
        forms: dict[Flags, Flags] = {}
        for change in sorted(changes, key=lambda c: (any(c), not all(c), sum(c))):
            invert = tuple(a != b for a, b in zip(own, change))
            forms.setdefault(self.parities(invert), invert)
        return list(forms.values())

    @property
    def transparent(self) -> bool:
        """Whether a negated stream is a stream of the code."""
        return not any(self.parities((True,) * len(self.order)))

    @property
    def hides_signs(self) -> bool:
        """Whether some inversion that the checks miss does more than complement the data."""
        return bool(2 * len(self.inversions) < 1 << len(set(self.outputs.tolist())))


@dataclass(frozen=True)
class Variant:
    """A layout, its inverted outputs, and the recording's first symbol that starts a period."""

    layout: Layout
    invert: Flags
    offset: int


@dataclass(frozen=True)
class Spelling:
    """A variant in the terms of one preset."""

    preset: str
    code: Code
    order: Order
    inverted: tuple[int, ...]  # the preset's outputs whose sign is changed

    @property
    def reordered(self) -> bool:
        """Whether the outputs come in another order than the preset's."""
        return self.order != tuple(sorted(self.order))

    @property
    def negated(self) -> bool:
        """Whether every sign is changed."""
        return len(self.inverted) == len(self.order)

    @property
    def alterations(self) -> int:
        """How far this is from the preset."""
        return 3 * self.reordered + (1 if self.negated else 2 * bool(self.inverted))


@dataclass(frozen=True, eq=False)
class Family:
    """The presets that are one code but for the order and the signs of the outputs."""

    members: list[list[Layout]]

    @property
    def layouts(self) -> list[Layout]:
        """The distinct orders, in the first preset's terms."""
        return self.members[0]

    @property
    def variants(self) -> int:
        """The number of hypotheses."""
        return sum(layout.period * len(layout.inversions) for layout in self.layouts)

    @property
    def has_trellis(self) -> bool:
        """Whether the code is short enough for a stream decoder."""
        return bool(self.layouts[0].plain.constraint_length <= lib.LFEC_MAX_CONSTRAINT_LENGTH)

    @cached_property
    def has_sync(self) -> bool:
        """Whether a stream decoder can find the first preset's alignment itself."""
        return can_sync(self.layouts[0].plain)

    def spellings(self, variant: Variant) -> list[Spelling]:
        """Describe a variant by each of the presets, the least altered first."""
        found = variant.layout
        pattern = np.array(variant.invert)[found.outputs]
        spellings = []
        for layouts in self.members:
            layout = next(layout for layout in layouts if layout.key == found.key)
            by_output = dict(zip(layout.outputs.tolist(), pattern.tolist()))
            wanted = layout.parities(
                tuple(by_output.get(i, False) for i in range(len(layout.order)))
            )
            invert = next(form for form in layout.inversions if layout.parities(form) == wanted)
            own = layout.original.invert
            changed = sorted(o for o, flag in zip(layout.order, invert) if flag != own[o])
            spellings.append(
                Spelling(layout.preset, layout.code(invert), layout.order, tuple(changed))
            )
        return sorted(spellings, key=lambda spelling: spelling.alterations)


@cache
def families() -> list[Family]:
    """Group all the presets."""
    groups: dict[frozenset[object], list[list[Layout]]] = {}
    for name in presets():
        given = tuple(range(Code.named(name).outputs))
        few = len(given) <= _MOST_PERMUTED
        distinct: dict[object, Layout] = {}
        for order in itertools.permutations(given) if few else (given, given[::-1]):
            layout = Layout(name, order)
            distinct.setdefault(layout.key, layout)
        groups.setdefault(frozenset(distinct), []).append(list(distinct.values()))
    return [Family(members) for members in groups.values()]
