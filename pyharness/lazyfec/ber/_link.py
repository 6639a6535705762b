"""What a simulation sends, and over which channel."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from lazyfec import relay
from lazyfec._base.arguments import brief, choice, integer_in
from lazyfec._base.native import lib
from lazyfec._codes import options as _options
from lazyfec._codes.code import Code, presets
from lazyfec.ber._distributions import CHANNELS, deviation
from lazyfec.cck import _options as _cck_options
from lazyfec.relay import _config as _relay_config
from lazyfec.relay._link import ORDERS, energy

FRAME_BITS = 2048
CCK_RATES: dict[str, _cck_options.Rate] = {**_cck_options.CODES, "cck-bare": "bare"}

_MOST_FRAME_BITS = 1 << 24  # keeps a frame's buffers within a few hundred megabytes
_ALGORITHMS = {
    "convolutional": tuple(_options.ALGORITHMS),
    "uncoded": ("slicer",),
    "cck": tuple(_cck_options.ALGORITHMS),
    "relay": tuple(_relay_config.ALGORITHMS),
}
_WORK_UNITS = {"uncoded": "decisions", "cck": "transforms"}

_Taps = tuple[complex, ...]


@dataclass(frozen=True)
class RelayPaths:
    """A relay link without its level of noise.

    Attributes:
        noise_ratio: The relay's noise over the destination's.
        gain: None for that which gives the relay unit power at each level of noise.
    """

    h_sd: _Taps
    h_sr: _Taps
    h_rd: _Taps
    period: int
    noise_ratio: float
    gain: float | None
    modulation: str

    def __post_init__(self) -> None:
        self.channel(1.0)

    @classmethod
    def of(cls, channel: relay.Channel) -> RelayPaths:
        """Take all but the level of noise from a channel."""
        h_sd, h_sr, h_rd = (
            () if taps is None else tuple(taps.tolist())
            for taps in (channel.h_sd, channel.h_sr, channel.h_rd)
        )
        ratio, gain = 0.0, None
        if channel.h_sr is not None:
            if channel.noise_relay and not channel.noise_destination:
                raise ValueError(
                    "Eb/N0 sets the destination's noise and the relay's keeps its ratio to it: "
                    "give the Channel a noise_destination above 0"
                )
            # Rounded, so that one link made at two levels of noise is the same link.
            ratio = float(f"{channel.noise_relay / (channel.noise_destination or 1):.12g}")
            unit_power = 1 / math.sqrt(energy(channel.h_sr) + channel.noise_relay)
            gain = None if math.isclose(channel.gain, unit_power, rel_tol=1e-12) else channel.gain
        return cls(h_sd, h_sr, h_rd, channel.period, ratio, gain, channel.modulation)

    def channel(self, noise: float) -> relay.Channel:
        """Make the channel with this variance of noise at the destination."""
        return relay.Channel(
            self.h_sd,
            self.h_sr or None,
            self.h_rd or None,
            period=self.period,
            noise_destination=noise,
            noise_relay=noise * self.noise_ratio,
            gain=self.gain,
            modulation=self.modulation,
        )


_PATHS = ("h_sd", "h_sr", "h_rd")


@dataclass(frozen=True)
class Link:
    """A code, its frames and its channel, with every default filled in. `make_link` makes one.

    Attributes:
        scheme: A Code, a relay link's paths, "uncoded", or one of `CCK_RATES`.
        termination: None for all but convolutional codes.
    """

    scheme: Code | RelayPaths | str
    channel: str
    frame_bits: int
    termination: str | None

    def __post_init__(self) -> None:
        if not isinstance(self.scheme, (Code, RelayPaths)):
            choice("code", self.scheme, dict.fromkeys(["uncoded", *CCK_RATES]))
        choice("channel", self.channel, CHANNELS)
        if self.channel != "awgn" and self.family in ("cck", "relay"):
            raise ValueError(
                f"the channel {self.channel} is for binary codes: {self.name} takes only awgn"
            )
        bits = integer_in("frame_bits", self.frame_bits, 1, _MOST_FRAME_BITS)
        object.__setattr__(self, "frame_bits", bits)
        step = _step_bits(self.scheme)
        if bits % step:
            below = bits - bits % step
            fitting = " or ".join(str(length) for length in (below, below + step) if length)
            raise ValueError(
                f"frame_bits must be a multiple of {step} for {self.name}, such as {fitting}, "
                f"not {bits}"
            )
        if self.code is None:
            if self.termination is not None:
                raise ValueError(f"termination is for convolutional codes, not {self.name}")
        elif not self.code.frame_symbols(bits, termination=self.termination or ""):
            raise ValueError(f"a frame of {bits} bits is wholly punctured: give more frame_bits")

    @property
    def family(self) -> str:
        """One of "convolutional", "uncoded", "cck" and "relay"."""
        if isinstance(self.scheme, str):
            return "cck" if self.scheme in CCK_RATES else "uncoded"
        return "convolutional" if isinstance(self.scheme, Code) else "relay"

    @property
    def code(self) -> Code | None:
        """The convolutional code, if it is one."""
        return self.scheme if isinstance(self.scheme, Code) else None

    @property
    def period(self) -> int | None:
        """The relay's period, if it is a relay link."""
        return self.scheme.period if isinstance(self.scheme, RelayPaths) else None

    @property
    def name(self) -> str:
        """A preset's name, or a few words for a title."""
        scheme = self.scheme
        if isinstance(scheme, str):
            return scheme
        if isinstance(scheme, RelayPaths):
            return "relay"
        size = f"K={scheme.constraint_length}" if scheme.taps else f"memory {scheme.memory}"
        named = (name for name in presets() if Code.named(name) == scheme)
        return next(named, f"{size}, rate {scheme.rate}")

    @property
    def bits_per_symbol(self) -> int:
        """The data bits of the symbols whose errors are counted."""
        return 1 if self.code else _step_bits(self.scheme)

    @property
    def rate(self) -> Fraction:
        """Data bits for each coded bit, chip or relay symbol: Es/N0 over Eb/N0."""
        if self.code:
            return self.code.rate
        return Fraction(self.bits_per_symbol, _cck_options.CHIPS if self.family == "cck" else 1)

    @property
    def algorithms(self) -> tuple[str, ...]:
        """All of the family's."""
        return _ALGORITHMS[self.family]

    @property
    def default_algorithms(self) -> tuple[str, ...]:
        """Those that run if none is named."""
        code = self.code
        if code and code.taps and code.constraint_length > lib.LFEC_MAX_CONSTRAINT_LENGTH:
            return ("fano",)
        return self.algorithms[:1]

    @property
    def work_unit(self) -> str:
        """What `Counts.work` counts."""
        return _WORK_UNITS.get(self.family, "expansions")

    def relay_channel(self, ebn0_db: float) -> relay.Channel:
        """Make a relay link's channel. Eb counts only the source's energy."""
        if not isinstance(self.scheme, RelayPaths):
            raise TypeError(f"{self.name} is no relay link")
        each_part = deviation(self.rate, ebn0_db)
        return self.scheme.channel(2 * each_part * each_part)

    def to_json(self) -> dict[str, Any]:
        """Describe the link in plain lists and dictionaries. Complex taps become pairs."""
        fields: dict[str, Any] = {"family": self.family, "name": self.name}
        if isinstance(self.scheme, Code):
            code = self.scheme
            fields["code"] = {"taps" if code.taps else "matrix": code._spelt(), **code._options()}
        elif isinstance(self.scheme, RelayPaths):
            paths = vars(self.scheme)
            pairs = {name: [[tap.real, tap.imag] for tap in paths[name]] for name in _PATHS}
            fields["relay"] = {**paths, **pairs}
        frames = {"frame_bits": self.frame_bits, "termination": self.termination}
        return {**fields, "channel": self.channel, **frames}

    @classmethod
    def from_json(cls, fields: Mapping[str, Any]) -> Link:
        """Undo `to_json`. Anything else raises ValueError."""
        try:
            scheme = _scheme_from_json(fields)
            return cls(scheme, fields["channel"], fields["frame_bits"], fields["termination"])
        except KeyError as error:
            raise ValueError(f"the link's description lacks {error}") from None
        except (TypeError, OverflowError) as error:
            raise ValueError(f"the link's description is damaged: {error}") from None


def _scheme_from_json(fields: Mapping[str, Any]) -> Code | RelayPaths | str:
    if fields["family"] == "convolutional":
        options = dict(fields["code"])
        if "taps" in options:
            return Code.from_taps(options.pop("taps"), **options)
        return Code.from_matrix(options.pop("matrix"), **options)
    if fields["family"] == "relay":
        paths = dict(fields["relay"])
        paths.update({name: tuple(complex(*pair) for pair in paths[name]) for name in _PATHS})
        return RelayPaths(**paths)
    return str(fields["name"])


def _step_bits(scheme: Code | RelayPaths | str) -> int:
    """Give what a frame's length must be a multiple of."""
    if isinstance(scheme, Code):
        return scheme.inputs
    if isinstance(scheme, RelayPaths):
        return ORDERS[scheme.modulation].bit_length() - 1
    return _cck_options.mode_of(CCK_RATES[scheme]).bits if scheme in CCK_RATES else 1


def _scheme(code: Code | relay.Channel | str) -> Code | RelayPaths | str:
    if isinstance(code, Code):
        return code
    if isinstance(code, relay.Channel):
        return RelayPaths.of(code)
    if not isinstance(code, str):
        raise TypeError(
            f"code must be a Code, a relay.Channel or a name such as 'ccsds', not {brief(code)}"
        )
    choice("code", code, dict.fromkeys([*presets(), "uncoded", *CCK_RATES, "relay"]))
    if code == "relay":
        return RelayPaths.of(relay.example(0))
    return Code.named(code) if code in presets() else code


def make_link(
    code: Code | relay.Channel | str,
    *,
    channel: str | None = None,
    frame_bits: int | None = None,
    termination: str | None = None,
    period: int | None = None,
) -> Link:
    """Fill in a link's defaults, and check it.

    Args:
        code: A Code, a preset's name, "uncoded", one of `CCK_RATES`, "relay" for the paper's
            example, or a relay.Channel, whose taps, rule of gain and ratio of noises are used.
        channel: "awgn", or for binary codes "bsc" or "rayleigh".
        frame_bits: By default 2048, rounded down to whole steps or symbols.
        termination: Of a convolutional code; by default "zero".
        period: In place of a relay link's own.
    """
    scheme = _scheme(code)
    if period is not None:
        if not isinstance(scheme, RelayPaths):
            raise ValueError("period is for relay links")
        scheme = replace(scheme, period=integer_in("period", period, 1, lib.LFEC_RELAY_MAX_PERIOD))
    if frame_bits is None:
        frame_bits = FRAME_BITS - FRAME_BITS % _step_bits(scheme)
    if termination is None and isinstance(scheme, Code):
        termination = "zero"
    return Link(scheme, "awgn" if channel is None else channel, frame_bits, termination)
