"""`lazyfec decode --soft-output`."""

from functools import partial
from pathlib import Path

import numpy as np
import pytest

import lazyfec
from lazyfec._cli import run

FRAMES = "--code lte --frame-bits 40 --termination tail-biting"


@pytest.fixture
def values(tmp_path, monkeypatch, rng):
    monkeypatch.chdir(tmp_path)
    code = lazyfec.Code.named("lte")
    sent = 1.0 - 2 * code.encode(rng.integers(0, 2, (5, 40)), termination="tail-biting")
    soft = (sent + rng.normal(0, 0.5, sent.shape)).astype("<f4")
    soft.tofile("in.f32")
    return lazyfec.SoftDecoder(code, termination="tail-biting").decode(soft)


def raw(dtype):
    return lambda name: np.fromfile(name, dtype).reshape(-1, 40)


@pytest.mark.parametrize(
    ("output", "read"),
    [
        ("out.bin", raw("<i4")),
        ("out.s16", raw("<i2")),
        ("out.F32", raw("<f4")),
        ("out.s8 --output-format f64", raw("<f8")),
        ("out.npy", np.load),
        ("out.txt", np.loadtxt),
        ("out.csv", partial(np.loadtxt, delimiter=",")),
    ],
)
def test_the_values_are_the_librarys(values, output, read):
    assert run(f"decode in.f32 {FRAMES} --soft-output -o {output}".split()) == 0
    np.testing.assert_array_equal(read(output.split()[0]), values)


@pytest.mark.usefixtures("values")
@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--code lte", "give --frame-bits"),
        ("--code ccsds --sync", "--sync does not go"),
        (f"{FRAMES} --differential", "--differential does not go"),
        (f"{FRAMES} --algorithm lazy", "--algorithm does not go"),
        (f"{FRAMES} --m 4", "--m does not go"),
        (f"{FRAMES} --output-format packed", "s32"),
        (f"{FRAMES} -o out.s8", "not written as s8"),
        ("--code cck-11", "--soft-output is for convolutional codes"),
        ("--code wspr --frame-bits 50", "K from 3 to 15"),
        ("--code lte --frame-bits 41", "the input ends"),
    ],
)
def test_what_does_not_go_with_it_is_refused(capsys, options, words):
    assert run(f"decode in.f32 --soft-output -o out {options}".split()) == 2
    assert words in capsys.readouterr().err
    assert not list(Path().glob("out*"))
