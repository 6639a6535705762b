"""Counts a module's states and operations, and prices selection as the paper does."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from lazyfec._base.arguments import Soft
from lazyfec._decoding.decoder import Decoder
from lazyfec._reproduce.minimal_trellis_paper import BLOCK_BITS, Example, Operations


@dataclass(frozen=True)
class Counted:
    """A decoder's means for each module."""

    reached: tuple[float, ...]  # By section; only the M-algorithms have it.
    modelled: Operations  # With selection priced by the paper's formula.
    actual: Operations  # With the comparisons that the library's selection makes.


def selection_comparisons(kept: float, candidates: float) -> float:
    """Give z - y + the sum of log2(i) for i from z + 2 - y to z, where z may be a mean.

    The paper's equation 10 starts the sum one term lower, but its MMA counts come from this one.
    """
    if candidates <= kept:
        return 0.0
    logarithms = math.lgamma(candidates + 1) - math.lgamma(candidates + 2 - kept)
    return candidates - kept + logarithms / math.log(2)


def quotas(example: Example, algorithm: str) -> list[float]:
    """Give the most states that are kept after each section."""
    code, m = example.code, example.m[algorithm]
    first, *later = code.trellis.state_profile
    if algorithm == "mma":
        return [*[math.inf] * len(later), m]
    if algorithm == "pma":
        return [math.ceil(m * 2**bits / code.states) for bits in [*later, first]]
    return [m] * code.outputs


def modelled_operations(
    example: Example, algorithm: str, reached: Sequence[float], edges: float | None = None
) -> Operations:
    """Apply the paper's equations 7 to 11. Edges that were not counted follow from `reached`."""
    limits = quotas(example, algorithm)
    if edges is None:
        kept = list(map(min, limits, reached))
        branching = example.code.trellis.branch_profile
        edges = sum(kept[section - 1] * 2**bits for section, bits in enumerate(branching))
    selection = sum(map(selection_comparisons, limits, reached))
    return Operations(edges, edges - sum(reached) + selection)


def count(example: Example, algorithm: str, blocks: Soft) -> Counted:
    """Decode truncated blocks, and average the decoder's own counts."""
    code, m = example.code, example.m.get(algorithm)
    decoder = Decoder(code, algorithm=algorithm, m=m, termination="truncated", details=True)
    decoder.decode(blocks)
    report = decoder.report
    if report is None or report.additions is None or report.comparisons is None:
        raise RuntimeError(f"{decoder!r} did not count its operations")
    modules = len(blocks) * BLOCK_BITS // code.inputs
    edges = report.additions / modules
    symbols_on_an_edge = code.outputs if algorithm == "viterbi" else 1
    actual = Operations(edges * symbols_on_an_edge, report.comparisons / modules)
    if report.section_states is None:
        return Counted((), actual, actual)
    reached = tuple(states / modules for states in report.section_states)
    return Counted(reached, modelled_operations(example, algorithm, reached, edges), actual)
