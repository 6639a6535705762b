"""What the command line, `bench`, `ber` and the boards need to know of a family of decoders."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lazyfec._base.arguments import Bits
from lazyfec._base.catalogue import Catalogue, Setting
from lazyfec._codes.code import Code
from lazyfec._decoding.job import Backend, Job
from lazyfec._families.wire import Wire

if TYPE_CHECKING:
    from lazyfec._families.noise import Source

FRAME_BITS = 2048
BOARD_BITS = 1 << 14
LEAST_COST = 8

Settings = Mapping[str, Any]


class Frames(NamedTuple):
    """What `ber` sends: frames of so many bits, over this channel at this Eb/N0."""

    bits: int
    termination: str | None
    channel: str
    ebn0_db: float


class Decoded(NamedTuple):
    """Packed data in rows, the work in the family's unit, and the frames that were given up.

    With a check, those are the frames that failed it, and `passed` tells of each frame.
    """

    data: Bits
    work: int
    given_up: int = 0
    passed: NDArray[Any] | None = None


# Takes the first frame's number and packed data in rows. The next call may overwrite its result.
Sender = Callable[[int, Bits], NDArray[Any]]
# Takes a contiguous batch of received frames, one in each row.
Receiver = Callable[[NDArray[Any]], Decoded]


class Choice(NamedTuple):
    """A decoder: an algorithm, the settings that it takes, and where it runs."""

    algorithm: str
    settings: Settings
    kernel: str | None = None
    backend: Backend = Job

    @property
    def keywords(self) -> dict[str, Any]:
        """Those of the decoder's class, but for the kernel."""
        return {"algorithm": self.algorithm, "_backend": self.backend, **self.settings}


class Work(NamedTuple):
    """How hard the noise made a decoder work, in its family's own terms."""

    expansions_per_bit: float | None = None
    fallback_share: float | None = None
    frames_given_up: int | None = None
    detector: str | None = None
    exact: bool | None = None


class Family(ABC):
    """A subclass describes a family. An instance is one of its codes, and a frozen dataclass.

    Attributes:
        family: Its name in stored files.
        names: What `--code` calls its codes, if they are not presets.
        unlisted: Those of the names that only `ber` takes, and that no help lists.
        parameters: Its fields that `bench` and `ber` have options for. These name no algorithms.
        generated: The algorithm and the goal of each decoder that `generate` can write for it,
            by the name that a simulation takes beside the catalogue's.
        workload: What `bench` decodes, if it can measure the family.
        wire: Its messages, if a board can run it.
        work_unit: What `Decoded.work` counts.
        is_binary: Whether it sends BPSK, and so can use every channel.
        has_theory: Whether a plot compares it with uncoded BPSK.
        sample_type: Of its received values in stored files.
        termination: The default, if its frames have one.
    """

    family: ClassVar[str]
    names: ClassVar[tuple[str, ...]] = ()
    unlisted: ClassVar[tuple[str, ...]] = ()
    parameters: ClassVar[tuple[Setting, ...]] = ()
    catalogue: ClassVar[Catalogue]
    generated: ClassVar[Mapping[str, tuple[str, str]]] = {}
    wire: ClassVar[type[Wire] | None] = None
    work_unit: ClassVar[str] = "expansions"
    has_kernels: ClassVar[bool] = True
    is_binary: ClassVar[bool] = False
    has_theory: ClassVar[bool] = True
    sample_type: ClassVar[str] = "i1"
    termination: ClassVar[str | None] = None
    workload: ClassVar[type[Workload] | None] = None

    @classmethod
    @abstractmethod
    def of(cls, code: object) -> Family | None:
        """Recognise a name or an object that stands for one of this family's codes."""

    @classmethod
    def from_json(cls, fields: Mapping[str, Any]) -> Family | None:
        """Undo `to_json`, given the whole description of a link."""
        return cls.of(str(fields["name"]))

    def to_json(self) -> dict[str, Any]:
        """Give what a stored link needs besides the family and the name."""
        return {}

    @property
    def code(self) -> Code | None:
        """The convolutional code, if it is one."""
        return None

    @property
    @abstractmethod
    def name(self) -> str:
        """A preset's name, or a few words for a title."""

    @property
    def about(self) -> str:
        """What `lazyfec codes` says of it, if it is no preset and is to be listed."""
        return ""

    @property
    def symbol_bits(self) -> int:
        """The data bits of the symbols whose errors are counted."""
        return 1

    @property
    def step_bits(self) -> int:
        """What a frame's length must be a multiple of."""
        return self.symbol_bits

    @property
    def rate(self) -> Fraction:
        """Data bits for each coded bit, chip or symbol: Es/N0 over Eb/N0."""
        return Fraction(self.symbol_bits)

    @property
    def default_algorithm(self) -> str:
        """What `ber` runs if none is named."""
        return next(iter(self.catalogue.algorithms))

    def burst_bits(self, _frame_bits: int, _algorithm: str, /) -> float:
        """Give the bit errors to expect of an error event."""
        return self.symbol_bits

    @abstractmethod
    def received_shape(self, bits: int, termination: str | None, values: int) -> tuple[int, ...]:
        """Give the shape of a received frame, of which so many values were stored."""

    @abstractmethod
    def cost(self, frames: Frames, algorithm: str, settings: Settings) -> int:
        """Give rough cycles for a bit.

        They only size `ber`'s batches, but `auto` decodes a batch in one call, so changing them can
        change its counts.
        """

    @abstractmethod
    def sender(self, frames: Frames, source: Source) -> Sender:
        """Make the encoder or modulator, and the channel."""

    @abstractmethod
    def receiver(self, frames: Frames, choice: Choice) -> Receiver:
        """Make the decoder, and refuse now what it cannot decode."""


class ChipFamily(Family):
    """A family that `encode` turns into complex chips, and `decode` back into bits.

    Both ends have `push` and `flush`. A `phase` is that of the symbol before the first.
    """

    @abstractmethod
    def modulator(self, phase: int | None) -> Any:
        """Make one for this code."""

    @abstractmethod
    def demodulator(self, choice: Choice, phase: int | None = None) -> Any:
        """Make one for this code."""


@dataclass(frozen=True)
class Workload(ABC):
    """What `bench` decodes: seeded data and what a receiver saw, as frames in rows or one stream.

    Attributes:
        termination: Of the frames, if it is not the family's default.
        push: The most samples in a stream's push, if that was chosen.
        title: What a heading calls the frames.
        board_frame_bits: The default frame on a board.
        tries_defaults: Whether a default algorithm that is too large is left out, and no error.
        step_name: What a message calls `step_bits`.
        samples_name: What a heading calls the input.
        per_symbol: Whether costs are also given for each symbol.
        has_report: Whether its decoders say which kernel ran.
    """

    scheme: Any
    ebn0_db: float
    bits: Bits
    received: NDArray[Any]
    given: Settings = field(default_factory=dict)
    termination: str | None = None
    push: int | None = None

    title: ClassVar[str]
    board_frame_bits: ClassVar[int] = FRAME_BITS
    tries_defaults: ClassVar[bool] = False
    step_name: ClassVar[str] = "k"
    samples_name: ClassVar[str] = "symbols"
    per_symbol: ClassVar[bool] = False
    has_report: ClassVar[bool] = True

    @classmethod
    @abstractmethod
    def random(cls, scheme: Any, shape: tuple[int, ...], ebn0_db: float, seed: int) -> Workload:
        """Send random bits of this shape."""

    @classmethod
    @abstractmethod
    def default_bits(cls, scheme: Any, *, on_board: bool) -> int:
        """Give enough for a steady mean, with more branches than a CPU can learn, yet quick."""

    @classmethod
    def default_algorithms(
        cls, scheme: Any, _given: Settings, _stream: bool, _termination: str | None, /
    ) -> list[str]:
        """Give those that run if none is named."""
        return list(scheme.catalogue.algorithms)

    @classmethod
    def takers(cls, scheme: Any, setting: str) -> tuple[str, ...]:
        """Give the algorithms that a setting goes to."""
        return tuple(scheme.catalogue.settings[setting].algorithms)

    @classmethod
    def step_bits(cls, scheme: Any) -> int:
        """Give what `--frame-bits` must be a multiple of."""
        return int(scheme.step_bits)

    @classmethod
    def values_per_bit(cls, _scheme: Any, /) -> float:
        """Bound the real numbers that are received for a data bit."""
        return 4

    @classmethod  # noqa: B027
    def check_frames(cls, _scheme: Any, _choice: Choice, _bits: int, /) -> None:
        """Refuse frames whose workspace would not fit, before any signal is made."""

    def with_settings(self, given: Settings, _seed: int, /) -> Workload:
        """Give this workload for decoders with these settings."""
        return replace(self, given=given)

    @property
    def is_stream(self) -> bool:
        """Whether this is one stream."""
        return self.bits.ndim == 1

    @property
    def push_samples(self) -> int:
        """The most in a stream's push. By default, as many as a board takes in one call."""
        return self.push or int(self.scheme.wire.piece[0])

    def pushes(self, samples: NDArray[Any]) -> list[NDArray[Any]]:
        """Cut some of a stream into the inputs of its calls."""
        return np.split(samples, range(self.push_samples, len(samples), self.push_samples))

    def settings(self, algorithm: str) -> dict[str, Any]:
        """Give the settings that an algorithm runs with, other than its defaults."""
        given = self.given.items()
        return {name: n for name, n in given if algorithm in self.takers(self.scheme, name)}

    def decoder(self, algorithm: str, kernel: str | None, backend: Backend = Job) -> Any:
        """Make what has the frame call, or a stream's `push` and `flush`, and a `report`."""
        return self._decoder(Choice(algorithm, self.settings(algorithm), kernel, backend))

    @abstractmethod
    def _decoder(self, choice: Choice) -> Any: ...

    @abstractmethod
    def work(self, reports: Sequence[Any]) -> Work:
        """Sum up the reports of one pass over the input."""

    def check(self, algorithm: str) -> None:
        """Raise the ValueError with which the host would refuse an algorithm."""
        self.decoder(algorithm, None)

    def reference(self, algorithm: str) -> Any:
        """Make the host's decoder whose bits all others must give, or None if there is none."""
        # `auto` chooses its method by the CPU.
        return None if algorithm == "auto" else self.decoder(algorithm, "scalar")

    def frame_call(self, decoder: Any) -> Callable[[Any], Bits]:
        """Give the call that decodes a batch of frames."""
        call: Callable[[Any], Bits] = decoder.decode
        return call

    def bits_of(self, output: Bits) -> Bits:
        """Turn what a decoder gave into data bits."""
        return output

    def within(self, _memory_bytes: int, /) -> Workload:
        """Give this workload with any setting that was left open chosen to fit a board."""
        return self

    def timed_input(self) -> NDArray[Any]:
        """Give the input in the shape that costs Python least."""
        return self.received
