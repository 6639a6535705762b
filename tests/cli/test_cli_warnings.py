"""What the command line says about a recording, and how it says it."""

import re
import warnings
from pathlib import Path

import numpy as np
import pytest

import lazyfec
from lazyfec._cli import display, run
from support import forms


@pytest.fixture
def said(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def call(content, options, name="in.s8"):
        Path(name).write_bytes(content)
        assert run(["decode", name, "-o", "out", *options.split()]) == 0
        return capsys.readouterr().err

    return call


def sent(rng, code, bits):
    return 1.0 - 2 * lazyfec.Code.named(code).encode(rng.integers(0, 2, bits, np.uint8))


def int8(values):
    return np.clip(np.rint(32 * values), -127, 127).astype(np.int8)


@pytest.mark.parametrize(
    ("code", "bits", "bursts"), [("ccsds", 6000, 1), ("wifi-3/4", 3000, 5), ("ccsds", 90_000, 2)]
)
def test_sync_counts_only_the_locked_stretches(said, rng, code, bits, bursts):
    parts, wrong, signal = [], 0, 0
    for index in range(bursts):
        clean = sent(rng, code, bits)
        burst = clean + rng.normal(0, 0.4, clean.size)
        wrong, signal = wrong + np.count_nonzero(int8(burst) * clean < 0), signal + clean.size
        turned = (burst.reshape(-1, 2)[:, ::-1] * [1, -1]).reshape(-1)
        parts += [rng.normal(0, 1, 50_001), burst if index % 2 else turned]
    soft = int8(np.concatenate([*parts, rng.normal(0, 1, 50_000)]))
    line = said(soft.tobytes(), f"--code {code} --sync")
    share, rate = re.search(r"locked for (.*)% of the input, .* rate (.*)%", line).groups()
    assert float(rate) == pytest.approx(100 * wrong / signal, abs=0.08)
    assert float(share) == pytest.approx(100 * signal / soft.size, abs=0.7)
    assert "noise" not in line


@pytest.mark.parametrize(
    ("code", "deviation", "framing"),
    [
        ("ccsds", 0.75, ""),
        ("ccsds", 0.75, "--frame-bits 20994"),
        ("dvb-s-7/8", 0.45, ""),
        ("is95-1/3", 0.95, ""),
    ],
)
def test_a_rate_near_that_of_noise_draws_a_warning(said, rng, code, deviation, framing):
    clean = sent(rng, code, 20994)
    weak = int8(clean + rng.normal(0, deviation, clean.size))
    assert "noise" not in said(weak.tobytes(), f"--code {code} {framing}")
    slipped = said(np.roll(weak, 1).tobytes(), f"--code {code} {framing}")
    assert re.search("better than noise.*--sync.*identify", slipped)
    assert "audio" not in slipped


@pytest.mark.parametrize("options", ["", "--quiet", "--sync"])
def test_a_wav_file_may_be_audio(said, rng, options):
    tones = np.repeat(rng.choice([1200, 2200], 500), 40)
    audio = np.sin(2 * np.pi * np.cumsum(tones) / 48000) + rng.normal(0, 0.1, tones.size)
    content = forms.riff((9000 * audio).astype("<i2"))
    assert "needs demodulating" in said(content, f"--code ccsds {options}", "in.wav")


def test_symbols_too_few_to_check_draw_a_warning(said, rng):
    content = sent(rng, "ccsds", 500).astype(np.complex64).tobytes()
    assert "saved as complex" in said(content, "--code ccsds", "in.f32")


def test_erased_bytes_are_no_errors(said, rng):
    data = rng.bytes(60)
    bits = np.unpackbits(np.frombuffer(data, np.uint8))
    octets = 40 + 175 * lazyfec.Code.named("ccsds").encode(bits, termination="truncated")
    octets[3::4] = 127
    assert "rate 0.00%" in said(octets.tobytes(), "--code ccsds --erasure 127", "in.u8")
    assert Path("out").read_bytes() == data
    soft = lazyfec.read_symbols("in.u8", erasure=127)
    assert np.array_equal(np.sign(soft), np.sign(127 - octets.astype(int)))
    with pytest.raises(ValueError, match=r"erasure= is for unsigned.*format='u8'"):
        lazyfec.read_symbols("in.u8", format="s8", erasure=127)


HOSTILE = "a\x1b[2J\x9b\n\u202e.s8"
SPELLED = r"a\x1b[2J\x9b\n\u202e.s8"


@pytest.mark.parametrize("exists", [False, True])
def test_a_name_cannot_drive_the_terminal(tmp_path, monkeypatch, capsys, exists):
    monkeypatch.chdir(tmp_path)
    if exists:
        Path(HOSTILE).touch()
    assert run(["decode", HOSTILE, "--code", "gsm"]) == 2
    assert capsys.readouterr().err.startswith(f"lazyfec: {SPELLED}: ")


def test_nor_can_text_in_a_table(capsys):
    display.show("é\x1b[2J", display.table(["name"], [], [["b\x1b]0;x"]]))
    shown = capsys.readouterr().out
    assert "\x1b" not in shown
    assert "é\\x1b[2J\n" in shown


def test_a_warning_is_one_line(monkeypatch, capsys):
    monkeypatch.setattr("lazyfec._cli.app", lambda *_, **__: warnings.warn(HOSTILE, stacklevel=1))
    assert run([]) == 0
    assert capsys.readouterr().err == f"lazyfec: {SPELLED}\n"
