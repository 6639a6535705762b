"""Writes out the butterflies of one hop: a few steps of the Viterbi algorithm, with no loop.

The states that differ only in the bits that a hop drops lead to states of their own. Each such
group is loaded once, and stays in registers for the whole hop. A word holds one metric or, for
Arm's DSP instructions, those of two states that differ in the hop's newest bit.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from lazyfec._generate.register import FULL_SCALE, Register, mirrored

_HALF = 1 << 16
_MOST_UNROLLED_STATES = 64


@dataclass
class Body:
    """The statements that take the metrics `from` one array `to` the other, and write a `row`."""

    lines: list[str]
    labels: list[set[int]]  # that each step uses
    places: list[int]  # of each state's tag in the row, in bits
    costs: list[str] = field(default_factory=list)  # that are kept in memory
    copies: set[str] = field(default_factory=set)  # the variables into which those are read
    stored: int = 0


@dataclass(frozen=True)
class Hop:
    """`lanes` metrics share a word. Longer codes repeat the unrolled part, once for each slice."""

    register: Register
    lanes: int
    steps: int
    lifts: bool  # whether each hop must bring the metrics back to the middle of their range
    roomy: bool = False  # whether the CPU has 32 registers, and not 16

    @classmethod
    def of(cls, register: Register, *, packed: bool, roomy: bool, longest_pass: float) -> Hop:
        """Choose the longest hop that pays and, in half words, cannot overflow."""
        for steps in (3, 2) if packed else ():
            swing = register.spread + steps * register.outputs * FULL_SCALE
            if steps <= register.memory and (swing + 1) << steps <= _HALF // 2:
                return cls(register, 2, steps, lifts=True)
        # With so few states, a longer hop would cost more in flash than it saves in time.
        steps = 2 if register.memory <= 3 else 4
        drift = register.spread + longest_pass * register.outputs * FULL_SCALE
        return cls(register, 1, steps, lifts=drift * 2**steps >= 1 << 30, roomy=roomy)

    @property
    def words(self) -> int:
        """The words that hold all the metrics."""
        return self.register.states // self.lanes

    @property
    def reloads(self) -> bool:
        """Whether there are too many words to leave the costs in registers."""
        return self.words > (16 if self.roomy else 8)

    @property
    def slices(self) -> int:
        """How often the unrolled part runs in a hop."""
        return max(self.register.states // _MOST_UNROLLED_STATES, 1)

    @property
    def slice_states(self) -> int:
        """The states that the unrolled part serves."""
        return self.register.states // self.slices

    @property
    def _fields(self) -> int:
        return 32 // self.lanes // self.steps

    @property
    def slice_row_words(self) -> int:
        """The words of history that the unrolled part writes."""
        return -(-self.slice_states // self.lanes // self._fields)

    @property
    def crosses(self) -> bool:
        """Whether the two halves of a word meet, in the hop's last step."""
        return self.lanes == 2 and self.steps == self.register.memory

    def _flip(self, step: int) -> int:
        """How the label of a word's high half differs from that of its low half."""
        if self.lanes == 1:
            return 0
        newest = self.crosses and step == self.steps - 1
        return self.register.label(2 << step | newest)

    def weights(self, index: int) -> list[tuple[int, int]]:
        """For each symbol of a hop, its two factors in a slice: in a label's cost and in `shift`.

        Costs are reckoned from that of label 0, which then needs no addition. That is fair among
        the states of one half of one slice. `shift` makes it fair among all.
        """
        unit, factors = 1 << self.steps, []
        for step in range(self.steps):
            low = self.register.label(index * (self.slice_states >> self.steps) << step + 1)
            high = low ^ self._flip(step)
            for j in range(self.register.outputs):
                sign = -unit if self.register.invert >> j & 1 else unit
                halves = [(low >> j & 1, 1), (high >> j & 1, _HALF)][: self.lanes]
                cost = sum(sign * place * (1 - 2 * bit) for bit, place in halves)
                factors.append((cost, sum(sign * place * bit for bit, place in halves)))
        return factors

    def _times(self, symbol: int, which: int) -> str | None:
        factors = {self.weights(index)[symbol][which] for index in range(self.slices)}
        if factors == {0}:
            return None
        factor = factors.pop() if len(factors) == 1 else f"weight[{2 * symbol + which}]"
        return f"(uint32_t)(symbols[{symbol}] * {factor})"

    def _shift(self, step: int) -> list[str]:
        """The terms that every branch of a step adds."""
        # Halves that meet must be fair already, and so must what that step adds to them.
        early = self.steps - self.crosses
        steps = range(early) if step == 0 else range(step, step + (step == early))
        outputs = self.register.outputs
        symbols = (outputs * at + j for at in steps for j in range(outputs))
        return ["lift"] * (step == 0 and self.lifts) + [
            term for i in symbols if (term := self._times(i, 1))
        ]

    def _plus(self, word: str, step: int, label: int) -> str:
        return f"{word} + c{step}_{label}" if label or self._shift(step) else word

    def prices(self) -> Iterator[str]:
        """Declare `cS_L`, the cost of label L in step S, for the labels that are used."""
        outputs = self.register.outputs
        for step, used in enumerate(self.body.labels):
            if shift := self._shift(step):
                yield f"const uint32_t c{step}_0 = {' + '.join(shift)};"
            needed = {label & (2 << j) - 1 for label in used for j in range(outputs)} - {0}
            for j in sorted({label.bit_length() - 1 for label in needed}):
                yield f"const uint32_t s{step}_{j} = {self._times(step * outputs + j, 0)};"
            for label in sorted(needed):
                j = label.bit_length() - 1
                cost = self._plus(f"s{step}_{j}", step, label ^ 1 << j)
                yield f"const uint32_t c{step}_{label} = {cost};"

    def tag(self, state: int) -> int:
        """The bits that a state will drop in a hop, the first lowest, for each half of its word."""
        shift = self.register.memory - self.steps
        halves = (mirrored((state | half) >> shift, self.steps) for half in range(self.lanes))
        return sum(tag << 16 * half for half, tag in enumerate(halves))

    @cached_property
    def body(self) -> Body:
        """The unrolled part."""
        body = Body([], [set() for _ in range(self.steps)], [0] * self.slice_states)
        stride = self.register.states >> self.steps
        for shared in range(0, self.slice_states >> self.steps, self.lanes):
            states = list(range(shared, self.register.states, stride * (1 + self.crosses)))
            first = 0
            while first < self.steps:
                # The registers hold four words and what a step needs besides, or sixteen if roomy.
                count = min(self.steps - first, 4 if self.roomy else 1 + self.lanes)
                states = self._run(body, states, first, count)
                first += count
        if not self.reloads:  # then the metrics are updated in place
            body.lines.sort(key=lambda line: "from[" not in line)
        return body

    def _run(self, body: Body, states: Sequence[int], first: int, count: int) -> list[int]:
        """Take some steps, in parts that do not meet. Return the states reached."""
        younger, reached = (self.register.states >> count) - 1, []
        for shared in sorted({state & younger for state in states}):
            part = [state for state in states if state & younger == shared]
            body.lines.append("")
            if first == 0:
                body.lines += (f"const uint32_t m0_{s} = from[{s // self.lanes}];" for s in part)
            for step in range(first, first + count):
                part = self._step(body, part, step)
            if first + count == self.steps:
                self._store(body, part)
            reached += part
        return reached

    def _branch(self, body: Body, word: str, step: int, label: int, loaded: set[int]) -> str:
        """Add a label's cost to a word."""
        body.labels[step].add(label)
        if not (self.reloads and (label or self._shift(step))):
            return self._plus(word, step, label)
        if label not in loaded:
            loaded.add(label)
            if (cost := f"c{step}_{label}") not in body.costs:
                body.costs.append(cost)
            body.copies.add(f"c{label}")
        return f"{word} + c{label}"

    def _step(self, body: Body, states: list[int], step: int) -> list[int]:
        register, reached = self.register, []
        oldest, loaded, start = register.states // 2, set[int](), len(body.lines)
        crosses = self.crosses and step == self.steps - 1
        for state in sorted(state for state in states if state < oldest):
            low = f"m{step}_{state}"
            high = f"swap({low})" if crosses else f"m{step}_{state + oldest}"
            for new in range(2 * state, 2 * state + 2 - crosses):
                first = self._branch(body, low, step, register.label(new), loaded)
                second = self._branch(body, high, step, register.label(new + 2 * oldest), loaded)
                body.lines.append(f"const uint32_t m{step + 1}_{new} = lesser({first}, {second});")
                reached.append(new)
        reads = (
            f"c{label} = costs[{body.costs.index(f'c{step}_{label}')}];" for label in sorted(loaded)
        )
        body.lines[start:start] = reads
        return reached

    def _store(self, body: Body, states: list[int]) -> None:
        """Move the tags to the history, and tag the metrics afresh."""
        for state in states:
            word = f"m{self.steps}_{state}"
            if self.lanes == 2 and not self.crosses:
                pair = f"m{self.steps}_{state & ~1}, m{self.steps}_{state | 1}"
                word = f"{'highs' if state & 1 else 'lows'}({pair})"
                state = state & ~1 | (state & 1) << self.steps
            index, slot = divmod(body.stored, self._fields)
            body.stored += 1
            for half in range(self.lanes):
                body.places[state + half] = 32 * index + 16 * half + slot * self.steps
            tag = f"0x{self.tag(state):X}u" + " + slice_tag" * (self.slices > 1)
            taken = f"retag(&to[{state // self.lanes}], {word}, {tag})"
            body.lines.append(
                f"tags |= {taken} << {slot * self.steps};" if slot else f"tags = {taken};"
            )
            if slot == self._fields - 1 or body.stored * self.lanes == self.slice_states:
                body.lines.append(f"row[{index}] = (row_word)tags;")
