"""Makes the decoder of a link, for the host or a board."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lazyfec import cck, relay
from lazyfec._base.arguments import Bits, choice
from lazyfec._base.native import BYTES, SOFT, ffi, lib
from lazyfec._codes.code import Code
from lazyfec._codes.options import SETTINGS, Frame, describe, termination_field
from lazyfec._decoding.config import frame_workspace, new_config, refusal
from lazyfec._decoding.report import FIT
from lazyfec.ber._frames import gray_bits
from lazyfec.ber._link import CCK_RATES, Link
from lazyfec.relay._config import Config

if TYPE_CHECKING:
    from lazyfec.boards import Board

Settings = Mapping[str, Any]

_TAKERS: dict[str, Mapping[str, tuple[str, ...]]] = {
    "convolutional": SETTINGS,
    "relay": {"work_limit": ("lazy", "auto")},
}
_FITS = ffi.typeof("lfec_fit[]")


class Decoded(NamedTuple):
    """Packed data in rows, the work in the link's unit, and the frames that were given up."""

    data: Bits
    work: int
    given_up: int = 0


Receiver = Callable[[NDArray[Any]], Decoded]


def settings_for(link: Link, algorithm: str, settings: Settings | None) -> dict[str, Any]:
    """Pick those that an algorithm takes, and refuse any that its whole family lacks."""
    takers = _TAKERS.get(link.family, {})
    given = {name: value for name, value in (settings or {}).items() if value is not None}
    for name in given:
        choice("setting", name, SETTINGS)
        if name not in takers:
            raise ValueError(f"no algorithm of {link.name} takes {name}: leave it out")
    return {name: value for name, value in given.items() if algorithm in takers[name]}


class _PackedDecoder:
    """Decodes convolutional frames as `Decoder` does, but into packed bits."""

    def __init__(
        self, link: Link, code: Code, algorithm: str, kernel: str | None, settings: Settings
    ) -> None:
        self._code = code  # the decoder borrows from it
        config = self._config = new_config(code, algorithm, kernel, False, **settings)
        config.flags, config.max_bits = 0, link.frame_bits
        config.termination = termination_field(str(link.termination))
        self._frame = Frame(code.states, config.termination)
        self._frame.native.bits = link.frame_bits
        options = describe(algorithm=algorithm, termination=link.termination, **settings)
        self._given = f"{link.name} with {options}"
        self._memory, size = frame_workspace(config)
        self._handle = ffi.new("lfec_decoder **")
        self._check(lib.lfec_decoder_init(self._handle, config, self._memory, size))
        self._report = ffi.new("lfec_report *")
        symbols = code.frame_symbols(link.frame_bits, termination=str(link.termination))
        self(np.empty((0, symbols), np.int8))  # Some refusals come only with a frame's layout.

    def _check(self, status: int) -> None:
        if status:
            raise refusal(status, self._given, self._config, stream=False)

    def __call__(self, soft: NDArray[Any]) -> Decoded:
        frames, symbols = soft.shape
        data = np.empty((frames, (self._config.max_bits + 7) // 8), np.uint8)
        fits = np.empty(frames, FIT)
        status = lib.lfec_decode_batch(
            self._handle[0],
            self._frame.native,
            ffi.from_buffer(SOFT, soft),
            symbols,
            frames,
            ffi.from_buffer(BYTES, data),
            data.size,
            self._report,
            ffi.from_buffer(_FITS, fits),
        )
        self._check(status)
        return Decoded(data, self._report.expansions, frames - int(np.count_nonzero(fits["ok"])))


def _slicer(soft: NDArray[Any]) -> Decoded:
    return Decoded(np.packbits(soft < 0, axis=1), soft.size)


def _convolutional_on(board: Board, link: Link, **options: Any) -> Receiver:
    make: Any = board.decoder
    decoder = make(link.code, termination=link.termination, **options)

    def receive(soft: NDArray[Any]) -> Decoded:
        data = np.packbits(decoder.decode(soft, bits=link.frame_bits), axis=1)
        return Decoded(data, decoder.report.expansions, int(np.sum(~decoder.report.ok)))

    return receive


def _cck(board: Board | None, link: Link, algorithm: str, kernel: str | None) -> Receiver:
    make: Any = board.cck_demodulator if board else cck.Demodulator
    demodulator = make(rate=CCK_RATES[link.name], algorithm=algorithm, kernel=kernel)

    def receive(chips: NDArray[Any]) -> Decoded:
        data = np.packbits(demodulator.decode(chips), axis=1)
        report = demodulator.report
        return Decoded(data, report.symbols if algorithm == "fht" else report.fallbacks)

    return receive


def _relay(board: Board | None, link: Link, ebn0_db: float, **options: Any) -> Receiver:
    channel, symbols = link.relay_channel(ebn0_db), link.frame_bits // link.bits_per_symbol
    Config(channel, **options).plan(symbols)  # The workspace depends on the block's length.
    make: Any = board.relay_detector if board else relay.Detector
    detector, gray = make(channel, **options), gray_bits(channel.order)

    def receive(blocks: NDArray[Any]) -> Decoded:
        indices = np.empty((len(blocks), symbols), np.uint8)
        work = given_up = 0
        for row, samples in enumerate(blocks):  # A report has one `ok` for all of its blocks.
            indices[row] = detector.detect(samples, symbols)
            work += detector.report.expansions
            given_up += not detector.report.ok
        bits = gray.take(indices, axis=0).reshape(len(blocks), link.frame_bits)
        return Decoded(np.packbits(bits, axis=1), work, given_up)

    return receive


def make_receiver(
    link: Link,
    algorithm: str,
    ebn0_db: float,
    kernel: str | None = None,
    settings: Settings | None = None,
    board: Board | None = None,
) -> Receiver:
    """Make the call that decodes a contiguous batch of received frames, one in each row.

    Only a relay detector needs Eb/N0. It has one kernel, as has the slicer of uncoded bits.
    """
    choice(f"algorithm for {link.name}", algorithm, dict.fromkeys(link.algorithms))
    own = settings_for(link, algorithm, settings)
    if link.code and board:
        return _convolutional_on(board, link, algorithm=algorithm, kernel=kernel, **own)
    if link.code:
        return _PackedDecoder(link, link.code, algorithm, kernel, own)
    if link.family == "cck":
        return _cck(board, link, algorithm, kernel)
    if link.family == "relay":
        return _relay(board, link, ebn0_db, algorithm=algorithm, **own)
    if board:
        raise ValueError("uncoded bits have no decoder to run on a board")
    return _slicer
