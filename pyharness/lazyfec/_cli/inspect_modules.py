"""The two trellis modules of a code, in the one form that both kinds of drawing take."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from lazyfec import Code
from lazyfec._codes.trellis import Section, sections_of
from lazyfec._codes.trellis_conventional import edges

Point = tuple[float, float]  # the symbols sent so far, and a state
Edge = tuple[int, int, Sequence[int]]  # from a state, to a state, sending these bits


@dataclass(frozen=True)
class Module:
    """Each sequence has an item for each section. Edges are listed only when they are drawn."""

    title: str
    complexity: float
    state_bits: Sequence[int]
    edge_bits: Sequence[int]
    lengths: Sequence[int]  # the symbols on an edge
    edges_of: Callable[[int], Iterator[Edge]]

    @property
    def symbols(self) -> int:
        """The symbols of the whole module."""
        return sum(self.lengths)

    def _places(self) -> Iterator[int]:
        return itertools.accumulate(self.lengths, initial=0)

    def nodes(self) -> Iterator[tuple[int, int]]:
        """Place every state, those that close the module too."""
        for place, bits in zip(self._places(), [*self.state_bits, self.state_bits[0]]):
            yield from ((place, state) for state in range(1 << bits))

    def strokes(self) -> Iterator[tuple[Point, Point, int]]:
        """Cut every edge into a piece for each bit that it sends."""
        for section, place in zip(range(len(self.lengths)), self._places()):
            for start, end, bits in self.edges_of(section):
                slope = (end - start) / max(len(bits), 1)
                for i, bit in enumerate(bits):
                    height = start + i * slope
                    yield (place + i, height), (place + i + 1, height + slope), bit


def _minimal(sections: Sequence[Section], complexity: float) -> Module:
    def edges_of(index: int) -> Iterator[Edge]:
        section = sections[index]
        for edge in range(1 << (section.state_bits + section.enters)):
            below = edge % (1 << section.position)
            above = edge >> (section.position + section.enters) << section.position
            sent = bin(edge & section.label_mask).count("1") % 2
            yield above | below, edge >> section.leaves, [sent]

    state_bits = [section.state_bits for section in sections]
    edge_bits = [section.state_bits + section.enters for section in sections]
    return Module("minimal", complexity, state_bits, edge_bits, [1] * len(sections), edges_of)


def _conventional(code: Code, sections: Sequence[Section], complexity: float) -> Module:
    steps = int(len(sections) * code.rate / code.inputs)
    sent: list[list[int]] = [[] for _ in range(steps)]
    for section in sections:
        sent[section.symbol // code.outputs].append(section.symbol % code.outputs)

    def edges_of(index: int) -> Iterator[Edge]:
        # Taps hold K-1 bits, whether or not the oldest is tapped.
        step = edges(code.matrix, least_degree=code.memory if code.taps else 0)
        for start, row in enumerate(zip(step.targets.tolist(), step.labels.tolist())):
            for end, label in zip(*row):
                yield start, end, [label >> output & 1 for output in sent[index]]

    state_bits, edge_bits = [code.memory] * steps, [code.memory + code.inputs] * steps
    return Module("conventional", complexity, state_bits, edge_bits, [*map(len, sent)], edges_of)


def modules(code: Code) -> list[Module]:
    """Give the minimal module, then the conventional one over the same symbols."""
    sections, trellis = sections_of(code), code.trellis
    return [
        _minimal(sections, float(trellis.complexity)),
        _conventional(code, sections, float(trellis.conventional_complexity)),
    ]
