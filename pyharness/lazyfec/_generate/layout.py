"""The fields of a generated decoder's state, which are the same size on every CPU."""

from __future__ import annotations

from dataclasses import dataclass

from lazyfec._generate.design import Design

BUCKETS = 128


@dataclass(frozen=True)
class Field:
    """An array of numbers or, without a shape, one number."""

    type: str
    name: str
    shape: tuple[int, ...] = ()

    @property
    def size(self) -> int:
        """Its bytes."""
        size = int(self.type.strip("uint_")) // 8
        for length in self.shape:
            size *= length
        return size

    def __str__(self) -> str:
        return f"{self.type} {self.name}{''.join(f'[{length}]' for length in self.shape)};"


def _bytes(fields: list[Field]) -> int:
    return -(-sum(field.size for field in fields) // 4) * 4


@dataclass(frozen=True)
class Layout:
    """Fields go from the widest to the narrowest, so that only their ends are padded."""

    numbers: list[Field]
    history: Field
    parts: dict[str, list[Field]]  # each shares the memory of the history
    last: list[Field]

    @classmethod
    def of(cls, design: Design) -> Layout:
        """Lay out what the design's parts need."""
        register = design.register
        counters = ["rows"] + ["floor"] * bool(design.hop and design.is_tail_biting)
        counters += ["start"] * design.in_blocks + ["rest", "patience"] * design.is_auto
        counters += ["held"] * design.stream + ["phase"] * bool(
            design.stream and design.code.puncture
        )
        words = design.hop.words if design.hop else register.states
        numbers = [Field("uint32_t", name) for name in counters]
        numbers += [
            Field("uint32_t", "metrics", (1 if design.hop and not design.hop.reloads else 2, words))
        ]
        numbers += [Field("uint32_t", "costs", (1 << register.outputs,))] * (not design.hop)
        if design.search:
            numbers += [Field("uint32_t", "weight"), Field("uint32_t", "scores", (256,))]

        def rows(name: str, steps: int) -> Field:
            count = max(steps // design.hop_steps, 1) * design.row_words
            return Field(
                f"uint{design.row_bits}_t",
                name,
                (-(-count * design.row_bits // 32) * 32 // design.row_bits,),
            )

        search = [
            rows("look_ahead", design.delay or 0),
            Field("uint16_t", "heads", (BUCKETS,)),
            Field("uint16_t", "nodes", (design.nodes, 4)),
        ]
        last = [Field("uint16_t", "bounds", (register.states,))] * design.is_tail_biting
        last += [Field("int8_t", "symbols", (design.window * register.outputs,))]
        parts = {"search": search} if design.search else {}
        if design.list_size > 1:
            parts["list"] = [
                Field("int32_t", "metrics", (2, register.states)),
                Field("int32_t", "roots", (register.states,)),
                Field("uint32_t", "paths", (design.list_size, 4)),
                Field("uint16_t", "margins", (design.max_steps * register.states,)),
            ]
        return cls(numbers, rows("history", design.history_steps), parts, last)

    @property
    def size(self) -> int:
        """The bytes of the whole state."""
        shared = max([self.history.size, *map(_bytes, self.parts.values())])
        return _bytes(self.numbers) + shared + _bytes(self.last)
