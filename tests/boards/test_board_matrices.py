"""Rate k/n codes, long codes and their decoders on boards."""

import json

import numpy as np
import pytest

import lazyfec
from lazyfec._codes.options import M_ALGORITHMS
from lazyfec._families.simulation import transmit_random
from lazyfec.boards import Board, BoardError
from support import library
from support.boards import CCSDS, shared_cache  # noqa: F401

WIDE, WSPR = lazyfec.Code.named("muniz-7-4-4"), lazyfec.Code.named("wspr")
PUNCTURED = lazyfec.Code.named("muniz-3-2-4").with_puncture("111110")
COUNTS = ("expansions", "states_reached", "additions", "comparisons", "section_states")


@pytest.fixture(scope="module")
def board():
    with Board("qemu:mps2-an386") as opened:
        yield opened


@pytest.mark.parametrize(
    ("code", "settings"),
    [
        (PUNCTURED, {"algorithm": "viterbi"}),
        (WIDE, {"algorithm": "minimal"}),
        *((WIDE, {"algorithm": name, "m": 5}) for name in M_ALGORITHMS),
        (WIDE, {"algorithm": "astar", "max_nodes": 300}),
        (WSPR, {"algorithm": "fano", "work_limit": 3}),
    ],
)
def test_bits_and_counts_are_the_hosts(board, code, settings):
    soft = transmit_random(code, (3, 60), 2, seed=1).soft
    remote, local = (
        make(code, details=True, **settings) for make in (board.decoder, lazyfec.Decoder)
    )
    library.assert_bits(remote.decode(soft), local.decode(soft))
    for name in ("ok", "metric", *COUNTS):
        assert np.array_equal(getattr(remote.report, name), getattr(local.report, name)), name


def test_a_stream_gives_the_hosts_bits(board):
    soft = transmit_random(WIDE, (1200,), 3, seed=1).soft
    remote, local = (
        make(WIDE, algorithm="pma", m=10) for make in (board.stream_decoder, lazyfec.StreamDecoder)
    )
    assert (remote.delay, remote.latency) == (local.delay, local.latency)
    library.assert_bits(library.drain(remote, soft, [0, 77]), library.drain(local, soft))


def test_minimal_is_four_times_as_cheap_as_viterbi_in_4_kib(board):
    soft = transmit_random(WIDE, (1, 300), 6, seed=1).soft[0]
    viterbi, minimal = (board.decoder(WIDE, algorithm=name) for name in ("viterbi", "minimal"))
    library.assert_bits(minimal.decode(soft), viterbi.decode(soft))
    assert 4 * minimal.report.count <= viterbi.report.count
    assert minimal.workspace_bytes <= 4096


def test_a_refusal_names_the_algorithms_that_work(board):
    with pytest.raises(ValueError, match=r"use fano$"):
        board.decoder(WSPR)
    with pytest.raises(ValueError, match="as a stream, use auto, viterbi"):
        board.stream_decoder(WIDE, algorithm="astar")


def test_firmware_without_the_newer_message_is_named_as_the_cause(board, monkeypatch):
    monkeypatch.setattr("lazyfec._families.convolutional_wire.CONFIGURE_ANY", 99)
    with pytest.raises(BoardError, match=r"firmware lacks.*flash this release's"):
        board.decoder(WIDE).decode(lazyfec.from_bits(WIDE.encode([1, 0, 1, 1])))
    library.assert_bits(
        board.decoder(CCSDS).decode(lazyfec.from_bits(CCSDS.encode([1]))), np.uint8([1])
    )


def test_bench_fits_astar_to_a_small_board(cli):
    line = "bench --board qemu:microbit --code muniz-7-4-4 --algorithm minimal,mma,astar --m 7"
    rows = json.loads(cli(f"{line} --frame-bits 300 --frames 1 --ebn0 8 --json"))
    assert [(row["matches_host"], row["bit_errors"]) for row in rows] == [(True, 0)] * 3
    assert rows[2]["settings"]["max_nodes"] > 0
    assert 8192 < rows[2]["workspace_bytes"] < 16384
