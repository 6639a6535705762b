"""The relay detectors on emulated boards, and `lazyfec bench` for them."""

import struct

import numpy as np
import pytest

from lazyfec import relay
from lazyfec._base.native import lib
from lazyfec.boards import Board, BoardError
from lazyfec.boards._packets import Message
from support.boards import CCSDS, shared_cache  # noqa: F401

ALGORITHMS = ["auto", "folded", "mlse", "mva", "mva+", "lazy"]
COUNTS = ("algorithm", "exact", "ok", "symbols", "expansions", "branches", "states")
LINK = relay.example(4)


def counts(detector):
    return [getattr(detector.report, name) for name in COUNTS]


def noisy(link, count, seed=1):
    random = np.random.default_rng(seed)
    return link.simulate(random.integers(0, 4, count), rng=random)


def pushed(detector, samples, cuts=()):
    return np.concatenate([*map(detector.push, np.split(samples, cuts)), detector.flush()])


@pytest.fixture  # not for the module, since an idle QEMU keeps a core busy
def microbit():
    with Board("qemu:microbit") as board:
        yield board


@pytest.fixture
def cortex_m4():
    with Board("qemu:mps2-an386") as board:
        yield board


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_board_gives_the_hosts_symbols(request, algorithm):
    board = request.getfixturevalue("cortex_m4" if algorithm in ("mlse", "lazy") else "microbit")
    blocks = np.stack([noisy(LINK, 24), 1000 * noisy(LINK, 24, seed=2)])
    host = relay.Detector(LINK, algorithm=algorithm)
    remote = board.relay_detector(LINK, algorithm=algorithm)
    np.testing.assert_array_equal(remote.detect(blocks, 24), host.detect(blocks, 24))
    assert counts(remote) == counts(host)
    assert remote.report.count.shape == (2,)
    assert 0 < remote.workspace_bytes <= host.workspace_bytes

    samples = noisy(LINK, 300)
    host = relay.StreamDetector(LINK, algorithm=algorithm, delay=12)
    remote = board.relay_stream_detector(LINK, algorithm=algorithm, delay=12)
    assert remote.latency == host.latency
    np.testing.assert_array_equal(pushed(remote, samples, [0, 3]), pushed(host, samples))
    np.testing.assert_array_equal(pushed(remote, samples[:9]), pushed(host, samples[:9]))


def test_auto_falls_back_on_a_simpler_description_as_the_host_does(cortex_m4):
    link = relay.Channel([1], [1], [0.9, 0.5j], period=3, noise_destination=0.1, noise_relay=0.1)
    samples, limit = noisy(link, 40), {"max_states": 256}
    host, remote = relay.Detector(link, **limit), cortex_m4.relay_detector(link, **limit)
    np.testing.assert_array_equal(remote.detect(samples, 40), host.detect(samples, 40))
    assert counts(remote) == counts(host)
    assert (remote.report.algorithm, remote.report.exact) == ("folded", False)
    with pytest.raises(ValueError, match="max_states"):
        cortex_m4.relay_detector(link, algorithm="folded", **limit)


def test_a_stream_may_hold_back_more_than_one_reply_carries(cortex_m4):
    samples, options = noisy(LINK, 700), {"algorithm": "folded", "delay": 600}
    expected = pushed(relay.StreamDetector(LINK, **options), samples)
    remote = cortex_m4.relay_stream_detector(LINK, **options)
    np.testing.assert_array_equal(pushed(remote, samples), expected)


def test_a_lost_stream_raises_until_it_is_reset(microbit):
    samples = noisy(LINK, 20)
    remote = microbit.relay_stream_detector(LINK)
    remote.push(samples)
    microbit.decoder(CCSDS, algorithm="lazy").decode(np.ones(40, np.int8))
    for call in (lambda: remote.push(samples), remote.flush):
        with pytest.raises(BoardError, match="stream is lost"):
            call()
    remote.reset()
    expected = pushed(relay.StreamDetector(LINK), samples)
    np.testing.assert_array_equal(pushed(remote, samples), expected)


def test_refusals(microbit, monkeypatch):
    remote = microbit.relay_detector(LINK)
    with pytest.raises(ValueError, match="3 samples are too few for 4 symbols"):
        remote.detect(np.ones(3, complex), 4)
    with pytest.raises(BoardError, match="too little memory"):
        remote.detect(np.ones(8192, complex))
    assert remote.detect(np.ones(0, complex)).shape == (0,)
    monkeypatch.setattr("lazyfec._families.relay_wire.RelayWire.number", 200)
    with pytest.raises(BoardError, match="flash this release's"):
        remote.detect(np.ones(8, complex))


def configure(board, description, size=None, channels=1):
    """The library's status for a description that Python would never write."""
    session = board._session
    session.drop_decoder()
    session.write(0, description)
    size = len(description) if size is None else size
    body = struct.pack("<I5s6IB", 0, b"\4mlse", 8, 0, 0, 0, 0, size, channels)
    return session.request(Message(3, 1), body, "a test").integers("i")[0]


def test_a_malformed_description_is_refused(microbit):
    def description(rows=1, terms=2, first=0, taps=1, order=4, delay=0):
        header = struct.pack("<8I", 1, order, 0, 0, 0, 0, rows, terms)
        return header + struct.pack("<IHH" + 2 * "Hhh", first, taps, 1, delay, 99, 0, 0, 1, 0)

    sound = description()
    for counted in ({"rows": 2**29 + 1}, {"rows": 0}, {"terms": 2**32 - 1}, {"terms": 3}):
        with pytest.raises(BoardError, match="malformed"):
            configure(microbit, description(**counted))
    for sizes in ({"size": 0}, {"size": 2**32 - 1}, {"channels": 0}, {"channels": 2}):
        with pytest.raises(BoardError, match="malformed"):
            configure(microbit, sound, **sizes)
    with pytest.raises(BoardError, match="too little memory"):
        configure(microbit, sound, size=1 << 20)
    for content in ({"first": 2**32 - 1}, {"taps": 2}, {"order": 3}, {"delay": 65535}):
        assert configure(microbit, description(**content)) == lib.LFEC_ERROR_CHANNEL
    assert configure(microbit, sound) == lib.LFEC_OK


@pytest.mark.parametrize("period", [4, 5, 16, 64])
def test_a_folded_stream_meets_its_targets_on_the_cortex_m4(cortex_m4, period):
    link, count = relay.example(6, period=period), 2048
    remote = cortex_m4.relay_stream_detector(link, algorithm="folded")
    remote.push(noisy(link, count)[:count])
    instructions = remote.report.count
    remote.flush()
    assert remote.workspace_bytes <= 4096
    assert (instructions + remote.report.count) / count <= 400


def test_bench_on_the_host(bench):
    rows = bench("--code relay --ebn0 3 --frames 1 --json")
    assert [row["algorithm"] for row in rows] == ALGORITHMS
    for row in rows:
        assert (row["unit"], row["bits"]) == ("ns", 2048)
        assert row["per_symbol"] == 2 * row["per_bit"] > 0
        assert row["matches_host"] is (None if row["algorithm"] == "auto" else True)
        assert 0 < row["bit_errors"] < 200
    auto, folded, mlse, mva, *_ = rows
    assert auto["bit_errors"] == folded["bit_errors"] == mlse["bit_errors"]
    assert (auto["detector"], auto["exact"], mva["exact"]) == ("folded", True, False)


@pytest.mark.parametrize("form", ["--frame-bits 128 --frames 2", "--stream --frames 1"])
def test_bench_on_a_board(bench, form):
    options = f"--code relay --algorithm folded --ebn0 2 {form} --json"
    (row,), (on_host,) = bench(f"{options} --board qemu:mps2-an386"), bench(options)
    assert (row["unit"], row["matches_host"]) == ("instructions", True)
    assert row["per_bit"] < row["modelled_cycles_per_bit"] < 3 * row["per_bit"]
    assert row["bit_errors"] == on_host["bit_errors"] > 0


def test_by_default_bench_runs_what_fits_and_the_table_eighty_columns(bench):
    lines = bench("--board qemu:microbit --code relay --frames 1 --ebn0 9").splitlines()
    table = [line.rstrip() for line in lines[1:] if not line.startswith("lazyfec:")]
    assert any(line.startswith("folded") and line.endswith("yes") for line in table)
    assert any("leaving out mlse: too little memory" in line for line in lines)
    assert "/symbol" in "".join(table)
    assert max(map(len, table)) <= 80


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--code ccsds --period 4", "--code relay"),
        ("--code relay --period 0", "--period"),
        ("--code relay --period 64 --algorithm folded,mlse", "states"),
        ("--code relay --algorithm mlse --board qemu:microbit", "too little memory"),
        ("--code relay --algorithm viterbi", "folded"),
        ("--code relay --algorithm folded --work-limit 9", "lazy"),
        ("--code relay --algorithm folded --kernel avx2", "scalar"),
        ("--code relay --frame-bits 9", "QPSK"),
        ("--code relay --puncture 110", "convolutional"),
    ],
)
def test_bench_refuses_in_one_line(bench, options, message):
    (line,) = bench(options, status=2).splitlines()
    assert message in line
