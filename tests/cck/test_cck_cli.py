"""CCK on the command line."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from lazyfec import cck
from support import recordings
from support.cck_search import noisy


def test_codes_lists_both_rates(cli):
    assert {b"cck-11", b"cck-5.5"} <= set(cli("codes").split())


@pytest.mark.parametrize("rate", [11, 5.5])
@pytest.mark.parametrize(
    ("name", "dtype", "amplitude"), [("cs8", "i1", 64), ("cs16", "<i2", 16384), ("cf32", "<f4", 1)]
)
def test_decode_undoes_encode(cli, rng, rate, name, dtype, amplitude):
    data = rng.bytes(101)
    Path("data").write_bytes(data)
    options = f"--code cck-{rate} --phase 1"
    cli(f"encode data -o chips.{name} {options}")
    chips = cck.modulate(np.unpackbits(np.frombuffer(data, np.uint8)), rate=rate, phase=1)
    assert np.array_equal(np.fromfile(f"chips.{name}", dtype), amplitude * chips.view(np.float32))
    assert cli(f"decode chips.{name} {options}") == data
    Path("raw").write_bytes(cli(f"encode data --output-format {name} {options}"))
    assert cli(f"decode raw --input-format {name} {options}") == data


def test_the_defaults_undo_each_other_in_a_pipe(rng):
    data = piped = rng.bytes(50_000)
    for command in ("encode", "decode"):
        line = [sys.executable, "-m", "lazyfec", command, "-", "--code", "cck-5.5"]
        piped = subprocess.run(line, input=piped, capture_output=True, check=True).stdout
    assert piped == data


@pytest.mark.parametrize(("rate", "phase"), [(11, ""), (5.5, "--phase 3")])
def test_another_implementations_chips(cli, rate, phase):
    folder = recordings.folder("cck-vectors")
    Path("chips.cs8").symlink_to(folder.resolve() / f"chips-{rate}.cs8")
    bits = cli(f"decode chips.cs8 --code cck-{rate} {phase} --output-format bits")
    assert bits == (folder / f"scrambled-{rate}.bits").read_bytes()


def test_the_algorithm_is_exact_unless_another_is_named(cli, rng):
    chips = noisy(rng, cck.modulate(rng.integers(0, 2, 2400)), 0)
    chips.astype("<c8").tofile("chips.cf32")
    for option, algorithm in [("", "exact"), ("--algorithm majority", "majority")]:
        expected = np.packbits(cck.demodulate(chips, algorithm=algorithm)).tobytes()
        assert cli(f"decode chips.cf32 --code cck-11 {option}") == expected


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("decode short.cs8 --code cck-11", "9 chips are no whole number"),
        ("decode odd.cs8 --code cck-11", "1 of a sample's 2 bytes"),
        ("decode nan.cf32 --code cck-11", "NaN"),
        ("decode real.s8 --code cck-11", "cs8, cs16, cf32"),
        ("decode good.cs8 --code cck-2", "cck-11, cck-5.5"),
        ("decode good.cs8 --code cck-11 --algorithm viterbi", "exact, fht"),
        ("decode good.cs8 --code cck-11 --frame-bits 8", "--frame-bits is for convolutional"),
        ("decode good.cs8 --code cck-11 --clip 8", "--clip is for convolutional"),
        ("decode real.s8 --code ccsds --phase 0", "--phase is for --code cck-11"),
        ("encode good.cs8 --code cck-11 --differential", "--differential is for convolutional"),
        ("encode good.cs8 --code cck-11 --taps 111,101", "--taps is for convolutional"),
        ("encode good.cs8 --code cck-11 --output-format s8", "cs8, cs16, cf32"),
        ("encode five --code cck-5.5 --input-format bits", "5 bits are no whole number"),
    ],
)
def test_bad_input_is_named_and_keeps_the_output(cli, line, words):
    for name, size in {"good.cs8": 16, "short.cs8": 18, "odd.cs8": 17, "real.s8": 16}.items():
        Path(name).write_bytes(bytes(size))
    np.full(8, np.nan, "<c8").tofile("nan.cf32")
    Path("five").write_text("10110")
    Path("kept").write_text("precious")
    assert words in cli(f"{line} -o kept", status=2)
    assert Path("kept").read_text() == "precious"
