"""What a simulation sends, and over which channel."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from lazyfec._base.arguments import choice, integer_in
from lazyfec._codes.code import Code
from lazyfec._decoding.job import Backend, Job
from lazyfec._families.distributions import CHANNELS
from lazyfec._families.family import FRAME_BITS, Choice, Family, Frames, Receiver
from lazyfec._families.registry import scheme_from_json, scheme_of, settings_for, with_parameters

_MOST_FRAME_BITS = 1 << 24  # keeps a frame's buffers within a few hundred megabytes


@dataclass(frozen=True)
class Link:
    """A code, its frames and its channel, with every default filled in. `make_link` makes one.

    Attributes:
        termination: None for a family whose frames have none.
    """

    scheme: Family
    channel: str
    frame_bits: int
    termination: str | None

    def __post_init__(self) -> None:
        choice("channel", self.channel, CHANNELS)
        if self.channel != "awgn" and not self.scheme.is_binary:
            raise ValueError(
                f"the channel {self.channel} is for binary codes: {self.name} takes only awgn"
            )
        bits = integer_in("frame_bits", self.frame_bits, 1, _MOST_FRAME_BITS)
        object.__setattr__(self, "frame_bits", bits)
        step = self.scheme.step_bits
        if bits % step:
            below = bits - bits % step
            fitting = " or ".join(str(length) for length in (below, below + step) if length)
            raise ValueError(
                f"frame_bits must be a multiple of {step} for {self.name}, such as {fitting}, "
                f"not {bits}"
            )
        if self.termination is not None and self.scheme.termination is None:
            raise ValueError(f"termination is for convolutional codes, not {self.name}")
        if not all(self.scheme.received_shape(bits, self.termination, 0)):
            raise ValueError(f"a frame of {bits} bits is wholly punctured: give more frame_bits")

    @property
    def family(self) -> str:
        """One of "convolutional", "uncoded", "cck" and "relay"."""
        return self.scheme.family

    @property
    def code(self) -> Code | None:
        """The convolutional code, if it is one."""
        return self.scheme.code

    @property
    def name(self) -> str:
        """A preset's name, or a few words for a title."""
        return self.scheme.name

    @property
    def algorithms(self) -> tuple[str, ...]:
        """All of the family's."""
        return tuple(self.scheme.catalogue.algorithms)

    @property
    def every_algorithm(self) -> tuple[str, ...]:
        """The family's, and its generated decoders."""
        return (*self.algorithms, *self.scheme.generated)

    def frames(self, ebn0_db: float) -> Frames:
        """Say what is sent at one Eb/N0."""
        return Frames(self.frame_bits, self.termination, self.channel, ebn0_db)

    def receiver(
        self,
        algorithm: str,
        settings: Mapping[str, Any],
        ebn0_db: float,
        kernel: str | None = None,
        backend: Backend = Job,
    ) -> Receiver:
        """Make an algorithm's decoder, with those of the settings that it takes."""
        if algorithm not in self.scheme.generated:
            choice(f"algorithm for {self.name}", algorithm, self.scheme.catalogue.algorithms)
        own = settings_for(self.scheme, algorithm, settings)
        return self.scheme.receiver(self.frames(ebn0_db), Choice(algorithm, own, kernel, backend))

    def to_json(self) -> dict[str, Any]:
        """Describe the link in plain lists and dictionaries. Complex taps become pairs."""
        fields = {"family": self.family, "name": self.name, **self.scheme.to_json()}
        frames = {"frame_bits": self.frame_bits, "termination": self.termination}
        return {**fields, "channel": self.channel, **frames}

    @classmethod
    def from_json(cls, fields: Mapping[str, Any]) -> Link:
        """Undo `to_json`. Anything else raises ValueError."""
        try:
            scheme = scheme_from_json(fields)
            return cls(scheme, fields["channel"], fields["frame_bits"], fields["termination"])
        except KeyError as error:
            raise ValueError(f"the link's description lacks {error}") from None
        except (TypeError, OverflowError) as error:
            raise ValueError(f"the link's description is damaged: {error}") from None


def make_link(
    code: object,
    *,
    channel: str | None = None,
    frame_bits: int | None = None,
    termination: str | None = None,
    period: int | None = None,
) -> Link:
    """Fill in a link's defaults, and check it.

    Args:
        code: A Code, a preset's name, "uncoded", a rate of CCK, "relay" for the paper's
            example, or a relay.Channel, whose taps, rule of gain and ratio of noises are used.
        channel: "awgn", or for binary codes "bsc" or "rayleigh".
        frame_bits: By default 2048, rounded down to whole steps or symbols.
        termination: Of a convolutional code; by default "zero".
        period: In place of a relay link's own.
    """
    scheme = with_parameters(scheme_of(code), {"period": period})
    if frame_bits is None:
        frame_bits = FRAME_BITS - FRAME_BITS % scheme.step_bits
    termination = scheme.termination if termination is None else termination
    return Link(scheme, "awgn" if channel is None else channel, frame_bits, termination)
