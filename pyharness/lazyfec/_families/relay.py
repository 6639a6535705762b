"""The family of detectors for the relay link."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import count
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import NDArray

from lazyfec._base import arguments
from lazyfec._base.arguments import Bits
from lazyfec._base.catalogue import Setting
from lazyfec._base.native import lib
from lazyfec._families.distributions import deviation
from lazyfec._families.family import (
    Choice,
    Decoded,
    Family,
    Frames,
    Receiver,
    Sender,
    Settings,
    Work,
    Workload,
)
from lazyfec._families.relay_wire import RelayWire
from lazyfec.relay import Channel, Detector, StreamDetector, example
from lazyfec.relay._config import CATALOGUE, Config
from lazyfec.relay._link import ORDERS, energy
from lazyfec.relay._simulator import simulate

if TYPE_CHECKING:
    from lazyfec._families.noise import Source

_Taps = tuple[complex, ...]
_PATHS = ("h_sd", "h_sr", "h_rd")
_EVENT_SYMBOLS = 4
_PERIOD = Setting(
    "period",
    (),
    "With --code relay: the samples for which the relay listens; by default 4.",
    metavar="P",
    highest=lib.LFEC_RELAY_MAX_PERIOD,
)
_COSTS = {"mlse": 8192, "mva": 1024, "mva+": 1024, "lazy": 1024}


def _gray_bits(order: int) -> Bits:
    """Give the bits of each index of a PSK symbol. Neighbours differ in one."""
    indices = np.arange(order, dtype=np.uint8)[:, np.newaxis]
    gray = (indices ^ indices >> 1).astype(np.uint8)
    return np.unpackbits(gray, axis=1)[:, 9 - order.bit_length() :]


class _FrameNoise:
    """Stands in for a NumPy generator. Rows are frames, and each call is a new stream."""

    def __init__(self, source: Source, first: int) -> None:
        self._source, self._first, self._streams = source, first, count()

    def standard_normal(self, shape: tuple[int, ...]) -> NDArray[np.float64]:
        size = math.prod(shape[1:])
        samples = self._source.normal(self._first, shape[0], size, next(self._streams))
        return samples.astype(np.float64).reshape(shape)


class RelayWorkload(Workload):
    """Gray-coded QPSK over the paper's example link. Blocks come with the channel's tail."""

    title = "Blocks"
    samples_name = "samples"
    board_frame_bits = 512  # A symbol takes 10 bytes or more, and the microbit has 12 KiB free.
    tries_defaults = per_symbol = True
    step_name = "2, the bits of a QPSK symbol"

    @classmethod
    def random(cls, scheme: Any, shape: tuple[int, ...], ebn0_db: float, seed: int) -> Workload:
        random, link = np.random.default_rng(seed), example(ebn0_db, period=scheme.period)
        sent = random.integers(0, 4, (*shape[:-1], shape[-1] // 2), dtype=np.uint8)
        if sent.ndim == 1:
            received = link.simulate(sent, rng=random)[: sent.size]
        else:
            received = np.stack([link.simulate(block, rng=random) for block in sent])
        return cls(scheme, ebn0_db, _gray_bits(4)[sent].reshape(shape), link.quantize(received))

    @classmethod
    def default_bits(cls, scheme: Any, *, on_board: bool) -> int:
        return 1 << 12 if on_board else 1 << 15

    @classmethod
    def takers(cls, scheme: Any, setting: str) -> tuple[str, ...]:
        """Leave `auto` its defaults, so that its row shows what it would choose by itself."""
        return tuple(name for name in super().takers(scheme, setting) if name != "auto")

    @cached_property
    def _link(self) -> Channel:
        return example(self.ebn0_db, period=self.scheme.period)

    def _decoder(self, choice: Choice) -> Any:
        if choice.kernel is not None:
            arguments.choice("kernel of a relay detector", choice.kernel, {"scalar": None})
        return (StreamDetector if self.is_stream else Detector)(self._link, **choice.keywords)

    def check(self, algorithm: str) -> None:
        """Plan for the whole block, on whose length the workspace depends."""
        config = Config(self._link, algorithm, self.settings(algorithm), stream=self.is_stream)
        config.plan(0 if self.is_stream else self.bits.shape[-1] // 2)

    def frame_call(self, decoder: Any) -> Callable[[Any], Bits]:
        """Tell the detector where the symbols end and the tail begins."""
        return partial(decoder.detect, count=self.bits.shape[-1] // 2)

    def bits_of(self, output: Bits) -> Bits:
        bits: Bits = _gray_bits(4)[output].reshape(*output.shape[:-1], -1)
        return bits

    def work(self, reports: Sequence[Any]) -> Work:
        """Count the nodes that were expanded, and name the detector."""
        return Work(
            expansions_per_bit=sum(each.expansions for each in reports) / self.bits.size,
            detector=reports[0].algorithm,
            exact=bool(reports[0].exact),
        )


@dataclass(frozen=True)
class Relay(Family):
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

    family = "relay"
    names = ("relay",)
    parameters = (_PERIOD,)
    catalogue = CATALOGUE
    wire = RelayWire
    workload = RelayWorkload
    has_kernels = has_theory = False
    sample_type = "<i2"

    def __post_init__(self) -> None:
        self.channel(1.0)

    @classmethod
    def _of_channel(cls, channel: Channel) -> Relay:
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

    def channel(self, noise: float) -> Channel:
        """Make the channel with this variance of noise at the destination."""
        return Channel(
            self.h_sd,
            self.h_sr or None,
            self.h_rd or None,
            period=self.period,
            noise_destination=noise,
            noise_relay=noise * self.noise_ratio,
            gain=self.gain,
            modulation=self.modulation,
        )

    def channel_at(self, ebn0_db: float) -> Channel:
        """Make the channel at an Eb/N0. Eb counts only the source's energy."""
        each_part = deviation(self.rate, ebn0_db)
        return self.channel(2 * each_part * each_part)

    @classmethod
    def of(cls, code: object) -> Family | None:
        if isinstance(code, str) and code in cls.names:
            code = example(0)
        return cls._of_channel(code) if isinstance(code, Channel) else None

    @classmethod
    def from_json(cls, fields: Mapping[str, Any]) -> Family:
        paths = dict(fields["relay"])
        paths.update({name: tuple(complex(*pair) for pair in paths[name]) for name in _PATHS})
        return cls(**paths)

    def to_json(self) -> dict[str, Any]:
        pairs = {name: [[tap.real, tap.imag] for tap in getattr(self, name)] for name in _PATHS}
        return {"relay": {**vars(self), **pairs}}

    @property
    def about(self) -> str:
        return "QPSK over a half-duplex relay link"

    @property
    def name(self) -> str:
        return self.family

    @property
    def symbol_bits(self) -> int:
        return ORDERS[self.modulation].bit_length() - 1

    def burst_bits(self, frame_bits: int, algorithm: str, /) -> float:
        return _EVENT_SYMBOLS * self.symbol_bits

    def received_shape(self, bits: int, termination: str | None, values: int) -> tuple[int, ...]:
        return max(bits // self.symbol_bits, values // 2), 2  # The channel's tail follows.

    def cost(self, frames: Frames, algorithm: str, settings: Settings) -> int:
        return _COSTS.get(algorithm, 128)

    def sender(self, frames: Frames, source: Source) -> Sender:
        """Give the int16 pairs of `Channel.quantize`, the channel's tail included."""
        channel, width = self.channel_at(frames.ebn0_db), self.symbol_bits

        def send(first: int, data: Bits) -> NDArray[np.int16]:
            bits = np.unpackbits(data, axis=1, count=frames.bits)
            indices = bits[:, ::width]
            for place in range(1, width):  # undoes the Gray code
                indices = 2 * indices + (indices & 1 ^ bits[:, place::width])
            noise = cast("np.random.Generator", _FrameNoise(source, first))
            return channel.quantize(simulate(channel, indices, noise))

        return send

    def receiver(self, frames: Frames, choice: Choice) -> Receiver:
        channel, symbols = self.channel_at(frames.ebn0_db), frames.bits // self.symbol_bits
        # The workspace depends on the block's length.
        Config(channel, choice.algorithm, choice.settings, stream=False).plan(symbols)
        detector: Any = Detector(channel, **choice.keywords)
        gray = _gray_bits(channel.order)

        def receive(blocks: NDArray[Any]) -> Decoded:
            indices = np.empty((len(blocks), symbols), np.uint8)
            work = given_up = 0
            for row, samples in enumerate(blocks):  # A report has one `ok` for all of its blocks.
                indices[row] = detector.detect(samples, symbols)
                work += detector.report.expansions
                given_up += not detector.report.ok
            bits = gray.take(indices, axis=0).reshape(len(blocks), frames.bits)
            return Decoded(np.packbits(bits, axis=1), work, given_up)

        return receive
