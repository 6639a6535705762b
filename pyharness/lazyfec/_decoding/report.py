"""What a decoding call did."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lazyfec._base.native import ffi, text

_FIT_FIELDS = {"compared": np.int64, "corrected": np.int64, "metric": np.int64, "ok": np.uint32}

# lfec_fit, with signed counts: they never reach 2**63, and unsigned arithmetic surprises.
FIT = np.dtype(
    {
        "names": list(_FIT_FIELDS),
        "formats": list(_FIT_FIELDS.values()),
        "offsets": [ffi.offsetof("lfec_fit", name) for name in _FIT_FIELDS],
        "itemsize": ffi.sizeof("lfec_fit"),
    }
)


@dataclass(frozen=True, eq=False)
class Report:
    """What one call did.

    The per-frame fields are arrays in the batch's shape, or NumPy scalars for one frame or a
    stream. The fields from `compared` on are None unless the decoder has `details=True`.

    Attributes:
        kernel: The kernel that ran.
        expansions: Nodes whose successors were evaluated; a Viterbi step counts all its states.
        shares: The share of the trellis steps that each stage took: clean, lazy and viterbi.
        ok: Per frame, false where the decoder gave up at a limit, or no listed path passed the
            check.
        rank: With a check, per frame, the returned path's place in its list, from 0.
        compared: Per frame, the symbols that are not zero.
        corrected: Per frame, those whose sign the decoded path contradicts.
        metric: Per frame, the sum of the latter's magnitudes.
        states_reached: The states that edges led to, before any pruning.
        additions: One for each edge followed.
        comparisons: Those made where edges meet, and to choose among states.
        section_states: For frames of mma, pma and fma, `states_reached` in each of n sections.
    """

    kernel: str
    expansions: int
    shares: dict[str, float]
    ok: Any
    compared: Any
    corrected: Any
    metric: Any
    states_reached: int | None
    additions: int | None
    comparisons: int | None
    section_states: tuple[int, ...] | None
    rank: Any = field(default=None, init=False)


_COUNTS = [name for name, each in ffi.typeof("lfec_report").fields if each.type.kind == "primitive"]


def add_reports(total: Any, parts: Any, states: int) -> None:
    """Fill in an lfec_report as one call on all the parts would. Fits are kept frame by frame."""
    total.kernel = parts[0].kernel
    for name in _COUNTS:
        setattr(total, name, sum(getattr(part, name) for part in parts))
    if total.additions and total.viterbi_steps and total.clean_steps + total.lazy_steps:
        # Where Viterbi shared the steps with other stages, C derives these from the totals.
        total.comparisons = min(total.viterbi_steps * states, total.expansions)
        total.states_reached = total.additions - total.comparisons


def read_report(
    report: Any, fits: NDArray[Any] | None, details: bool, sections: tuple[int, ...] | None = None
) -> Report | None:
    """Copy an lfec_report, if a call has filled it. Without `fits`, the call had one frame."""
    if not report.kernel:
        return None
    if fits is None:
        fits = np.frombuffer(ffi.buffer(ffi.addressof(report.fit)), FIT).reshape(())
    steps = {
        "clean": report.clean_steps,
        "lazy": report.lazy_steps,
        "viterbi": report.viterbi_steps,
    }
    total = sum(steps.values()) or 1
    return Report(
        kernel=text(report.kernel),
        expansions=report.expansions,
        shares={stage: count / total for stage, count in steps.items()},
        ok=fits["ok"] != 0,
        compared=fits["compared"].copy()[()] if details else None,
        corrected=fits["corrected"].copy()[()] if details else None,
        metric=fits["metric"].copy()[()] if details else None,
        states_reached=report.states_reached if details else None,
        additions=report.additions if details else None,
        comparisons=report.comparisons if details else None,
        section_states=sections,
    )
