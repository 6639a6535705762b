"""`decode` and `encode` on the files that users bring, and when things go wrong."""

import io
import os
import pty
import re
import resource
import signal
import subprocess
import sys
import tracemalloc
from pathlib import Path
from subprocess import PIPE

import numpy as np
import pytest

import lazyfec
from lazyfec._cli import run
from support import forms, recordings

LAZYFEC = [sys.executable, "-m", "lazyfec"]
CCSDS = lazyfec.Code.named("ccsds")
# The options, and the depth to which Reed-Solomon codewords are interleaved.
STREAMS = {
    "ccsds-by70": ("--code ccsds --differential", 1),
    "ccsds-trisat": ("--code nasa-dsn", 1),
    "ccsds-ks1q": ("--code ccsds", 1),
    "meteor-lrpt": ("--code ccsds-uninverted --differential --clip 32", 4),
}


@pytest.fixture
def decode(tmp_path, monkeypatch, capsysbinary):
    """Decodes in pieces of the usual size, and gives the bits and what was said."""
    monkeypatch.chdir(tmp_path)

    def call(name, content, options):
        Path(name).write_bytes(content)
        status = run(["decode", name, "--output-format", "unpacked", *options.split()])
        out, error = capsysbinary.readouterr()
        assert status == 0, error
        return np.frombuffer(out, np.uint8), error.decode()

    return call


def correctable_frames(decode, name, form, options):
    """Count the frames with at most 16 wrong bytes in each Reed-Solomon codeword."""
    write = {**forms.SOFT_FORMS, **forms.SLOW_FORMS}[form]
    wrong = recordings.stream_mistakes(name, lambda soft: decode(form, write(soft), options)[0])
    depth = STREAMS[name][1]
    octets = [np.packbits(frame[32:]) != 0 for frame in wrong]
    return [max(frame[i::depth].sum() for i in range(depth)) <= 16 for frame in octets]


@pytest.mark.parametrize(
    ("name", "form"),
    [(name, form) for name in STREAMS for form in forms.SOFT_FORMS]
    + [("ccsds-trisat", form) for form in forms.SLOW_FORMS],
)
def test_every_soft_form_gives_every_frame(decode, name, form):
    assert all(correctable_frames(decode, name, form, f"{STREAMS[name][0]} --quiet"))


def test_meteor_needs_its_clipping(decode):
    options = "--code ccsds-uninverted --differential"
    assert 41 <= sum(correctable_frames(decode, "meteor-lrpt", "plain.s8", options)) <= 43


@pytest.mark.parametrize("form", [*forms.SOFT_FORMS, *forms.SLOW_FORMS])
def test_frames_in_every_form_and_the_opposite_sign(decode, rng, form):
    bits = rng.integers(0, 2, (9, 100))
    soft = lazyfec.from_bits(CCSDS.encode(bits), amplitude=40) + rng.normal(0, 12, (9, 212))
    content = {**forms.SOFT_FORMS, **forms.SLOW_FORMS}[form](-soft.astype(np.int8).reshape(-1))
    decoded, _ = decode(form, content, "--code ccsds --frame-bits 100 --negate")
    assert np.count_nonzero(decoded != bits.reshape(-1)) == 0


@pytest.mark.parametrize("extension", ["s16", "f64", "u8", "packed", "unpacked", "bits"])
def test_encode_writes_what_the_extension_says(cli, rng, extension):
    Path("data").write_bytes(data := rng.bytes(50))
    cli(f"encode data -o sent.{extension} --code gsm")
    assert cli(f"decode sent.{extension} --code gsm") == data
    assert "not written as wav" in cli("encode data -o sent.wav --code gsm", status=2)


@pytest.mark.parametrize("form", ["complex.npy", "stereo.wav", "column.txt"])
def test_chips_in_containers(decode, rng, form):
    bits = rng.integers(0, 2, 400)
    pairs = (lazyfec.cck.modulate(bits).view(np.float32) * 50).astype(np.int8)
    assert decode(form, forms.SOFT_FORMS[form](pairs), "--code cck-11")[0].tolist() == list(bits)


@pytest.mark.parametrize(
    ("name", "framing"), [("ccsds", ""), ("wifi-3/4", ""), ("gsm", "--frame-bits 1000")]
)
def test_the_closing_line(decode, rng, name, framing):
    bits = rng.integers(0, 2, (1500, 1000) if framing else 1_500_000)
    sent = lazyfec.Code.named(name).encode(bits, termination="zero" if framing else "truncated")
    # The rate changes half way, so a sample that is weighted wrongly shows.
    flips = rng.random(sent.size) < np.repeat([0.002, 0.01], sent.size // 2)
    content = lazyfec.from_bits(sent.reshape(-1) ^ flips).tobytes()
    _, said = decode("in.s8", content, f"--code {name} {framing}")
    line = r"lazyfec: decoded 1500000 bits, estimated channel error rate (.*)%, [\d.]+ .bit/s\n"
    assert float(re.fullmatch(line, said)[1]) == pytest.approx(0.6, abs=0.05)
    assert decode("in.s8", content, f"--code {name} {framing} --quiet")[1] == ""


def test_sync_tells_each_change_of_lock(decode, rng):
    bits = rng.integers(0, 2, 20_000)
    soft = lazyfec.from_bits(CCSDS.encode(bits, termination="truncated"), amplitude=40)
    turned = (soft.reshape(-1, 2)[:, ::-1] * np.int8([1, -1])).reshape(-1)
    decoded, said = decode("in.s8", np.delete(turned, 20_000).tobytes(), "--code ccsds --sync")
    assert np.count_nonzero(decoded[:9000] != bits[:9000]) in (0, 9000)
    places = [int(place) for place in re.findall(r"locked at symbol (\d+).*swapped", said)]
    assert places == pytest.approx([0, 20_000], abs=500)
    assert said.count("complement") == 1
    assert float(re.search(r"rate (.*)%", said)[1]) < 0.5
    noise = rng.integers(-99, 99, 20_000, np.int8).tobytes()
    assert "found no lock" in decode("in.s8", noise, "--code ccsds --sync --quiet")[1]


@pytest.mark.parametrize(
    ("form", "framing"),
    [("plain.s8", ""), ("tiny.f32", "--frame-bits 994"), ("fortran.NPY", ""), ("stereo.wav", "")],
)
def test_memory_does_not_grow_with_the_input(tmp_path, monkeypatch, rng, form, framing):
    monkeypatch.setattr("lazyfec._files.source._PIECE_BYTES", 1 << 14)
    monkeypatch.setattr("lazyfec._files.npy._TILE_BYTES", 1 << 14)
    soft = lazyfec.from_bits(CCSDS.encode(rng.integers(0, 2, (1500, 994)))).reshape(-1)
    (tmp_path / form).write_bytes(forms.SOFT_FORMS[form](soft))
    tracemalloc.start()
    status = run(f"decode {tmp_path / form} -o /dev/null --code ccsds {framing}".split())
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert status == 0
    assert peak < soft.size / 2


@pytest.mark.parametrize("form", ["complex.npy", "stereo.wav", "column.txt"])
def test_containers_come_through_pipes(cli, monkeypatch, rng, form):
    data = rng.bytes(100)
    soft = lazyfec.from_bits(CCSDS.encode(np.unpackbits(np.frombuffer(data, np.uint8))))[:1600]
    for option in ("", f"--input-format {form.split('.')[1]}"):
        reader, writer = os.pipe()
        os.write(writer, forms.SOFT_FORMS[form](soft))
        os.close(writer)
        with open(reader, "rb") as pipe:
            monkeypatch.setattr("sys.stdin", io.TextIOWrapper(pipe))
            result = cli(f"decode - --code ccsds {option}", status=0 if option else 2)
        assert result == data if option else "--input-format" in result


def snapshot(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("decode empty.s8 -o kept", "empty.s8: it is empty"),
        ("encode empty.s8 -o kept", "empty.s8: it is empty"),
        ("decode a.s8 -o soft", "both the input and the output"),
        ("encode a.s8 -o hard", "both the input and the output"),
        ("decode - -o a.s8", "both the input and the output"),
        ("decode a.sigmf-meta -o a.sigmf-data", "both the input and the output"),
        ("decode a.sigmf-data -o a.sigmf-meta", "both the input and the output"),
        ("decode a.s8 -o /dev/full", "/dev/full: No space left"),
        ("encode a.s8 -o /dev/full", "/dev/full: No space left"),
        ("decode a.s8 -o kept --sync --frame-bits 9", "--sync is for streams"),
    ],
)
def test_a_failure_changes_no_file(cli, tmp_path, monkeypatch, line, message):
    for name, content in {"a.s8": b"\x40\xc0" * 99, "a.sigmf-data": b"\x40\xc0" * 99}.items():
        Path(name).write_bytes(content)
    Path("a.sigmf-meta").write_text('{"global": {"core:datatype": "ri8"}}')
    Path("kept").write_text("precious")
    Path("empty.s8").touch()
    os.symlink("a.s8", "soft")
    os.link("a.s8", "hard")
    before = snapshot(tmp_path)
    with open("a.s8") as redirected:
        monkeypatch.setattr("sys.stdin", redirected)
        assert message in cli(f"{line} --code gsm", status=2)
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize(
    ("redirection", "message"),
    [("-o kept", "kept: File too large"), (">/dev/full", "No space left"), (">>a.s8", "both the")],
)
def test_an_output_that_cannot_be_written(tmp_path, redirection, message):
    (tmp_path / "a.s8").write_bytes(b"\x40" * 50_000)
    (tmp_path / "kept").write_text("precious")
    before = snapshot(tmp_path)
    result = subprocess.run(
        ["sh", "-c", f'"$@" decode a.s8 --code gsm {redirection}', "sh", *LAZYFEC],
        cwd=tmp_path,
        env={**os.environ, "PYTHONDONTWRITEBYTECODE": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)),
        capture_output=True,
        text=True,
        check=False,
    )
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)
    assert message in result.stderr
    assert snapshot(tmp_path) == before


def test_ctrl_c_replaces_no_file_with_half_an_encoding(tmp_path):
    (tmp_path / "kept").write_text("precious")
    with subprocess.Popen(
        [*LAZYFEC, "encode", "-", "--code", "gsm", "-o", tmp_path / "kept"],
        stdin=PIPE,
        stderr=PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        # More than a pipe holds, so the command is at work when this returns.
        process.stdin.write(b"\x40" * 200_000)
        process.stdin.flush()
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130
        assert re.fullmatch(rb"lazyfec: interrupted.*\n", process.stderr.read())
    assert snapshot(tmp_path) == {"kept": b"precious"}


def test_a_terminal_shows_progress(tmp_path, monkeypatch):
    monkeypatch.setattr("lazyfec._cli.summary._SECONDS_BEFORE_BAR", -1)
    monkeypatch.setenv("TERM", "xterm")
    (tmp_path / "a.s8").write_bytes(b"\x40" * 50_000)
    screen, terminal = pty.openpty()
    with open(terminal, "w") as error, open(screen, "rb", buffering=0) as shown:
        monkeypatch.setattr("sys.stderr", error)
        assert run(f"decode {tmp_path}/a.s8 --code gsm -o /dev/null".split()) == 0
        text = b""
        while b"bit/s" not in text:
            text += shown.read(1 << 16)
    assert b"50.0/50.0 kB" in text
