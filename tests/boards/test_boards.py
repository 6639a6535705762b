"""Each emulated board counts right and gives the host's bits."""

import re

import numpy as np
import pytest

import lazyfec
from lazyfec._families.simulation import transmit_random
from lazyfec.boards import Board, BoardError
from support import library, recordings
from support.boards import BOARDS, CCSDS, ROOT, null_modem, shared_cache  # noqa: F401


@pytest.mark.parametrize("name", BOARDS)
def test_a_board_counts_a_loop_and_gives_the_hosts_bits(name):
    with Board(f"qemu:{name}") as board:
        assert (board.description.board, board.description.unit) == (name, "instructions")
        assert board.description.version == lazyfec.__version__
        has_caches = board.description.target in ("cortex-m7", "cortex-m55")
        assert ("data cache" in board.description.conditions) == has_caches
        # The longest wraps a 24-bit SysTick several times.
        for iterations in (1, 12_345, 15_000_001):
            assert board._session.time_loop(iterations) == (2 * iterations + 1,) * 2

        soft = transmit_random(CCSDS, (2, 300), 1.5, seed=1).soft
        for algorithm in library.SAME_ON_EVERY_KERNEL:
            decoder = board.decoder(CCSDS, algorithm=algorithm)
            expected = lazyfec.Decoder(CCSDS, algorithm=algorithm).decode(soft)
            library.assert_bits(decoder.decode(soft), expected)
            counts = decoder.report.count
            decoder.decode(soft[1])
            assert decoder.report.count == counts[1] > 300

            on_host = lazyfec.StreamDecoder(CCSDS, algorithm=algorithm)
            stream = board.stream_decoder(CCSDS, algorithm=algorithm)
            expected = library.drain(on_host, soft.ravel())
            library.assert_bits(library.drain(stream, soft.ravel(), [0, 77]), expected)


@pytest.mark.parametrize(
    ("name", "algorithm"), [("microbit", "lazy"), ("collie", "lazy"), ("collie", "viterbi")]
)
def test_an_ao40_frame_decodes_over_serial(name, algorithm):
    soft, data = recordings.ao40_frames()
    with Board(f"qemu:{name}") as board:
        library.assert_bits(board.decoder(CCSDS, algorithm=algorithm).decode(soft[0]), data[0])


@pytest.fixture(scope="module")
def board():
    with Board("qemu:mps2-an386") as opened:
        yield opened


RECURSIVE = lazyfec.Code.from_taps(["1011", "1101"], feedback="1011")


@pytest.mark.parametrize(
    ("code", "settings", "options"),
    [
        (lazyfec.Code.named("lte"), {"termination": "tail-biting"}, {}),
        (lazyfec.Code.named("wifi-3/4"), {"termination": "truncated", "scale": 9}, {}),
        (lazyfec.Code.named("wifi-3/4"), {}, {"puncture": "1110", "bits": 37}),
        (RECURSIVE, {"start_state": 3}, {"end_state": "unknown"}),
    ],
)
def test_frame_options_and_reports_are_the_hosts(board, rng, code, settings, options):
    soft = rng.normal(size=(2, 3, 120))
    remote = board.decoder(code, algorithm="viterbi", details=True, **settings)
    host = lazyfec.Decoder(code, algorithm="viterbi", details=True, **settings)
    expected = host.decode(soft, **options)
    out = np.empty_like(expected)
    assert remote.decode(soft, out=out, **options) is out
    library.assert_bits(out, expected)
    for field in ("ok", "compared", "corrected", "metric"):
        library.assert_bits(getattr(remote.report, field), getattr(host.report, field), field)
    assert remote.report.count.shape == (2, 3)
    assert remote.report.workspace_bytes == remote.workspace_bytes > 0
    assert 0 < remote.report.stack_bytes < 2048


@pytest.mark.parametrize("options", [{"differential": True, "start_state": 0}, {"delay": 5000}])
def test_stream_options_are_the_hosts(board, rng, options):
    code, soft = lazyfec.Code.named("wifi-5/6"), rng.normal(size=7000)
    stream = board.stream_decoder(code, algorithm="viterbi", **options)
    host = lazyfec.StreamDecoder(code, algorithm="viterbi", **options)
    stream.push(soft[:50])
    stream.reset()
    expected = library.drain(host, soft, termination="zero")
    library.assert_bits(library.drain(stream, soft, [1, 3000], termination="zero"), expected)
    assert stream.delay == host.delay


def test_decoders_take_turns_but_a_displaced_stream_raises(board):
    sent = transmit_random(CCSDS, (1, 100), 9, seed=2)
    frames, stream = board.decoder(CCSDS), board.stream_decoder(CCSDS)
    library.assert_bits(frames.decode(sent.soft), sent.bits)
    stream.push(sent.soft[0])
    library.assert_bits(frames.decode(sent.soft), sent.bits)
    with pytest.raises(BoardError, match="another decoder"):
        stream.flush()
    stream.reset()
    library.assert_bits(library.drain(stream, sent.soft[0], termination="zero"), sent.bits[0])


def test_bad_arguments_are_refused_as_on_the_host(board):
    with pytest.raises(ValueError, match="viterbi"):
        board.decoder(CCSDS, algorithm="nope")
    with pytest.raises(ValueError, match="13 symbols"):
        board.decoder(CCSDS).decode(np.full(13, 5, np.int8))
    with pytest.raises(ValueError, match="kernel"):
        board.stream_decoder(CCSDS, kernel="avx2")
    with pytest.raises(ValueError, match="qemu:microbit"):
        Board("qemu:nope")
    with pytest.raises(TypeError, match="open port"):
        Board(3)


def test_too_little_memory_gives_both_numbers_and_the_board_goes_on():
    sent = transmit_random(CCSDS, (1, 2048), 9, seed=3)
    with Board("qemu:microbit") as board:
        free = board.description.memory_bytes
        with pytest.raises(BoardError, match=rf"viterbi.* needs \d{{5}} bytes .* has {free}$"):
            board.decoder(CCSDS, algorithm="viterbi").decode(sent.soft)
        decoder = board.decoder(CCSDS, algorithm="lazy")
        library.assert_bits(decoder.decode(sent.soft), sent.bits)
    with pytest.raises(BoardError, match="closed"):
        decoder.decode(sent.soft)


def test_the_manuals_example_runs(capsys):
    (example,) = re.findall(r"(?ms)^```python\n(.*?)^```", (ROOT / "docs/boards.md").read_text())
    exec(example, {})
    assert re.fullmatch(r"cortex-m0 [\d.]+ instructions\n", capsys.readouterr().out)
