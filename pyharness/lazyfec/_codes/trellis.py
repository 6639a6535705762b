"""A code's minimal trellis, as the C library builds it."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from lazyfec._base.native import check, ffi, lib, workspace
from lazyfec._codes.trellis_conventional import require_trellis
from lazyfec._codes.trellis_export import header

if TYPE_CHECKING:
    from lazyfec._codes.code import Code


class Section(NamedTuple):
    """The fields of an lfec_trellis_section."""

    state_bits: int
    enters: int
    position: int
    leaves: int
    label_mask: int
    symbol: int


@dataclass(frozen=True)
class Trellis:
    """The minimal trellis module: a section for each symbol sent in a period of the puncturing.

    Attributes:
        state_profile: For each section, log2 of the states before it.
        branch_profile: For each section, log2 of the edges that leave each state.
        complexity: The module's edges, for each data bit.
        conventional_complexity: The symbols on all edges of the encoder's own trellis, for each
            data bit: (n/k) 2^(k + memory). If it is punctured, only the symbols sent count.
    """

    state_profile: tuple[int, ...]
    branch_profile: tuple[int, ...]
    complexity: Fraction
    conventional_complexity: Fraction
    _code: Code = field(repr=False)

    def to_c(self, name: str) -> str:
        """Write a C header that defines `<name>_code`, and `<name>_trellis` for its decoders."""
        return header(self._code, name)


Trellis.__module__ = "lazyfec"


def sections_of(code: Code) -> list[Section]:
    """Have the library build the module."""
    require_trellis(code)
    given = f"the minimal trellis of {code!r}"
    shape = ffi.new("lfec_trellis_shape *")
    check(lib.lfec_trellis_measure(code._native, shape), given)
    sections = ffi.new("lfec_trellis_section[]", shape.sections)
    memory = workspace(shape.workspace)
    status = lib.lfec_trellis_describe(
        code._native, sections, shape.sections, memory, shape.workspace
    )
    check(status, given)
    return [Section(*(getattr(section, name) for name in Section._fields)) for section in sections]


def trellis(code: Code) -> Trellis:
    """Sum the module up."""
    sections = sections_of(code)
    edges = sum(1 << (section.state_bits + section.enters) for section in sections)
    return Trellis(
        tuple(section.state_bits for section in sections),
        tuple(section.enters for section in sections),
        edges / (len(sections) * code.rate),
        (code.states << code.inputs) / code.rate,
        code,
    )
