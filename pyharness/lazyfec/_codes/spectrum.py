"""The free distance and the distance spectrum.

A backward sweep finds each state's least weight back to state 0. A forward sweep then counts
paths by how far they must end above the free distance, so it drops at once those too heavy.
"""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from lazyfec._base.arguments import brief, integer_in
from lazyfec._codes.trellis_conventional import Numbers, edges, lowest_terms, require_trellis

if TYPE_CHECKING:
    from lazyfec._codes.code import Code

DEFAULT_TERMS, MOST_TERMS = 5, 32

# These bound the time and the memory that a very long pattern takes.
_MOST_PERIOD_STEPS, _MOST_PERIOD_EDGES = 1 << 15, 1 << 25
# A step multiplies a count by less than 2**12. Past this, counts become Python's integers.
_SAFE_COUNT = 1 << 50
_FAR = 1 << 20


@dataclass(frozen=True)
class Spectrum:
    """The lightest error events: paths that leave state 0, up to their first return to it.

    Attributes:
        weights: The weights that events have, in symbols sent, from the free distance up.
        paths: For each weight, the events that start within one period of the puncturing.
        input_bits: For each weight, the data bits that are 1, summed over those events.
        period_bits: The data bits of that period: k, if nothing is punctured.
    """

    weights: tuple[int, ...]
    paths: tuple[int, ...]
    input_bits: tuple[int, ...]
    period_bits: int


Spectrum.__module__ = "lazyfec"


def _ones(bits: int) -> NDArray[np.int8]:
    """Count the 1s of every number of so many bits."""
    counts = np.zeros(1, np.int8)
    for _ in range(bits):
        counts = np.concatenate([counts, counts + 1])
    return counts


class _Events:
    """A code's trellis over one period, ready to be searched."""

    def __init__(self, code: Code) -> None:
        require_trellis(code)
        step = edges(*lowest_terms(code.matrix, int((code.feedback or "1")[::-1], 2)))
        self._targets = step.targets
        self._data_ones = _ones(code.inputs)[step.data]

        pattern, outputs = code.puncture or "1", code.outputs
        self.period = len(pattern) // math.gcd(len(pattern), outputs)
        most = min(_MOST_PERIOD_STEPS, _MOST_PERIOD_EDGES // step.targets.size)
        if self.period > most:
            raise ValueError(
                f"the puncturing pattern repeats after {self.period} steps, "
                f"and this code's distances are computed for at most {most}"
            )
        sent = np.resize([int(digit) for digit in pattern], (self.period, outputs))
        masks, ones = (sent << np.arange(outputs)).sum(axis=1).tolist(), _ones(outputs)
        by_mask = {mask: ones[step.labels & mask] for mask in set(masks)}
        self._weights = [by_mask[mask] for mask in masks]

        self._to_go = self._least_weights_back()
        self.free_distance = min(
            int(self._least_through(phase, np.zeros(1, np.int64))[0, 1:].min())
            for phase in range(self.period)
        )
        if self.free_distance == 0 or self._has_silent_cycle():
            raise ValueError(
                f"puncture {brief(pattern)} makes this code catastrophic: endlessly many paths "
                "have one weight, so it has no distance spectrum; send more symbols, or others"
            )

    def _least_weights_back(self) -> NDArray[np.int32]:
        to_go = np.full((self.period, len(self._targets)), _FAR, np.int32)
        to_go[:, 0] = 0
        while True:
            before = to_go[0].copy()
            for phase in reversed(range(self.period)):
                later = to_go[(phase + 1) % self.period]
                to_go[phase] = (self._weights[phase] + later[self._targets]).min(axis=1)
            if np.array_equal(before, to_go[0]):
                return to_go

    def _least_through(self, phase: int, states: Numbers) -> NDArray[Any]:
        """Weigh the best way back to state 0 along each edge of these states."""
        later = self._to_go[(phase + 1) % self.period]
        least: NDArray[Any] = self._weights[phase][states] + later[self._targets[states]]
        return least

    def _has_silent_cycle(self) -> bool:
        """Whether a path can stay away from state 0 for ever, and send only zeros."""
        silent = np.arange(len(self._targets)) != 0
        while silent.any():
            before = silent
            for weights in reversed(self._weights):
                silent = np.any((weights == 0) & silent[self._targets], axis=1)
                silent[0] = False
            if np.array_equal(before, silent):
                return True
        return False

    def count(self, width: int) -> tuple[list[tuple[int, int, int]], bool]:
        """List weight, paths and bits for `width` weights, and say whether there are heavier."""
        totals = np.zeros((2, width), object)
        states = weights = paths = bits = np.zeros(0, np.int64)
        heavier = False
        for step in itertools.count():
            phase = step % self.period
            if step < self.period:
                states, weights = np.append(states, 0), np.append(weights, 0)
                paths, bits = np.append(paths, 1), np.append(bits, 0)
            elif not states.size:
                break
            if paths.dtype != object and max(paths.max(), bits.max()) > _SAFE_COUNT:
                paths, bits = paths.astype(object), bits.astype(object)

            excess = self._least_through(phase, states) + (weights - self.free_distance)[:, None]
            kept = excess < width
            heavier = heavier or not kept.all()
            kept[states == 0, 0] = False  # to stay in state 0 starts no event
            sources, inputs = np.nonzero(kept)
            taken = states[sources], inputs
            cells = self._targets[taken] * width + excess[kept]
            sums = np.zeros((2, len(self._targets) * width), paths.dtype)
            np.add.at(sums[0], cells, paths[sources])
            np.add.at(sums[1], cells, bits[sources] + paths[sources] * self._data_ones[taken])

            totals += sums[:, :width].astype(object)
            cells = np.flatnonzero(sums[0, width:]) + width
            paths, bits = sums[0, cells], sums[1, cells]
            states = cells // width
            to_go = self._to_go[(phase + 1) % self.period][states]
            weights = cells % width + self.free_distance - to_go
        terms = zip(itertools.count(self.free_distance), *totals)
        return [(weight, int(n), int(ones)) for weight, n, ones in terms if n], heavier


def free_distance(code: Code) -> int:
    """Find the least weight of an error event."""
    return _Events(code).free_distance


def spectrum(code: Code, terms: int) -> Spectrum:
    """Count the events of the `terms` least weights. A code without memory may have fewer."""
    width = terms = integer_in("terms", terms, 1, MOST_TERMS)
    events = _Events(code)
    while True:
        found, heavier = events.count(width)
        if len(found) >= terms or not heavier:
            weights, paths, input_bits = zip(*found[:terms])
            return Spectrum(weights, paths, input_bits, events.period * code.inputs)
        width += min(width, 2 * width * (terms - len(found)) // len(found) + 1)
