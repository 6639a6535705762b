"""What a call on a board did and cost."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from lazyfec import cck, relay
from lazyfec._decoding.report import Report


@dataclass(frozen=True, eq=False)
class BoardReport(Report):
    """The host's report, and the cost of the library's calls without that of the link.

    Attributes:
        count: Per frame, the cost. In a stream, that of the whole push or flush.
        unit: What `count` is in: "cycles", "instructions", "tsc" or "ns".
        stack_bytes: The deepest stack.
        workspace_bytes: The decoder's memory.
    """

    count: Any
    unit: str
    stack_bytes: int
    workspace_bytes: int


@dataclass(frozen=True, eq=False)
class BoardCckReport(cck.Report):
    """The host's report of CCK, and the costs that `BoardReport` has, `count` per payload."""

    count: Any
    unit: str
    stack_bytes: int
    workspace_bytes: int


@dataclass(frozen=True, eq=False)
class BoardRelayReport(relay.Report):
    """The host's report of a relay detector, and the costs of `BoardReport`, `count` per block."""

    count: Any
    unit: str
    stack_bytes: int
    workspace_bytes: int
