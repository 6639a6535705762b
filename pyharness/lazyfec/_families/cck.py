"""The family of CCK demodulators."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from lazyfec._base.arguments import Bits, Soft
from lazyfec._base.native import BYTES, check, ffi, lib
from lazyfec._decoding.job import Order
from lazyfec._families.distributions import deviation
from lazyfec._families.family import (
    BOARD_BITS,
    ChipFamily,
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
from lazyfec._families.simulation import AMPLITUDE, transmit_cck
from lazyfec._families.wire import (
    CONFIGURE,
    Call,
    Costs,
    Wire,
    pack,
)
from lazyfec.cck import Demodulator, Modulator, Report
from lazyfec.cck._options import CATALOGUE, CHIPS, CODES, Rate, mode_of

if TYPE_CHECKING:
    from lazyfec._families.noise import Source

_RATES: dict[str, Rate] = {**CODES, "cck-bare": "bare"}
# 3200 cycles at 16 MHz: what a board may spend on a chip before it is taken to be dead.
_SLOWEST_SECONDS_PER_CHIP = 200e-6


@dataclass(frozen=True, eq=False)
class BoardCckReport(Costs, Report):
    """The host's report, and what the call cost on the board."""


class CckWire(Wire):
    """Family 2."""

    number = 2
    report = BoardCckReport
    decode = "options input samples output capacity report"
    flush = "output capacity progress report"
    outcome = "symbols:Q fallbacks:Q kernel:text"
    piece = 1024, 129  # A chip carries at most a bit, and half a byte may have been held back.
    is_stream = True  # One demodulator serves payloads and streams.

    def __init__(self, order: Order, config: Any) -> None:
        super().__init__(order, config)
        self.sample_type = "(2,)i2" if config.flags & lib.LFEC_CHIPS_INT16 else "(2,)i1"

    def configuration(self, length: int | None, buffer: int) -> tuple[int, bytes, bytes]:
        config = self.config
        tangent = config.tangent_numerator, config.tangent_denominator
        fields = pack("IIII", config.flags & ~lib.LFEC_UNPACKED, config.rate, *tangent)
        return CONFIGURE, b"", pack("I", buffer) + self.names + fields

    def title(self, length: int | None) -> str:
        return "CCK"

    def options(self, call: Call, offset: int) -> tuple[bytes, bytes]:
        return b"", self.start(call.options) or b""

    def seconds(self, samples: int, outputs: int) -> float:
        return samples * _SLOWEST_SECONDS_PER_CHIP

    def start(self, reference: Any = None, *_: Any) -> bytes | None:
        return None if reference is None else pack("hh", reference.i, reference.q)


class CckWorkload(Workload):
    """CCK chips."""

    title = "Payloads"
    samples_name = "chips"

    @classmethod
    def random(cls, scheme: Any, shape: tuple[int, ...], ebn0_db: float, seed: int) -> Workload:
        sent = transmit_cck(_RATES[scheme.name], shape, ebn0_db, seed)
        return cls(scheme, ebn0_db, sent.bits, sent.chips)

    @classmethod
    def default_bits(cls, scheme: Any, *, on_board: bool) -> int:
        # On the host, a call must take far longer than Python takes to make it.
        return BOARD_BITS if on_board else 1 << 20

    @classmethod
    def step_bits(cls, scheme: Any) -> int:
        return 1  # The modulator says what is wrong with a length.

    def _decoder(self, choice: Choice) -> Any:
        return self.scheme.demodulator(choice)

    def work(self, reports: Sequence[Any]) -> Work:
        """Count the symbols that majority logic left to the transform."""
        symbols = sum(each.symbols for each in reports)
        return Work(fallback_share=sum(each.fallbacks for each in reports) / symbols)

    def timed_input(self) -> Soft:
        """Lay the payloads end to end: a call for each would cost more than its demodulation."""
        return self.received.reshape(-1, 2)


@dataclass(frozen=True)
class Cck(ChipFamily):
    """CCK at one of its rates."""

    _name: str

    family = "cck"
    names = tuple(_RATES)
    unlisted = ("cck-bare",)
    catalogue = CATALOGUE
    wire = CckWire
    workload = CckWorkload
    work_unit = "transforms"

    @classmethod
    def of(cls, code: object) -> Family | None:
        return cls(code) if isinstance(code, str) and code in _RATES else None

    @property
    def name(self) -> str:
        return self._name

    @property
    def about(self) -> str:
        return f"IEEE 802.11b at {_RATES[self.name]} Mb/s"

    @property
    def symbol_bits(self) -> int:
        return mode_of(_RATES[self.name]).bits

    @property
    def rate(self) -> Fraction:
        return Fraction(self.symbol_bits, CHIPS)

    def received_shape(self, bits: int, termination: str | None, values: int) -> tuple[int, ...]:
        return int(bits / self.rate), 2

    def cost(self, frames: Frames, algorithm: str, settings: Settings) -> int:
        return 32

    def sender(self, frames: Frames, source: Source) -> Sender:
        """Give int8 chips with a last axis for I and Q. Each frame starts from phase 0."""
        mode, length = mode_of(_RATES[self.name]), int(frames.bits / self.rate)
        noise = np.float32(AMPLITUDE * deviation(self.rate, frames.ebn0_db))

        def send(first: int, data: Bits) -> Soft:
            chips = np.empty((len(data), 2 * length), np.int8)
            given, target = ffi.from_buffer(BYTES, data), ffi.from_buffer(chips)
            modulator = ffi.new("lfec_cck_modulator *", (mode.field, 0, AMPLITUDE))
            for row in range(len(data)):
                modulator.phase = modulator.symbols = 0
                bits, samples = given + row * data.shape[1], target + row * chips.shape[1]
                status = lib.lfec_cck_modulate(modulator, bits, frames.bits, samples, length)
                check(status, "a simulated payload")
            received = source.normal(first, *chips.shape)
            received *= noise
            received += chips
            chips[:] = np.rint(received, out=received).clip(-127, 127, out=received)
            return chips.reshape(len(data), length, 2)

        return send

    def modulator(self, phase: int | None) -> Any:
        return Modulator(rate=_RATES[self.name], phase=phase or 0)

    def demodulator(self, choice: Choice, phase: int | None = None) -> Any:
        rate = _RATES[self.name]
        return Demodulator(rate=rate, kernel=choice.kernel, phase=phase, **choice.keywords)

    def receiver(self, frames: Frames, choice: Choice) -> Receiver:
        demodulator = self.demodulator(choice)

        def receive(chips: NDArray[Any]) -> Decoded:
            data = np.packbits(demodulator.decode(chips), axis=1)
            report = demodulator.report
            return Decoded(data, report.symbols if choice.algorithm == "fht" else report.fallbacks)

        return receive
