"""CCK on emulated boards, and `lazyfec bench` for it."""

import numpy as np
import pytest

from lazyfec import cck
from lazyfec._families.simulation import AMPLITUDE, transmit_cck
from lazyfec.boards import Board, BoardError
from support.boards import CCSDS, shared_cache  # noqa: F401
from support.library import assert_bits

ALGORITHMS = ["exact", "fht", "majority", "hybrid"]


def pushed(demodulator, chips, cuts):
    return np.concatenate([*map(demodulator.push, np.split(chips, cuts)), demodulator.flush()])


@pytest.mark.parametrize("name", ["microbit", "mps2-an386", "collie"])
def test_a_board_gives_the_hosts_bits(name, rng):
    extremes = rng.choice(np.array([-32768, -2048, -1, 0, 300, 32767], np.int16), (88, 2))
    with Board(f"qemu:{name}") as board:
        for rate in (11, 5.5):
            noisy = transmit_cck(rate, (2, 168), 3, seed=1).chips
            for algorithm in ALGORITHMS:
                options = {"rate": rate, "algorithm": algorithm, "reference": 2 - 5j}
                host = cck.Demodulator(kernel="scalar", **options)
                remote = board.cck_demodulator(**options)
                assert 0 < remote.workspace_bytes <= 1024
                for chips in (noisy, extremes):
                    assert_bits(remote.decode(chips), host.decode(chips))
                    assert remote.report.fallbacks == host.report.fallbacks
                    assert remote.report.symbols == host.report.symbols
                    assert remote.report.count.shape == chips.shape[:-2]
                    assert np.all(remote.report.count > chips.shape[-2])


@pytest.fixture  # not for the module, since an idle QEMU keeps a core busy
def microbit():
    with Board("qemu:microbit") as board:
        yield board


@pytest.mark.parametrize(
    "options", [{"coherent": True}, {"rate": "bare"}, {"algorithm": "hybrid", "tan_theta": 1}]
)
def test_options_reach_the_board(microbit, rng, options):
    noise = rng.normal(size=512) + 1j * rng.normal(size=512)
    expected = cck.demodulate(noise, **options)
    assert not np.array_equal(expected, cck.demodulate(noise))
    assert_bits(microbit.cck_demodulator(**options).decode(noise), expected)


@pytest.mark.parametrize("rate", [11, 5.5])
def test_a_stream_may_be_cut_anywhere(microbit, rate):
    chips = transmit_cck(rate, (1400,), 3, seed=2).chips[:1384]  # an odd number of symbols
    remote = microbit.cck_demodulator(rate=rate)
    remote.reset(phase=1)
    assert_bits(pushed(remote, chips, [0, 3, 27, 30]), cck.demodulate(chips, rate=rate, phase=1))
    assert_bits(pushed(remote, chips[:24], []), cck.demodulate(chips[:24], rate=rate))


def test_a_lost_stream_raises_until_it_is_reset(microbit):
    sent = transmit_cck(11, (64,), 20, seed=3)
    remote = microbit.cck_demodulator()
    remote.push(sent.chips)
    microbit.decoder(CCSDS, algorithm="lazy").decode(np.ones(40, np.int8))
    for call in (lambda: remote.push(sent.chips), remote.flush):
        with pytest.raises(BoardError, match="stream is lost"):
            call()
    remote.reset()
    assert_bits(pushed(remote, sent.chips, []), sent.bits)


def test_refusals(microbit):
    with pytest.raises(ValueError, match="kernel"):
        microbit.cck_demodulator(kernel="avx2")
    remote = microbit.cck_demodulator()
    with pytest.raises(ValueError, match="multiple of 8"):
        remote.decode(np.ones(9, complex))
    with pytest.raises(BoardError, match="too little memory"):
        remote.decode(np.ones(8192, complex))
    assert remote.decode(np.ones((0, 8), complex)).shape == (0, 8)


@pytest.mark.parametrize(("rate", "variance"), [(11, 0.1), (5.5, 0.2)])
def test_the_noise_is_per_bit(rate, variance):
    sent = transmit_cck(rate, (1 << 15,), 10, seed=4)
    noise = sent.chips @ [1, 1j] / AMPLITUDE - cck.modulate(sent.bits, rate=rate)
    assert np.var(noise) == pytest.approx(variance, rel=0.03)


def test_bench_on_the_host(bench):
    rows = bench("--code cck-11 --ebn0 4 --frames 8 --json")
    assert [row["algorithm"] for row in rows] == ALGORITHMS
    for row in rows:
        assert (row["unit"], row["matches_host"], row["bits"]) == ("ns", True, 8 * 2048)
        assert row["expansions_per_bit"] is None
        assert row["per_bit"] > 0
    exact, fht, majority, hybrid = rows
    assert 0 < exact["bit_errors"] == fht["bit_errors"] < majority["bit_errors"]
    assert 0 == majority["fallback_share"] < hybrid["fallback_share"] < 1


@pytest.mark.parametrize(
    ("options", "falls_back"),
    [
        ("--code cck-11 --frame-bits 256 --frames 2", True),
        ("--code cck-11 --stream --frames 1", True),
        ("--code cck-5.5 --frame-bits 100 --frames 2", False),  # Its four words are always tried.
    ],
)
def test_bench_on_a_board(bench, options, falls_back):
    options += " --algorithm hybrid --ebn0 0,12 --json"
    noisy, clean = rows = bench(f"{options} --board qemu:mps2-an386")
    assert noisy["bit_errors"] > clean["bit_errors"] == 0
    assert (noisy["fallback_share"] > clean["fallback_share"]) == falls_back
    for row, on_host in zip(rows, bench(options)):
        assert (row["unit"], row["matches_host"]) == ("instructions", True)
        assert row["per_bit"] <= row["worst_frame_per_bit"]
        assert row["per_bit"] < row["modelled_cycles_per_bit"] < 3 * row["per_bit"]
        for key in ("bits", "bit_errors", "fallback_share"):
            assert row[key] == on_host[key]


def test_the_default_payload_fits_the_microbit_and_the_table_eighty_columns(bench):
    table = bench("--board qemu:microbit --code cck-5.5 --algorithm majority --frames 1")
    assert table.split()[-1] == "yes"
    assert "0.0%" in table
    assert max(len(line.rstrip()) for line in table.splitlines()[1:]) <= 80


@pytest.mark.parametrize(
    ("options", "message"),
    [("--algorithm lazy", "hybrid"), ("--puncture 110", "convolutional"), ("--frame-bits 9", "8")],
)
def test_bench_refuses_what_cck_lacks(bench, options, message):
    assert message in bench(f"--code cck-11 {options}", status=2)
