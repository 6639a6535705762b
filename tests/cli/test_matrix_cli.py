"""The commands with rate k/n codes, long codes and the algorithms' settings."""

import json

import numpy as np
import pytest

import lazyfec
from lazyfec._cli import options, run

SMALL, WSPR = lazyfec.Code.named("muniz-3-2-4"), lazyfec.Code.named("wspr")
THREE_ROWS = "--matrix 1,0,0,7;0,1,0,5;0,0,1,3"


@pytest.mark.parametrize(
    "text",
    ["5,1,2;2,7,3", "5 1 2 / 2 7 3", "[[5,1,2],[2,7,3]]", " [ [5, 1, 2], [2, 0b111, 3] ] "],
)
def test_the_spellings_of_a_matrix(text):
    assert options.chosen_code(None, None, None, None, None, text) == SMALL


@pytest.mark.parametrize(
    ("code", "algorithm"),
    [
        (THREE_ROWS, ""),
        (f"{THREE_ROWS} --invert 0,1,0,1 --termination zero", "--algorithm minimal"),
        ("--code muniz-7-4-4 --termination zero", "--algorithm fma --m 11"),
        ("--code muniz-7-4-4 --frame-bits 300", "--algorithm astar --max-nodes 5000"),
        ("--code wspr --frame-bits 50", "--algorithm fano --work-limit 20"),
    ],
)
def test_decode_undoes_encode(cli, tmp_path, rng, code, algorithm):
    data = rng.bytes(75)
    (tmp_path / "data").write_bytes(data)
    cli(f"encode data -o sent.s8 {code}")
    assert cli(f"decode sent.s8 {code} {algorithm}") == data


def test_decode_counts_the_frames_that_it_gave_up(tmp_path, capsys, rng):
    bits = rng.integers(0, 2, (5, 50))
    soft = lazyfec.from_bits(WSPR.encode(bits))
    soft[[1, 3]] = rng.choice([-127, 127], (2, 162))
    soft.tofile(tmp_path / "in.s8")
    line = "--code wspr --algorithm fano --work-limit 20 --frame-bits 50 --output-format bits"
    assert run(["decode", str(tmp_path / "in.s8"), "-o", str(tmp_path / "out"), *line.split()]) == 0
    assert "gave up on 2 of 5 frames" in capsys.readouterr().err
    decoded = [list(map(int, row)) for row in (tmp_path / "out").read_text().split()]
    assert np.array_equal(decoded[::2], bits[::2])


def test_bench_gives_each_setting_to_those_that_take_it(cli):
    line = f"bench {THREE_ROWS} --algorithm minimal,mma,astar --m 4 --max-nodes 9999 --frames 1"
    rows = json.loads(cli(f"{line} --ebn0 9 --json"))
    assert [row["settings"] for row in rows] == [{}, {"m": 4}, {"max_nodes": 9999}]
    for row in rows:
        assert (row["bits"], row["matches_host"], row["frames_given_up"]) == (2046, True, 0)


def test_bench_runs_fano_for_a_long_code_and_tells_of_giving_up(cli):
    table = cli("bench --code wspr --frame-bits 50 --frames 3 --ebn0 -9 --work-limit 5").decode()
    assert "Frames that fano gave up at -9 dB: 3." in table


def test_codes_shows_a_matrix(cli):
    assert b"5,1,2; 2,7,3" in cli("codes")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"encode in.s8 -o out {THREE_ROWS}", "80 bits, which is no multiple of k (k is 3, so 78"),
        (f"encode in.s8 -o out {THREE_ROWS} --frame-bits 8", "6 or 9 bits"),
        (f"bench {THREE_ROWS} --frame-bits 2048", "2046 or 2049 bits"),
        (f"bench {THREE_ROWS} --algorithm viterbi,lazy", "use auto, viterbi"),
        (f"bench {THREE_ROWS} --algorithm viterbi,minimal --m 3", "--m is for --algorithm ma,"),
        (f"bench {THREE_ROWS} --algorithm viterbi,pma", "pma needs --m"),
        (f"bench {THREE_ROWS} --algorithm ma --m 0", "--m"),
        (f"bench {THREE_ROWS} --code ccsds", "either --code"),
        (f"bench {THREE_ROWS} --feedback 111", "--feedback goes with --taps"),
        ("bench --matrix 5,1,2;2,7", "ragged"),
        ("bench --matrix 5,1,x", "whole numbers"),
        ("bench --matrix 5,,2", "whole numbers"),
        ("bench --matrix 5,017", "leading zeros"),
        ("bench --code cck-11 --m 3", "--m is for"),
        ("decode in.s8 -o out --code cck-11 --m 3", "--m is for convolutional"),
        ("decode in.s8 -o out --code wspr --frame-bits 50", "use fano"),
        ("decode in.s8 -o out --code wspr --algorithm fano", "frames only"),
        ("decode in.s8 -o out --code gsm --algorithm astar --max-nodes 99", "give --frame-bits"),
    ],
)
def test_bad_input_is_explained_and_writes_nothing(cli, tmp_path, line, message):
    (tmp_path / "in.s8").write_bytes(bytes(10))
    assert message in cli(line, status=2)
    assert not (tmp_path / "out").exists()
