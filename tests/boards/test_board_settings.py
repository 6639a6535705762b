"""A setting in a catalogue reaches a board by its key, and is never dropped on the way."""

import inspect

import pytest

import lazyfec
from lazyfec._base.catalogue import Setting
from lazyfec._codes.options import CATALOGUE
from lazyfec._families.convolutional_wire import ConvolutionalWire
from lazyfec._families.simulation import transmit_random
from lazyfec.boards import Board, BoardError
from lazyfec.boards._session import Session
from support import library
from support.boards import CCSDS, shared_cache  # noqa: F401

SOFT = transmit_random(CCSDS, (2, 100), 2, seed=1).soft


@pytest.fixture(scope="module")
def board():
    with Board("qemu:mps2-an386") as opened:
        yield opened


def test_a_setting_without_a_fixed_place_travels_by_key(board, monkeypatch):
    sent, request = [], Session.request

    def spy(session, message, body, *rest):
        sent.append((*message, body[-7:]))
        return request(session, message, body, *rest)

    monkeypatch.setattr(Session, "request", spy)
    monkeypatch.setattr(ConvolutionalWire, "fixed", ())
    bits = board.decoder(CCSDS, algorithm="ma", m=3).decode(SOFT)
    library.assert_bits(bits, lazyfec.Decoder(CCSDS, algorithm="ma", m=3).decode(SOFT))
    assert (1, 7, b"\1\1m\3\0\0\0") in sent


def test_a_setting_that_the_firmware_lacks_is_refused(board, monkeypatch):
    monkeypatch.setitem(CATALOGUE.settings, "delay", Setting("delay", ("viterbi",)))
    with pytest.raises(BoardError, match="lacks one of the settings"):
        board.stream_decoder(CCSDS, algorithm="viterbi", delay=40)


def test_a_limit_on_passes_reaches_the_board(board, rng):
    lte, noise = lazyfec.Code.named("lte"), rng.integers(-128, 128, (6, 120), dtype="int8")
    options = {"algorithm": "viterbi", "termination": "tail-biting", "work_limit": 4}
    there, here = board.decoder(lte, **options), lazyfec.Decoder(lte, **options)
    library.assert_bits(there.decode(noise), here.decode(noise))
    library.assert_bits(there.report.ok, here.report.ok)
    assert not here.report.ok.all()


def test_firmware_whose_algorithm_refuses_a_setting_is_said_to_lack_it(board, monkeypatch):
    """Release 0.1.0 answers a limit for viterbi as this one answers a limit for minimal."""
    configuration = ConvolutionalWire.configuration

    def as_minimal(wire, *arguments):
        kind, upload, body = configuration(wire, *arguments)
        return kind, upload, body.replace(b"viterbi", b"minimal")

    monkeypatch.setattr(ConvolutionalWire, "configuration", as_minimal)
    with pytest.raises(BoardError, match="lacks one of the settings: flash"):
        board.decoder(CCSDS, algorithm="viterbi", work_limit=2).decode(SOFT)


def test_a_board_takes_the_keywords_of_the_host_and_no_others(board):
    on_board = inspect.signature(board.decoder).parameters
    assert {*inspect.signature(lazyfec.Decoder).parameters} - {*on_board} == {"_backend"}
    for make in (lazyfec.StreamDecoder, board.stream_decoder):
        with pytest.raises(TypeError, match="max_nodes"):
            make(CCSDS, max_nodes=None)
    with pytest.raises(TypeError, match="sync"):
        board.stream_decoder(CCSDS, sync=True)
