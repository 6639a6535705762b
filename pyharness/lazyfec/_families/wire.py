"""How a family's jobs are written in the messages of docs/protocol.md."""

from __future__ import annotations

import struct
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from lazyfec._decoding.job import Order

CONFIGURE, DECODE, PUSH, FLUSH, RESET, CONFIGURE_ANY, CONFIGURE_KEYED = range(1, 8)


def pack(layout: str, *values: int) -> bytes:
    """Write integers, given their `struct` codes."""
    return struct.pack(f"<{layout}", *values)


def pack_text(text: str | None) -> bytes:
    """Write a short name."""
    encoded = (text or "").encode("ascii", "replace")[:255]
    return pack("B", len(encoded)) + encoded


def packed_size(bits: int) -> int:
    """Count the bytes that hold so many bits."""
    return (bits + 7) // 8


@dataclass(frozen=True, eq=False)
class Costs:
    """What a board adds to a report: the cost of the library's calls, without that of the link.

    Attributes:
        count: Per frame, the cost. In a stream, that of the whole push or flush.
        unit: What `count` is in: "cycles", "instructions", "tsc" or "ns".
        stack_bytes: The deepest stack, or None if the board does not measure it.
        workspace_bytes: The decoder's memory.
    """

    count: Any
    unit: str
    stack_bytes: int | None
    workspace_bytes: int


class Call(NamedTuple):
    """The arguments of a C function that decodes. `options` is the family's own."""

    output: Any
    capacity: int
    input: Any = None
    samples: int = 0
    options: Any = None
    frames: int = 1
    symbols: int = 0
    progress: Any = None
    report: Any = None
    fits: Any = None
    ranks: Any = None


class Wire(ABC):
    """One job's messages.

    Attributes:
        number: The family's, in a packet's header.
        report: The host's report with `Costs`.
        fixed: The settings that have a place in a released message. The others travel by key.
        setup: The fields that end the reply to a configuring request, spelt as in `outcome`.
        decode, flush: The C functions' arguments, as fields of `Call`.
        outcome: The fields of the C report that a reply holds, each as `name:struct code`.
        details: Those that may follow them.
        packs: Whether the output is bits, which travel packed.
        piece: The most samples in a stream's call, and the bytes for their output. It is the same
            on every board, so that costs compare.
        sample_type: How a sample lies in the host's memory.
    """

    number: ClassVar[int]
    report: ClassVar[type]
    fixed: ClassVar[tuple[str, ...]] = ()
    setup: ClassVar[str] = ""
    decode: str
    flush: ClassVar[str]
    outcome: str
    details: ClassVar[str] = ""
    packs: ClassVar[bool] = True
    piece: ClassVar[tuple[int, int]]
    sample_type: str
    is_stream: bool

    def __init__(self, order: Order, config: Any) -> None:
        self.order, self.config = order, config
        self.names = pack_text(order.algorithm) + pack_text(order.kernel)
        settings = (name for name in order.catalogue.config_fields if name not in self.fixed)
        self.keyed = {name: value for name in settings if (value := getattr(config, name))}

    @abstractmethod
    def configuration(self, length: int | None, buffer: int) -> tuple[int, bytes, bytes]:
        """Give the request's kind, what to write to the buffer first, and the request's body.

        `length` is that of a frame's output, or None for a stream.
        """

    @abstractmethod
    def title(self, length: int | None) -> str:
        """Say in an error message what the algorithm was to run on."""

    @abstractmethod
    def options(self, call: Call, offset: int) -> tuple[bytes, bytes]:
        """Give what follows the input at `offset`, and the fields that end the request."""

    @abstractmethod
    def seconds(self, samples: int, outputs: int) -> float:
        """Give how long a board may work on a call before it is taken to be dead."""

    def samples(self, call: Call) -> int:
        """Count the samples of a frame that the decoder reads."""
        return call.samples

    def start(self, *_: Any) -> bytes | None:
        """Give the body of a RESET, if configuring does not begin the stream that C's would."""
        return None
