"""The family of convolutional codes."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from lazyfec._base.arguments import Bits
from lazyfec._base.native import BYTES, SOFT, check, ffi, lib
from lazyfec._codes.code import Code, native_code, presets
from lazyfec._codes.crc import as_crc, check_room
from lazyfec._codes.options import CATALOGUE, M_ALGORITHMS, Frame, describe, termination_field
from lazyfec._decoding.config import (
    frame_workspace,
    new_config,
    nodes_that_fit,
    refusal,
    suitable_algorithms,
)
from lazyfec._decoding.decoder import Decoder
from lazyfec._decoding.job import Job, Order
from lazyfec._decoding.lists import Setup
from lazyfec._decoding.report import FIT
from lazyfec._decoding.stream_decoder import StreamDecoder
from lazyfec._families.binary import binary_sender
from lazyfec._families.convolutional_wire import ConvolutionalWire
from lazyfec._families.family import (
    BOARD_BITS,
    LEAST_COST,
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
from lazyfec._families.generated import DECODERS, HostDecoder
from lazyfec._families.simulation import transmit, transmit_random
from lazyfec._families.wire import (
    packed_size,
)
from lazyfec._generate.design import Design

if TYPE_CHECKING:
    from lazyfec._families.noise import Source

_PADDING_BYTES = 16  # a board aligns its decoder
_LONG_CODE_COST = 256  # fano's work, as the states of a trellis that takes about as long
_SEARCH_COSTS = {"lazy": 64, "astar": 256, "fano": 256}
_HARD_SEARCH_DB = 3  # below this, a search works far harder
# These may lose the right path or give up, after which half of the bits are wrong.
_MAY_LOSE_A_FRAME = (*M_ALGORITHMS, "astar", "fano")
_BURST_MEMORIES = 2
_FITS = ffi.typeof("lfec_fit[]")


def _is_long(code: Code) -> bool:
    return bool(code.taps and code.constraint_length > lib.LFEC_MAX_CONSTRAINT_LENGTH)


class ConvolutionalWorkload(Workload):
    """A convolutional code's soft symbols."""

    title = "Zero-terminated frames"

    @classmethod
    def random(cls, scheme: Any, shape: tuple[int, ...], ebn0_db: float, seed: int) -> Workload:
        sent = transmit_random(scheme.code, shape, ebn0_db, seed)
        return cls(scheme, ebn0_db, sent.bits, sent.soft)

    @classmethod
    def default_bits(cls, scheme: Any, *, on_board: bool) -> int:
        code: Code = scheme.code
        cost = _LONG_CODE_COST if _is_long(code) else code.states << (code.inputs - 1)
        return min(BOARD_BITS, (1 << 21) // cost) if on_board else min(1 << 18, (1 << 24) // cost)

    @classmethod
    def default_algorithms(
        cls, scheme: Any, given: Settings, stream: bool, termination: str | None, /
    ) -> list[str]:
        """Give the usual algorithms for a code, and those whose setting was given."""
        config = new_config(scheme.code, "auto", None, details=False)
        config.termination = termination_field(termination) if termination else 0
        suitable = suitable_algorithms(config, stream=stream)
        usual = ["auto", "viterbi", "lazy" if scheme.code.taps else "minimal"]
        if _is_long(scheme.code):
            usual = ["fano"]
        own = {name: given[name] for name in given if name in CATALOGUE.config_fields}
        wanted = [name for name in suitable if name in usual or CATALOGUE.taken_by(name, own)]
        return wanted or usual[:1]  # which will say why none suits

    @classmethod
    def values_per_bit(cls, scheme: Any, /) -> float:
        return float(1 / scheme.rate)

    @classmethod
    def check_frames(cls, scheme: Any, choice: Choice, bits: int, /) -> None:
        config = new_config(scheme.code, choice.algorithm, None, False, choice.settings)
        config.max_bits = bits
        frame_workspace(config, lib.lfec_decoder_size(config))

    def with_settings(self, given: Settings, seed: int, /) -> Workload:
        """Send the frames again with their check or their termination, if they have one."""
        bits, random = self.bits, np.random.default_rng([seed, 1])
        if "check" in given:
            crc = as_crc(given["check"])
            bits = crc.append(bits[..., : check_room(crc, bits.shape[-1])])
        elif self.termination is None:
            return super().with_settings(given, seed)
        sent = transmit(self.scheme.code, bits, self.ebn0_db, random, self.termination or "zero")
        return replace(self, bits=bits, received=sent.soft, given=given)

    def _decoder(self, choice: Choice) -> Any:
        frames = partial(Decoder, termination=self.termination or "zero")
        make = StreamDecoder if self.is_stream else frames
        return make(self.scheme.code, kernel=choice.kernel, **choice.keywords)

    def frame_call(self, decoder: Any) -> Callable[[Any], Bits]:
        """Give the frames' length only where the symbols leave it open, since that costs time."""
        code, bits = self.scheme.code, self.bits.shape[-1]
        others = {max(bits - code.inputs, 0), min(bits + code.inputs, lib.LFEC_MAX_FRAME_BITS)}
        if self.termination or any(
            code.frame_symbols(other) == self.received.shape[-1] for other in others - {bits}
        ):
            return partial(decoder.decode, bits=bits)
        return super().frame_call(decoder)

    def within(self, memory_bytes: int, /) -> Workload:
        """Lower astar's nodes to what fits beside a frame's symbols, bits and pattern."""
        if self.is_stream or "max_nodes" in self.given:
            return self
        code, bits = self.scheme.code, self.bits.shape[-1]
        packed = (bits + 7) // 8 + (len(code.puncture or "") + 7) // 8
        others = self.received.shape[-1] + packed + _PADDING_BYTES
        nodes = nodes_that_fit(code, bits, memory_bytes - others)
        if nodes is None:
            return self
        return replace(self, given={**self.given, "max_nodes": nodes})

    def work(self, reports: Sequence[Any]) -> Work:
        """Count the nodes that were expanded, and the frames that were given up."""
        given_up = None if self.is_stream else sum(int(np.sum(~each.ok)) for each in reports)
        expansions = sum(each.expansions for each in reports)
        return Work(expansions_per_bit=expansions / self.bits.size, frames_given_up=given_up)


def _decoded(data: Bits, work: int, ok: NDArray[Any], choice: Choice) -> Decoded:
    passed = ok if "check" in choice.settings else None
    return Decoded(data, work, len(ok) - int(np.count_nonzero(ok)), passed)


def _packed_receiver(code: Code, frames: Frames, choice: Choice, given: str) -> Receiver:
    """Decode on the host as `Decoder` does, but into packed bits."""
    config = new_config(code, choice.algorithm, choice.kernel, False, choice.settings)
    config.flags, config.max_bits = 0, frames.bits
    config.termination = termination_field(str(frames.termination))
    layout, report = Frame(code.states, config.termination), ffi.new("lfec_report *")
    layout.native.bits = frames.bits
    setup = Setup(config, choice.settings)
    job = Job(Order(CATALOGUE, setup.prefix, choice.algorithm, code=code))
    no_ranks = () if setup.check is None else (ffi.NULL,)
    if status := setup.configure(job):
        raise refusal(status, given, config, stream=False)

    def receive(soft: NDArray[Any]) -> Decoded:
        rows, symbols = soft.shape
        data, fits = np.empty((rows, packed_size(frames.bits)), np.uint8), np.empty(rows, FIT)
        source = ffi.from_buffer(SOFT, soft), symbols, rows
        target = ffi.from_buffer(BYTES, data), data.size, report, ffi.from_buffer(_FITS, fits)
        if status := job.decode(layout.native, *source, *target, *no_ranks):
            raise refusal(status, given, config, stream=False)
        return _decoded(data, report.expansions, fits["ok"] != 0, choice)

    symbols = code.frame_symbols(frames.bits, termination=str(frames.termination))
    receive(np.empty((0, symbols), np.int8))  # Some refusals come only with a frame's layout.
    return receive


def _generated_receiver(code: Code, frames: Frames, choice: Choice) -> Receiver:
    """Decode with the files that `generate` writes when it is given no target."""
    if choice.backend is not Job:
        raise ValueError(
            f"{choice.algorithm} is in no board's firmware: name one of the library's algorithms"
        )
    algorithm, goal = DECODERS[choice.algorithm]
    design = Design(code, frames.bits, frames.termination, algorithm, goal, None, stream=False)
    decoder = HostDecoder(design, frames.bits)
    return lambda soft: Decoded(decoder.decode_packed(soft), work=0)


@dataclass(frozen=True)
class Convolutional(Family):
    """A convolutional code, sent as BPSK."""

    _code: Code

    family = "convolutional"
    catalogue = CATALOGUE
    generated = DECODERS
    wire = ConvolutionalWire
    workload = ConvolutionalWorkload
    is_binary = True
    termination = "zero"

    @classmethod
    def of(cls, code: object) -> Family | None:
        if isinstance(code, str) and code in presets():
            code = Code.named(code)
        return cls(code) if isinstance(code, Code) else None

    @classmethod
    def from_json(cls, fields: Mapping[str, Any]) -> Family:
        options = dict(fields["code"])
        if "taps" in options:
            return cls(Code.from_taps(options.pop("taps"), **options))
        return cls(Code.from_matrix(options.pop("matrix"), **options))

    def to_json(self) -> dict[str, Any]:
        code = self.code
        return {"code": {"taps" if code.taps else "matrix": code._spelt(), **code._options()}}

    @property
    def code(self) -> Code:
        return self._code

    @property
    def name(self) -> str:
        code = self.code
        size = f"K={code.constraint_length}" if code.taps else f"memory {code.memory}"
        named = (name for name in presets() if Code.named(name) == code)
        return next(named, f"{size}, rate {code.rate}")

    @property
    def step_bits(self) -> int:
        return self.code.inputs

    @property
    def rate(self) -> Fraction:
        return self.code.rate

    @property
    def default_algorithm(self) -> str:
        return "fano" if _is_long(self.code) else "auto"

    def burst_bits(self, frame_bits: int, algorithm: str, /) -> float:
        if algorithm in _MAY_LOSE_A_FRAME:
            return max(1.0, frame_bits / 2)
        return _BURST_MEMORIES * self.code.memory + 1

    def received_shape(self, bits: int, termination: str | None, values: int) -> tuple[int, ...]:
        return (self.code.frame_symbols(bits, termination=termination or ""),)

    def cost(self, frames: Frames, algorithm: str, settings: Settings) -> int:
        code = self.code
        if algorithm in _SEARCH_COSTS:
            is_hard = frames.ebn0_db < _HARD_SEARCH_DB or frames.channel != "awgn"
            return _SEARCH_COSTS[algorithm] * (8 if is_hard else 1)
        if algorithm in M_ALGORITHMS:
            return 32 * min(int(settings["m"]), code.states)
        if algorithm == "minimal" or not code.taps:
            return code.states << code.inputs
        return max(LEAST_COST, code.states // 8)

    def sender(self, frames: Frames, source: Source) -> Sender:
        layout = Frame(self.code.states, termination_field(str(frames.termination)))
        (symbols,) = self.received_shape(frames.bits, frames.termination, 0)

        def encode(data: Bits) -> Bits:
            coded = np.empty((len(data), packed_size(symbols)), np.uint8)
            given = ffi.from_buffer(BYTES, data), frames.bits, len(data)
            target = ffi.from_buffer(BYTES, coded), coded.size, ffi.NULL
            status = lib.lfec_encode_batch(
                native_code(self.code), layout.native, 0, *given, *target
            )
            check(status, "a simulated frame")
            return coded

        return binary_sender(frames, source, self.rate, symbols, encode)

    def receiver(self, frames: Frames, choice: Choice) -> Receiver:
        ending = str(frames.termination)
        if choice.algorithm in DECODERS:
            return _generated_receiver(self.code, frames, choice)
        if choice.backend is Job:
            options = describe(algorithm=choice.algorithm, termination=ending, **choice.settings)
            return _packed_receiver(self.code, frames, choice, f"{self.name} with {options}")
        decoder: Any = Decoder(
            self.code, termination=ending, kernel=choice.kernel, **choice.keywords
        )

        def receive(soft: NDArray[Any]) -> Decoded:
            data = np.packbits(decoder.decode(soft, bits=frames.bits), axis=1)
            return _decoded(data, decoder.report.expansions, decoder.report.ok, choice)

        return receive
